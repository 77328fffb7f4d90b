package finish

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/matrixgame"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/search"
)

// DoubleOracle solves the matrix game on the atoms so far, adds both players' best responses to its solution, and repeats.
var DoubleOracle = Method{
	Name:   "double-oracle",
	Why:    func(*facts.Facts) string { return "best responses join a matrix game, which works on any payoff" },
	Advice: "the equilibrium may need more than a thousand atoms, as a density does; give a longer `time-limit`, or raise `tol`",
	begin:  func(o *Refinement) func() core.Stop { return o.newRounds().step },
}

const (
	patience    = 25  // rounds in which the bracket must narrow
	narrower    = 0.9 // by this factor
	verifyEvery = 8
	// jumpRounds settle a game whose jumps lie away from its equilibrium. Any other needs lattices.
	jumpRounds = 24
)

// rounds is a run of double oracle.
type rounds struct {
	*Refinement
	mark      float64 // the bracket's width when it last narrowed
	marked    int     // the round in which it did
	mostWork  float64
	gridTried bool
}

func (o *Refinement) newRounds() *rounds {
	const largestGame = 1000 // atoms a side, unless more are allowed
	o.settled = false
	for p, given := range o.given {
		if given.strategy.Len() > 0 && !o.Thrifty {
			o.given[p], _ = o.judge(core.Player(p), given.strategy, thoroughly)
		}
	}
	for _, p := range runs.Players {
		o.atoms[p].Points = slices.Concat(o.atoms[p].Points, o.vertices(p))
	}
	o.startFromCorners()
	return &rounds{Refinement: o, mark: math.Inf(1), mostWork: o.limits.LargestGames * math.Pow(float64(max(o.MaxAtoms, largestGame)), 3)}
}

func (r *rounds) step() core.Stop {
	r.rounds++
	added := r.round(r.rounds)
	if r.width() < narrower*r.mark {
		r.mark, r.marked = r.width(), r.rounds
	}
	spent := r.work > r.mostWork || r.facts.Jumps && r.rounds >= jumpRounds
	stalled := added == 0 || r.rounds-r.marked >= patience || spent
	if !r.gridTried && r.looksContinuous() {
		r.gridTried = true
		stalled = r.tryGrid() || stalled
	}
	stopping := r.width() <= r.tolerance() || stalled
	if (stopping || r.rounds%verifyEvery == 0) && r.review(stopping) {
		r.mark, stalled = math.Inf(1), spent
	}
	switch {
	case r.width() <= r.tolerance():
		return core.StopTolerance
	case r.setAside != nil && (stalled || r.rounds >= cornerRounds || r.work > cornerWork):
		r.leaveCorners()
		r.mark = math.Inf(1)
	case stalled:
		r.handsOn = r.facts.Jumps
		return core.StopStalled
	}
	return runs.StopAt(r.rounds, r.Steps)
}

// review checks the best strategies harder, and reports whether that has shown more to do.
// A quick search can miss a response, and then flatters a strategy for good.
func (o *Refinement) review(stopping bool) (reopened bool) {
	believed := o.width()
	flattered := func() bool { return o.width() > 1.5*believed+o.tolerance()/2 }
	o.verify(thoroughly)
	if !stopping || flattered() {
		return flattered()
	}
	if o.rescale() && o.width() > o.tolerance() {
		return true
	}
	o.verify(byProof)
	return flattered()
}

// round solves the matrix game and adds the responses to its solution. It returns how many.
func (o *Refinement) round(t int) (added int) {
	const spareResponses = 16 // beyond one for each atom in play
	matrix, weights := o.solveMatrix(o.atoms)
	views := [2]kernel.Matrix{matrix, matrix.T()}
	strategies := played(o.atoms, weights)
	for _, p := range runs.Players {
		rival := p.Opponent()
		values := make([]float64, len(weights[p]))
		views[p].Apply(values, weights[rival])
		kernel.Scale(values, p.Sign())
		effort := search.Quick.For(strategies[p].Len(), uint64(o.key.With(t)))
		found := o.respond(p, strategies[rival], strategies[p], effort)
		if o.ended() {
			return 0
		}
		known := slices.Min(values)
		if loss := -min(found.Values[0], known); loss < o.best[rival].loss {
			o.best[rival] = guarantee{strategy: strategies[rival], loss: loss}
		}
		o.prune(p, values, weights[p])
		added += o.add(p, found, known-o.tolerance()/20, strategies[p].Len()+spareResponses)
	}
	return added
}

// solveMatrix is the payoffs between two sets of atoms, and each player's optimal weights.
func (o *Refinement) solveMatrix(atoms [2]cloud.Cloud) (kernel.Matrix, [2][]float64) {
	x, y := atoms[core.X], atoms[core.Y]
	matrix := kernel.Dense(o.run.Matrix(x, y), x.Len(), y.Len())
	solution := matrixgame.Solve(o.ctx, matrix, o.run.Workers())
	o.work += float64(matrix.Rows*matrix.Cols) * float64(min(matrix.Rows, matrix.Cols))
	return matrix, [2][]float64{solution.Rows, solution.Columns}
}

func played(atoms [2]cloud.Cloud, weights [2][]float64) (strategies [2]cloud.Cloud) {
	for p := range atoms {
		strategies[p] = cloud.Cloud{Dim: atoms[p].Dim, Points: atoms[p].Points, Weights: weights[p]}.Above(0)
	}
	return strategies
}

// add takes up to most of the responses that are below a value, unless an atom is there already.
func (o *Refinement) add(p core.Player, found search.Minima, below float64, most int) (added int) {
	// As shares of the width. Many starts end near one optimum, and one of them is enough.
	const sameOptimum, sameAtom = 1e-4, 1e-12
	fresh := cloud.Cloud{Dim: found.Points.Dim}
	most = min(most, o.MaxAtoms-o.atoms[p].Len())
	for i, value := range found.Values {
		if !(value < below) || fresh.Len() >= most {
			break
		}
		point := found.Points.Point(i)
		if search.Near(o.focus[p], fresh, point, sameOptimum) < 0 &&
			search.Near(o.focus[p], o.atoms[p], point, sameAtom) < 0 {
			fresh.Points = append(fresh.Points, point...)
		}
	}
	o.atoms[p].Points = slices.Concat(o.atoms[p].Points, fresh.Points)
	return fresh.Len()
}

// prune drops the unplayed atoms that do worst, once they far outnumber the played. It also
// drops those that do so badly that they would cost the matrix game its precision.
func (o *Refinement) prune(p core.Player, values, weights []float64) {
	const fewest, forEachPlayed, hopeless = 200, 4, 100 // the last in units of the scale
	playedCount := 0
	hopeful := 0
	worst := slices.Min(values) + hopeless*o.scale
	for i, value := range values {
		if weights[i] > 0 {
			playedCount++
		}
		if weights[i] > 0 || value <= worst {
			hopeful++
		}
	}
	keep := min(max(fewest, forEachPlayed*playedCount), o.MaxAtoms*4/5, hopeful)
	if keep < len(values) {
		o.atoms[p] = pressing(o.atoms[p], values, weights, keep)
	}
}

// pressing keeps the atoms that are played, and those that come nearest to paying.
func pressing(atoms cloud.Cloud, values, weights []float64, most int) cloud.Cloud {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(weights[j], weights[i]), cmp.Compare(values[i], values[j]))
	})
	kept := cloud.Cloud{Dim: atoms.Dim}
	for _, i := range order[:min(most, len(order))] {
		kept.Points = append(kept.Points, atoms.Point(i)...)
	}
	return kept
}
