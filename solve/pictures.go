package solve

import (
	"cmp"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/solved"
	"github.com/papal-go/papal/solve/internal/portrait"
)

// Strategies pictures both strategies: the atoms or the density of one variable, a map of
// two, a triangle for a simplex in R³, and marginals with pair plots for more. Where one player is a point
// and the other has one variable, it also shows the payoff along that variable.
func (r Result) Strategies() figures.Figure { return portrait.Strategies(r.Game, r.Answer, !r.sparing) }

// Moment is the error at one point of a solve.
type Moment = solved.Moment

// History is the checkpoints' quick estimates of the error, and last the reported one.
func (r Result) History() (history []Moment) {
	for _, at := range r.Trace {
		history = append(history, Moment{
			Stage: cmp.Or(at.Method, at.Stage), Steps: at.Steps, Evaluations: at.Evaluations, Seconds: at.Elapsed.Seconds(),
			Measure: at.Measure, Error: at.Error,
		})
	}
	final := Moment{Stage: r.AnsweredBy, Steps: r.StepsTaken, Evaluations: r.Evaluations, Seconds: r.SolverSeconds, Final: true}
	switch {
	case r.Gap != nil:
		final.Measure, final.Error = "gap", *r.Gap
	case r.Exploitability != nil:
		final.Measure, final.Error = "exploitability", *r.Exploitability
	default:
		return history
	}
	return append(history, final)
}

// Convergence pictures the checkpoints, and the reported error.
func (r Result) Convergence() figures.Figure {
	s := r.Summary
	panel := figures.Panel{
		X: figures.Axis{Label: "payoff evaluations", Log: true},
		Y: figures.Axis{Label: "exploitability", Log: true},
	}
	final := s.Exploitability
	if s.Gap != nil {
		panel.Y.Label, final = "gap", s.Gap
	}
	for i, at := range r.Trace {
		if i == 0 || at.Method != r.Trace[i-1].Method {
			panel.Series = append(panel.Series, figures.Series{Name: cmp.Or(at.Method, at.Stage) + " (quick estimate)"})
		}
		last := &panel.Series[len(panel.Series)-1]
		last.Points = append(last.Points, figures.Point{X: float64(at.Evaluations), Y: at.Error})
	}
	if final != nil {
		panel.Series = append(panel.Series, figures.Series{
			Name:   "reported",
			Kind:   figures.Landmarks,
			Points: []figures.Point{{X: float64(s.Evaluations), Y: *final}},
		})
	}
	return figures.Figure{Panels: []figures.Panel{panel}}
}
