package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/cloudfile"
	"github.com/papal-go/papal/internal/solve"
	"github.com/papal-go/papal/internal/table"
	"github.com/spf13/cobra"
)

func scoreCommand() *cobra.Command {
	var problem problemFlags
	var asJSON bool
	var workers int
	cmd := &cobra.Command{
		Use:     "score X-FILE Y-FILE",
		Short:   "Give the value and exploitability of strategies from any tool",
		Example: "  papal score --payoff '2*x^2+2*x*y^2+y-5*x*y' --x-domain box:-1:1 --y-domain box:-1:1 out/x.csv out/y.csv",
		Args:    cli.Args(2, 2, "two files: x's strategy, then y's"),
	}
	problem.bind(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().IntVar(&workers, "workers", 0, "threads (default one for each core)")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		given, err := problem.read()
		if err != nil {
			return err
		}
		game, err := given.Build()
		if err != nil {
			return cli.Usage(err)
		}
		game.Lambda1, game.Lambda2 = 0, 0
		var strategies [2]cloud.Cloud
		for p, path := range paths {
			if strategies[p], err = readStrategy(path, core.Player(p), game.Domain(core.Player(p))); err != nil {
				return err
			}
		}
		score, err := solve.ScoreOf(game, strategies[core.X], strategies[core.Y], workers)
		if err != nil {
			return err
		}
		if score.Exploitability == nil {
			fmt.Fprintln(cmd.ErrOrStderr(), "note: exploitability needs a box or a torus for both players; give --x-domain and --y-domain")
		}
		if asJSON {
			return writeJSON(cmd.OutOrStdout(), score)
		}
		return table.Terminal(cmd.OutOrStdout(), nil, scoreRows(score, nil))
	}
	return cmd
}

// readStrategy wraps points round a torus, and forgives a box's walls a rounding error.
func readStrategy(path string, p core.Player, domain cloud.Domain) (cloud.Cloud, error) {
	const rounding = 1e-6
	file, err := cloudfile.Read(path)
	if err != nil {
		return cloud.Cloud{}, err
	}
	opponents := regexp.MustCompile(`^` + p.Opponent().String() + `\d*$`)
	if names := file.Names(); names != nil && !slices.ContainsFunc(names, func(name string) bool { return !opponents.MatchString(name) }) {
		return cloud.Cloud{}, fmt.Errorf("%s has the column %s, but is given as the strategy of %v; x's file comes first, or rename the columns", path, names[0], p)
	}
	c, err := file.Cloud(domain.Dim())
	if err != nil {
		return c, err
	}
	for i, v := range c.Points {
		if r := domain.Range(i % c.Dim); domain.Bounded() && !domain.Periodic() && math.Max(r.Lo-v, v-r.Hi) > rounding*r.Width() {
			return c, fmt.Errorf("%s has a point outside the domain: %v%d is %v, and runs from %v to %v", file.Place(i/c.Dim), p, i%c.Dim+1, v, r.Lo, r.Hi)
		}
	}
	domain.Project(c.Points)
	return c, nil
}
