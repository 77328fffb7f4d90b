package cli

import (
	"errors"
	"fmt"

	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/internal/check"
	"github.com/papal-go/papal/internal/table"
	"github.com/papal-go/papal/internal/terminal"
	"github.com/papal-go/papal/metrics"
	"github.com/spf13/cobra"
)

type distances struct {
	W2       float64        `json:"w2"`
	W2Method metrics.Method `json:"w2_method"`
	KL       *float64       `json:"kl"`
	KLError  *float64       `json:"kl_error"`
	KLNote   string         `json:"kl_note,omitempty"`
}

const fewPoints = 50

func distanceCommand() *cobra.Command {
	var asJSON bool
	var dim int
	cmd := &cobra.Command{
		Use:     "distance A-FILE B-FILE",
		Short:   "Give W2 (not squared) and KL(A‖B) between two clouds",
		Example: "  papal distance a.csv b.csv --json",
		Args:    terminal.Args(2, 2, "two files of points"),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().
		IntVar(&dim, "dim", 0, "the number of coordinates; in a file without a header, one more column is the weight")
	cmd.RunE = func(cmd *cobra.Command, paths []string) (err error) {
		if err := check.NonNegative("--dim", dim); err != nil {
			return terminal.Usage(err)
		}
		var tables [2]*cloudfile.File
		for i, path := range paths {
			tables[i], err = cloudfile.Read(path)
			if err != nil {
				return err
			}
		}
		clouds, err := cloudfile.Pair(tables[0], tables[1], dim)
		if err != nil {
			return err
		}
		w2, err := metrics.W2(cmd.Context(), clouds[0], clouds[1])
		if err != nil {
			return err
		}
		d, shown := distances{W2: w2.Value, W2Method: w2.Method}, "none"
		kl, err := metrics.Meter{}.NeighbourKL(cmd.Context(), clouds[0], clouds[1])
		switch {
		case errors.Is(err, metrics.ErrTooFewPoints):
			d.KLNote = err.Error()
		case err != nil:
			return err
		default:
			d.KL = &kl.Value
			d.KLError = &kl.Error
			shown = fmt.Sprintf("%.4g ± %.2g, by %s", kl.Value, kl.Error, kl.Method)
			if min(clouds[0].Len(), clouds[1].Len()) < fewPoints {
				d.KLNote = fmt.Sprintf(
					"with fewer than %d points in a cloud, this estimate and its error mean little", fewPoints)
			}
			if kl.Value < 0 {
				d.KLNote = "a true KL is never negative; this estimate is, so the clouds are too alike or too small " +
					"to tell apart"
			}
		}
		if asJSON {
			return writeJSON(cmd.OutOrStdout(), d)
		}
		err = table.Terminal(cmd.OutOrStdout(), nil,
			[][]string{{"w2", fmt.Sprintf("%.9g, %s", d.W2, d.W2Method)}, {"kl", shown}})
		if d.KLNote != "" {
			fmt.Fprintf(cmd.OutOrStdout(), "kl: %s.\n", d.KLNote)
		}
		return err
	}
	return cmd
}
