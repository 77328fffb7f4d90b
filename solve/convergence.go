package solve

import (
	"cmp"

	"github.com/papal-go/papal/figures"
)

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
