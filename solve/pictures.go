package solve

import (
	"fmt"
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/kernel"
)

// Strategies pictures both strategies: the atoms or the density of one variable, and
// the first two coordinates of more.
func (r Result) Strategies() figures.Figure {
	game := r.Game
	var figure figures.Figure
	for _, p := range players {
		c, role := r.Strategy(p), [...]string{"minimises", "maximises"}[p]
		axis := func(k int) figures.Axis {
			a := figures.Axis{Label: fmt.Sprintf("%v%d", p, k+1)}
			if r := game.Domain(p).Range(k); game.Domain(p).Bounded() {
				a.Min, a.Max = r.Lo-0.05*r.Width(), r.Hi+0.05*r.Width()
			}
			return a
		}
		panel := figures.Panel{Title: fmt.Sprintf("%v, which %s", p, role), X: axis(0)}
		switch {
		case c.Dim > 1:
			panel.Y, c = axis(1), c.Thin(3000, 1)
			if c.Dim > 2 {
				panel.Title += fmt.Sprintf(" (2 of %d variables)", c.Dim)
			}
			panel.Dots = []figures.Dots{
				{
					Name:    "atoms (area shows weight)",
					X:       c.Marginal(0).Points,
					Y:       c.Marginal(1).Points,
					Weights: c.Weights,
				},
			}
		case c.Len() <= 60:
			stems := figures.Series{Kind: figures.Stems}
			for i, at := range c.Points {
				stems.Points = append(stems.Points, figures.Point{X: at, Y: c.Weight(i)})
			}
			panel.Y.Label, panel.Series = "weight", []figures.Series{stems}
		default:
			panel.Y.Label = "density"
			panel.Series = []figures.Series{histogram(c, game.Domain(p))}
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

func histogram(c cloud.Cloud, domain cloud.Domain) figures.Series {
	const bins = 50
	lo, hi := kernel.Bounds(c.Points)
	if domain.Bounded() {
		lo, hi = domain.Range(0).Lo, domain.Range(0).Hi
	}
	width := max(hi-lo, 1e-9*math.Abs(hi), 1e-100) / bins
	masses := [bins]float64{}
	for i, at := range c.Points {
		masses[min(int((at-lo)/width), bins-1)] += c.Weight(i)
	}
	steps := figures.Series{Kind: figures.Curve, Points: []figures.Point{{X: lo}}}
	for i, mass := range masses {
		steps.Points = append(steps.Points, figures.Point{X: lo + float64(i)*width, Y: mass / width},
			figures.Point{X: lo + float64(i+1)*width, Y: mass / width})
	}
	steps.Points = append(steps.Points, figures.Point{X: lo + bins*width})
	return steps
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
		if i == 0 || at.Stage != r.Trace[i-1].Stage {
			panel.Series = append(panel.Series, figures.Series{Name: at.Stage + " (quick estimate)"})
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
