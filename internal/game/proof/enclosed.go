package proof

import (
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// enclosedField is the field of a Go payoff that bounds itself, in the mean-value form.
type enclosedField struct {
	payoff   core.Enclosed
	player   core.Player
	dim      int
	opponent cloud.Cloud
}

func (f enclosedField) Coordinates() []int { return allCoordinates(f.dim) }

func allCoordinates(dim int) []int {
	all := make([]int, dim)
	for k := range all {
		all[k] = k
	}
	return all
}

func (f enclosedField) Nanoseconds() float64 {
	// These are rough nanoseconds for the two calls of Enclose that a cell takes.
	const twoCalls = 200
	return twoCalls * float64(f.opponent.Len())
}

func (f enclosedField) Modeller() func(*enclosure.Model, []enclosure.Interval, bool) {
	own, other := f.player, f.player.Opponent()
	var at, slopes [2][]cloud.Range
	at[own] = make([]cloud.Range, f.dim)
	slopes[own] = make([]cloud.Range, f.dim)
	at[other] = make([]cloud.Range, f.opponent.Dim)
	slopes[other] = make([]cloud.Range, f.opponent.Dim)
	enclose := func(side func(k int) enclosure.Interval) enclosure.Interval {
		for k := range f.dim {
			at[own][k] = cloud.Range(side(k))
		}
		for _, each := range slopes {
			for k := range each {
				each[k] = cloud.Range(enclosure.Whole)
			}
		}
		return enclosure.Interval(f.payoff.Enclose(at[core.X], at[core.Y], slopes[core.X], slopes[core.Y]))
	}
	term, sum := &enclosure.NewModels(1, f.dim)[0], enclosure.NewSum(f.dim)
	centre := make([]float64, f.dim)
	radii := make([]float64, f.dim)
	ownSlopes := make([]enclosure.Interval, f.dim)
	return func(m *enclosure.Model, cell []enclosure.Interval, _ bool) {
		for k, side := range cell {
			centre[k], radii[k] = side.Centred()
		}
		sum.Reset()
		for j := range f.opponent.Len() {
			for k, z := range f.opponent.Point(j) {
				at[other][k] = cloud.Range{Lo: z, Hi: z}
			}
			atCentre := enclose(func(k int) enclosure.Interval { return enclosure.Point(centre[k]) })
			overCell := enclose(func(k int) enclosure.Interval { return cell[k] })
			for k, slope := range slopes[own] {
				ownSlopes[k] = enclosure.Interval(slope)
			}
			term.SetMeanValue(overCell, atCentre, ownSlopes, radii)
			if weight := f.opponent.Weight(j); weight > 0 {
				sum.Add(weight, term)
			}
		}
		sum.Into(m, 2*f.opponent.Len())
	}
}

func encloseAt(payoff core.Enclosed, pair [2][]float64) enclosure.Interval {
	var at, slopes [2][]cloud.Range
	for p, point := range pair {
		for _, z := range point {
			at[p] = append(at[p], cloud.Range{Lo: z, Hi: z})
			slopes[p] = append(slopes[p], cloud.Range(enclosure.Whole))
		}
	}
	return enclosure.Interval(payoff.Enclose(at[core.X], at[core.Y], slopes[core.X], slopes[core.Y]))
}
