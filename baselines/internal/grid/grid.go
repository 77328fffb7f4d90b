// Package grid solves a regularised game by quadrature, if each player has at most two continuous variables and a few whole numbers. The equilibrium is the fixed point of
// the best responses on two grids, and Newton's method finds it.
package grid

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// Config is a baselines.Grid, which documents the fields.
type Config struct {
	Nodes     int
	Particles int
}

// sides are the nodes on each axis of ever finer grids, by dimension. None is a size that the metrics use, so a gap is
// measured on other nodes than it was solved on. In the plane, the last two are within reach only for a separable payoff.
var sides = [...][]int{1: {160, 240, 480, 960, 1920}, 2: {24, 36, 54, 80, 120}}

// sidesBesideWholes start coarser, since each point of the whole numbers has a grid of its own.
var sidesBesideWholes = [...][]int{{1}, {40, 60, 96, 160, 320}, {18, 26, 36, 44, 54}}

const (
	// mostPairs of nodes make a matrix of 100 MB.
	mostPairs = 12_500_000
	// In the plane, more than cheapPairs are tried only after a gap below hopefulGap, since a side grows too slowly to mend a larger one.
	cheapPairs, hopefulGap = 2_000_000, 0.01
	// mostWork, in products of a matrix entry, takes a few seconds.
	mostWork = 1e10
	// settledGap, over λ2, is that of the last grid's answer on the next grid, at which the grids are fine enough.
	settledGap = 1e-9
	// mostGrids bounds how often the grids may move or grow, and mostSteps the steps on all of them.
	mostGrids, mostSteps = 16, 1000
)

// solver is one run.
type solver struct {
	Config
	run      *core.Run
	seed     uint64
	gibbs    core.Gibbs // the densities so far, and some points at which they have mass
	nodes    [2]cloud.Cloud
	ranges   [2][]cloud.Range
	system   *system // nil between two grids
	level    int     // among the sides
	grids    int
	work     float64
	lastGap  float64 // of one grid's answer on the next
	finished bool    // a grid has been solved
}

// Solve starts from some densities, or from the priors if those are nil. The answer's strategies are the weighted nodes.
func (c Config) Solve(ctx context.Context, game core.Game, start *core.Gibbs, options core.Options) (core.Result, error) {
	run, err := core.NewRun(game, options)
	if err != nil {
		return core.Result{}, err
	}
	if !game.Regularised() || !quadrature.Covers(game.X, game.Y) {
		const needs = "%w: a grid needs a regularised game, in one or two variables a player on R^d, a box or a torus, " +
			"beside a few whole numbers"
		return core.Result{}, fmt.Errorf(needs, core.ErrNotApplicable)
	}
	s := &solver{Config: c, run: run, seed: options.Seed, lastGap: math.Inf(1)}
	for _, p := range runs.Players {
		s.gibbs.Energy[p] = game.Prior(p)
		s.gibbs.Particles[p] = game.Prior(p).Sample(c.Particles, uint64(kernel.Key(options.Seed).With(int(p))))
	}
	if start != nil {
		s.gibbs = *start
	}
	s.gibbs.Lambda2, s.nodes = game.Lambda2, s.gibbs.Particles
	return run.Loop(ctx, s.step, s.answer)
}

func (s *solver) step(t int) (core.Stop, error) {
	if s.system == nil {
		if stop, err := s.layGrids(); stop != "" || err != nil {
			return stop, err
		}
	}
	goOn := s.system.step()
	if goOn && s.work < mostWork && t < mostSteps {
		return "", nil
	}
	solved := s.system.heat == 1 && s.system.gap <= settledGap
	if solved || !s.finished {
		s.keep()
	}
	s.system = nil
	switch {
	case !solved:
		return core.StopStalled, nil
	case s.isFinite(): // there is no finer grid
		return core.StopTolerance, nil
	}
	return "", nil
}

func (s *solver) isFinite() bool {
	game := s.run.Game()
	return quadrature.SmoothDim(game.X)+quadrature.SmoothDim(game.Y) == 0
}

// keep takes the responses to the grids' strategies as the densities.
func (s *solver) keep() {
	game := s.run.Game()
	for p, grid := range s.system.grids {
		// Lighter nodes change no field, even in a very cold game.
		s.nodes[p] = cloud.Cloud{Dim: grid.Nodes.Dim, Points: grid.Nodes.Points, Weights: s.system.masses[p]}.Above(1e-16)
	}
	for _, p := range runs.Players {
		s.gibbs.Energy[p] = s.run.Against(p, s.nodes[p.Opponent()]).Energy(game.Lambda2)
		s.gibbs.Particles[p] = s.nodes[p].Thin(s.Particles, 1)
	}
	s.finished = true
}

// layGrids covers the densities so far. Where those have outgrown the last grids, it widens them. Otherwise it makes them finer.
func (s *solver) layGrids() (core.Stop, error) {
	game, outgrown := s.run.Game(), s.grids == 0
	for _, p := range runs.Players {
		support, err := quadrature.SupportNear(s.gibbs.Energy[p], game.Prior(p), s.gibbs.Particles[p], s.run.Workers())
		if err != nil {
			return "", err
		}
		if s.grids > 0 && !covers(s.ranges[p], support) {
			support, outgrown = widened(s.ranges[p], support, game.Domain(p)), true
		}
		s.ranges[p] = support
	}
	if !outgrown && s.Nodes == 0 {
		s.level++
	}
	s.grids++
	if s.level == len(sides[1]) || s.grids > mostGrids {
		return s.outOfGrids(), nil
	}
	next := &system{heat: 1, exact: exactGap}
	if s.isFinite() {
		next.exact = exactFiniteGap
	}
	for _, p := range runs.Players {
		next.grids[p] = quadrature.Within(game.Domain(p), s.ranges[p], s.side(p))
	}
	next.response = s.responses(next.grids)
	if next.response == nil {
		return s.outOfGrids(), nil
	}
	for _, p := range runs.Players {
		prior := quadrature.Evaluate(game.Prior(p), next.grids[p].Nodes, 1)
		next.energies[p] = quadrature.Evaluate(s.gibbs.Energy[p], next.grids[p].Nodes, s.run.Workers())
		kernel.Axpy(next.energies[p], -1, prior)
		kernel.Axpy(next.grids[p].LogWeights, -1, prior)
	}
	next.warm()
	s.lastGap = math.Inf(1)
	if s.finished && !outgrown && next.heat == 1 {
		s.lastGap = next.gap
	}
	if s.lastGap <= settledGap {
		return core.StopTolerance, nil
	}
	s.system = next
	return "", nil
}

// outOfGrids ends a run that may go no finer. A kink makes the grids converge slowly, and their answer may still be good.
func (s *solver) outOfGrids() core.Stop {
	const roughGap = 0.01 // over λ2; the last grid's own gap is then about a tenth of this
	if s.lastGap <= roughGap {
		return core.StopSteps
	}
	return core.StopStalled
}

// side is the nodes on each of a player's axes.
func (s *solver) side(p core.Player) int {
	game := s.run.Game()
	dim, all := quadrature.SmoothDim(game.Domain(p)), sides
	if game.X.Wholes()+game.Y.Wholes() > 0 {
		all = sidesBesideWholes
	}
	given := int(math.Round(math.Pow(float64(s.Nodes), 1/float64(max(dim, 1)))))
	return max(2, cmp.Or(given, all[dim][min(s.level, len(all[dim])-1)]))
}

// covers reports that a support reaches past a box by no more than the margin with which it was found.
func covers(box, support []cloud.Range) bool {
	const margin = 0.05
	return slices.EqualFunc(box, support, func(outer, inner cloud.Range) bool {
		return inner.Lo >= outer.Lo-margin*inner.Width() && inner.Hi <= outer.Hi+margin*inner.Width()
	})
}

// widened is a box that holds a support too. A side that must move goes half the box's width further, since players who chase each
// other would otherwise creep outward grid by grid.
func widened(box, support []cloud.Range, domain cloud.Domain) []cloud.Range {
	both := quadrature.Union(box, support)
	for k, old := range box {
		if both[k].Lo < old.Lo {
			both[k].Lo = max(both[k].Lo-old.Width()/2, domain.Range(k).Lo)
		}
		if both[k].Hi > old.Hi {
			both[k].Hi = min(both[k].Hi+old.Width()/2, domain.Range(k).Hi)
		}
	}
	return both
}

// responses is a system's response on two grids: through moments if the payoff is separable and the grids are large,
// and otherwise through the matrix. It is nil if the matrix would be too large.
func (s *solver) responses(grids [2]quadrature.Grid) func(p core.Player, dst, masses []float64) {
	// A node's moments cost about as much as so many entries of the matrix.
	const momentCost = 200
	game, x, y := s.run.Game(), grids[core.X].Nodes, grids[core.Y].Nodes
	pairs, byMoments := x.Len()*y.Len(), momentCost*(x.Len()+y.Len())
	if core.AbilitiesOf(game.Payoff).Separable != nil && byMoments < pairs {
		return func(p core.Player, dst, masses []float64) {
			opponent := grids[p.Opponent()].Nodes
			opponent.Weights = masses
			s.run.Against(p, opponent).Eval(grids[p].Nodes.Points, dst, nil)
			kernel.Scale(dst, p.Sign()/game.Lambda2)
			s.work += float64(byMoments)
		}
	}
	hopeless := x.Dim+y.Dim > 2 && game.X.Wholes()+game.Y.Wholes() == 0 && s.level > 1 && s.lastGap > hopefulGap
	if pairs > mostPairs || pairs > cheapPairs && hopeless {
		return nil
	}
	matrix := kernel.Dense(s.run.Matrix(x, y), x.Len(), y.Len())
	return func(p core.Player, dst, masses []float64) {
		[2]kernel.Matrix{matrix, matrix.T()}[p].Apply(dst, masses)
		kernel.Scale(dst, p.Sign()/game.Lambda2)
		s.work += float64(pairs)
	}
}

func (s *solver) answer() core.Answer {
	shown := *s // so that an observer changes nothing
	if !s.finished && s.system != nil && s.system.heat == 1 {
		shown.keep()
	}
	for _, p := range runs.Players {
		if shown.finished && s.run.Err() == nil {
			shown.gibbs.Particles[p] = shown.place(p)
		}
	}
	return core.Answer{X: shown.nodes[core.X], Y: shown.nodes[core.Y], Gibbs: &shown.gibbs}
}
