package metrics

import (
	"context"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/scales"
	"github.com/papal-go/papal/internal/space/search"
)

// scrutiny keeps the best responses met so far. Once ctx has ended, it learns no more.
type scrutiny struct {
	ctx        context.Context
	fields     *core.Fields
	strategies [2]cloud.Cloud
	against    [2]*core.Field
	value      float64
	losses     [2]float64 // sign·V at each response
	responses  [2][]float64
	cut        bool // the limits of a solve have cut a search
}

// newScrutiny starts from the strategies' own atoms, and makes a first search for each player. It is nil if ctx ends first.
func newScrutiny(ctx context.Context, fields *core.Fields, strategies [2]cloud.Cloud, first search.Effort) *scrutiny {
	s := &scrutiny{ctx: ctx, fields: fields, strategies: strategies}
	for _, p := range players {
		s.against[p] = fields.Against(p, strategies[p.Opponent()])
		values := s.against[p].Values(strategies[p])
		if p == core.X {
			s.value = strategies[p].Expect(values)
		}
		kernel.Scale(values, p.Sign())
		s.losses[p] = slices.Min(values)
		s.responses[p] = slices.Clone(strategies[p].Point(max(0, slices.Index(values, s.losses[p]))))
	}
	s.search(core.X, first)
	s.search(core.Y, first)
	if ctx.Err() != nil {
		return nil
	}
	return s
}

func (s *scrutiny) offer(p core.Player, point []float64, loss float64) {
	if loss < s.losses[p] && s.fields.Err() == nil {
		s.losses[p], s.responses[p] = loss, slices.Clone(point)
	}
}

// try offers each of some points.
func (s *scrutiny) try(p core.Player, points cloud.Cloud) {
	values := s.against[p].Values(points)
	for i := 0; i < len(values) && s.ctx.Err() == nil; i++ {
		s.offer(p, points.Point(i), p.Sign()*values[i])
	}
}

func (s *scrutiny) search(p core.Player, effort search.Effort) {
	const ampleForLeads = 1e6 // pairs
	const share = 0.3         // of the limits that are left; the other player's search follows, and a cost is only known roughly
	if s.ctx.Err() != nil {
		return
	}
	game, starts := s.fields.Game(), s.strategies[p]
	if game.Ledger.Reach() > ampleForLeads {
		starts = scales.WithLeads(game, p, s.against[p], s.strategies[p.Opponent()], starts, effort)
	}
	found, cut := scales.Minimise(game, p, s.against[p], p.Sign(), starts, effort, share)
	s.cut = s.cut || cut
	if s.ctx.Err() == nil {
		s.offer(p, found.Points.Point(0), found.Values[0])
	}
}

// bracket holds the value: the strategies' own atoms were among the responses, so that only undoes rounding.
func (s *scrutiny) bracket() Bracket {
	return Bracket{
		Value:     s.value,
		Lower:     min(s.losses[core.X], s.value),
		Upper:     max(-s.losses[core.Y], s.value),
		Responses: s.responses,
	}
}
