package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/known"
	"github.com/papal-go/papal/solve"
)

// scored is all that score says. Only a regularised game has more than the Scores.
type scored struct {
	solve.Scores
	*solve.Assessment
	// Known is the distance from the equilibrium, where that can be drawn from. Floor is that of as many exact draws.
	Known *known.Errors `json:"known,omitempty"`
	Floor *known.Errors `json:"floor,omitempty"`
}

// assess adds the measures of a regularised game.
func (f *scoreFlags) assess(cmd *cobra.Command, game core.Game, strategies [2]cloud.Cloud, scores *scored) error {
	options := f.options
	if cmd.Flags().Changed("lambda1") {
		options.Lambda1 = &f.lambdas[0]
	}
	if cmd.Flags().Changed("lambda2") {
		options.Lambda2 = &f.lambdas[1]
	}
	isAsked := f.lambdas != [2]float64{}
	if !isAsked && (!game.Regularised() || options.Lambda2 != nil) {
		return nil
	}
	a, err := solve.Assess(cmd.Context(), game, strategies[core.X], strategies[core.Y], options)
	if err != nil && !isAsked && cmd.Context().Err() == nil { // the other scores still stand
		fmt.Fprintln(cmd.ErrOrStderr(), "note: there is no gap:", err)
		return nil
	}
	if err != nil {
		return err
	}
	scores.Assessment = &a
	if a.Note != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", a.Note)
	}
	if !known.Has(f.given.Game) || a.Lambda1 != game.Lambda1 || a.Lambda2 != game.Lambda2 {
		return nil
	}
	return scores.compare(cmd.Context(), f.given.Game, core.Answer{X: strategies[core.X], Y: strategies[core.Y]})
}

// compare measures an answer against the equilibrium of a named game.
func (s *scored) compare(ctx context.Context, name string, answer core.Answer) error {
	game, err := open(name)
	if err != nil {
		return err
	}
	equilibrium, err := game.equilibrium()
	if err != nil {
		return err
	}
	errors, err := equilibrium.Errors(ctx, answer)
	if err != nil {
		return err
	}
	floor, err := equilibrium.Floor(ctx, answer.X.Len(), answer.Y.Len())
	s.Known, s.Floor = &errors, &floor
	return err
}

func (s scored) regularisedRows() [][]string {
	if s.Assessment == nil {
		return nil
	}
	mixing := "passed; missed mass was " + string(s.MissedMass)
	if !s.Mixed {
		mixing = "failed, so the gap does not speak for these clouds: " + s.Fault
	}
	rows := [][]string{
		{"lambda1, lambda2", fmt.Sprintf("%g, %g", s.Lambda1, s.Lambda2)},
		{"gap", fmt.Sprintf("%.3g ± %.1g, by %s, for the best responses to the clouds", s.Gap, s.GapError, s.GapMethod)},
		{"mixing check", mixing},
	}
	if s.Known == nil {
		return rows
	}
	const beside = "%.3g; as many exact draws have %.2g"
	return append(rows,
		[]string{"worst b²", fmt.Sprintf(beside, s.Known.Bias, s.Floor.Bias)},
		[]string{"KL, a coordinate", fmt.Sprintf(beside, s.Known.KL, s.Floor.KL)},
		[]string{"W2, a coordinate", fmt.Sprintf(beside, s.Known.W2, s.Floor.W2)})
}
