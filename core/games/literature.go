package games

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
)

// Literature lists the classic unregularised games, each with one variable a player.
// Where a source has x maximise, the sign is flipped.
func Literature() []Entry {
	box := func(lo, hi float64) cloud.Domain { return cloud.Box(cloud.Range{Lo: lo, Hi: hi}) }
	classic := func(name, payoff string, x, y cloud.Domain, known Known) Entry {
		return Entry{Name: name, About: payoff, Formula: payoff, Game: must(Formula(payoff, x, y)), Known: &known}
	}
	unit, circle := box(-1, 1), cloud.Torus(cloud.Range{Lo: 0, Hi: 1})
	return []Entry{
		classic("parrilo-2.1", "-(x-y)^2", unit, unit, Known{Value: -1, Range: 4}),
		classic("parrilo-3.1", "x^2+y-2*x*y^2", unit, unit, Known{Value: 0.47247, Precision: 5e-6, Range: 6}),
		classic("parrilo-3.2", "2*x^2+2*x*y^2+y-5*x*y", unit, unit, Known{Value: 0.48, Range: 14}),
		classic("townsend", "cos((x-0.1)*y)^2+x*sin(3*x+y)", box(-2.25, 2.5), box(-2.5, 1.75),
			Known{Value: 0.5581, Precision: 5e-5, Range: 5.68}),
		classic("wang-chizat", "sin(4*pi*x)+sin(4*pi*y)+2*cos(2*pi*(x+y))", circle, circle,
			Known{Value: 0, Range: 5.66}),
		classic("forsaken", "x*(y-0.45)+(x^2/4-x^4/2+x^6/6)-(y^2/4-y^4/2+y^6/6)", box(-1.5, 1.5), box(-1.5, 1.5),
			Known{Value: 0, Range: 5.85}),
		classic("glicksberg-gross", "-(1+x)*(1+y)*(1-x*y)/(1+x*y)^2", box(0, 1), box(0, 1),
			Known{Value: -4 / math.Pi, Range: 2}),
	}
}
