package scales

import (
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/internal/space/search"
)

// WithLeads adds to a player's starts the points to which a formula's structure leads, against an opponent's strategy. In up to two
// variables a scan finds as much.
func WithLeads(game core.Game, p core.Player, field *core.Field, opponent, starts cloud.Cloud, effort search.Effort) cloud.Cloud {
	const mostScanned = 2
	compiled, domain := formula.In(game), game.Domain(p)
	if compiled == nil || domain.Freedom() <= mostScanned || effort.BudgetSteps == 0 || domain.Count() <= float64(effort.Scan.More) {
		return starts
	}
	shape := compiled.Shape(p)
	all := cloud.Cloud{Dim: domain.Dim(), Points: slices.Clone(starts.Points)}
	if shape.Apart && domain.Constrained() {
		const mostCoordinates = 1 << 24 // of all the points that are tried
		steps := min(effort.BudgetSteps, mostCoordinates/(domain.Dim()*domain.Dim()))
		all.Points = append(all.Points, search.ByCoordinates(search.Signed(field.EvalAll, p.Sign()), domain, steps).Points...)
	}
	if effort.FollowsLeads {
		base := search.Ranked(search.Signed(field.EvalAll, p.Sign()), starts.Thin(mostLeadAtoms, 1)).Points
		for _, lead := range shape.Leads {
			all.Points = append(all.Points, extremesOf(game, lead, domain, opponent, base)...)
		}
	}
	return all
}

// mostLeadAtoms of the opponent's may each place a well of their own.
const mostLeadAtoms = 8

// extremesOf descends and climbs a lead, from the first of some points and from one that is scattered. The variables that it does not
// have stay as they were there.
func extremesOf(game core.Game, lead formula.Lead, domain cloud.Domain, opponent, base cloud.Cloud) (points []float64) {
	const firstMove, iterations = 0.25, 40 // a bowl is broad
	atoms := opponent.Thin(1, 1)
	if lead.OfOpponent {
		atoms = opponent.Thin(mostLeadAtoms, 1)
	}
	from := domain.Scatter(1, 1)
	from.Points = append(from.Points, base.Points[:min(len(base.Points), base.Dim)]...)
	for j := 0; j < atoms.Len() && game.Ledger.Context().Err() == nil; j++ {
		atom := cloud.Cloud{Dim: atoms.Dim, Points: atoms.Point(j)}
		f := func(points, values, grads []float64) { lead.Eval(atom, points, values, grads) }
		for _, sign := range []float64{1, -1} {
			points = append(points, search.Descend(search.Signed(f, sign), domain, from.Clone(), firstMove, iterations).Points.Points...)
		}
	}
	return points
}
