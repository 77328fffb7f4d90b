package field

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/space/split"
)

// term is the smallest piece of a field: one payoff, averaged over the
// opponent's atoms and multiplied by scale. If the payoff is separable, the
// atoms are replaced by their moments.
type term struct {
	payoff     *Payoff
	own, other split.View // what it sees of the player's point and of the opponent's; nil for a whole payoff
	atoms      cloud.Cloud
	moments    []float64
	scale      float64
}

// form is how the term is kept without a table.
func (t *term) form() Form {
	switch {
	case t.other.IsBlind():
		return FormDirect
	case t.payoff.Moments != nil || t.own.IsBlind():
		return FormMoments
	}
	return FormAtoms
}

// against averages a term over the opponent's strategy, which is given in the
// term's own scalars. A term that works from moments still keeps one atom, so
// that an error can name a point.
func (f *Fields) against(t term, player Player, opponent cloud.Cloud, workers int) term {
	t.atoms, t.scale = opponent, 1
	if t.form() == FormAtoms {
		return t
	}
	if t.form() == FormMoments {
		t.moments = f.moments(&t, player, workers)
	}
	t.atoms = cloud.Cloud{Dim: opponent.Dim, Points: slices.Clone(opponent.Point(0))}
	return t
}

// moments reduces a term's atoms to the few means that a separable payoff
// needs. A term that does not depend on the player's own point is a constant,
// and that constant is its one moment.
func (f *Fields) moments(t *term, player Player, workers int) []float64 {
	if t.own.IsBlind() {
		mean := []float64{0}
		f.newField(player, nil).evalTerm(t, []float64{0}, mean, nil)
		return mean
	}
	defer f.catch(nil, nil)
	opponent := t.atoms
	if !f.take(player, t, opponent.Len()) {
		return nil
	}
	// Chunks of a fixed size, added in order, give one sum for any number of workers.
	size := max(parallel.BlockSize(opponent.Dim)*16, (opponent.Len()+63)/64)
	parts := make([][]float64, (opponent.Len()+size-1)/size)
	if len(parts) > 1 && opponent.Weights == nil {
		opponent.Weights = opponent.Masses()
	}
	parallel.Blocks(workers, opponent.Len(), size, func(_, lo, hi int) {
		chunk := opponent
		if len(parts) > 1 {
			chunk = cloud.Cloud{
				Dim:     opponent.Dim,
				Points:  opponent.Points[lo*opponent.Dim : hi*opponent.Dim],
				Weights: opponent.Weights[lo:hi],
			}
		}
		parts[lo/size] = t.payoff.Moments(player.Opponent(), chunk)
	})
	for _, part := range parts[1:] {
		kernel.Axpy(parts[0], 1, part)
	}
	if kernel.FirstNonFinite(parts[0]) >= 0 {
		f.blame(t, player, t.own.Of(f.game.domain(player).Scatter(1, 0)).Points)
	}
	return parts[0]
}

func (v *Field) dimOf(t *term) int { return t.own.Dim(v.dim) }

func (v *Field) evalTerm(t *term, points, values, grads []float64) {
	// A slow payoff gets its points in pieces, so that it can be stopped between them.
	dim := v.dimOf(t)
	count, size := len(points)/dim, v.pieceOf(t)
	for lo := 0; lo < count && !v.fields.halted(); lo += size {
		if count > size && v.fields.Interrupted() {
			clear(values)
			clear(grads)
			break
		}
		hi := min(lo+size, count)
		v.callPayoff(t, points[lo*dim:hi*dim], span(values, lo, hi), span(grads, lo*dim, hi*dim))
	}
	if v.fields.halted() {
		clear(values)
		clear(grads)
	} else if t.scale != 1 {
		kernel.Scale(values, t.scale)
		kernel.Scale(grads, t.scale)
	}
}

// pieceOf is the most points at which to compute a term at once.
func (v *Field) pieceOf(t *term) int {
	piece := v.fields.game.Ledger.Piece()
	switch {
	case t.payoff.Blocks != nil || t.own != nil: // blocks are cut to size later, and one of many terms is cheap
		return math.MaxInt32
	case t.payoff.Field != nil || t.moments != nil: // fewer would not fill a vector register
		return max(kernel.Lanes, piece/max(1, t.atoms.Len()))
	}
	return max(1, piece/(2*v.dim+1)) // pairwise can stop after each atom
}

// callPayoff computes a term, and records the failure of any number that is not finite.
func (v *Field) callPayoff(t *term, points, values, grads []float64) {
	defer v.fields.catch(values, grads)
	v.compute(t, points, values, grads)
	if v.fields.lenient || t.payoff.Blocks != nil && v.fields.Err() != nil {
		return
	}
	dim := v.dimOf(t)
	bad := kernel.FirstNonFinite(values)
	if bad < 0 {
		bad = v.mendSlopes(t, points, grads)
	} else if grads != nil && !v.fields.game.domain(v.player).Bounded() {
		bad = slices.IndexFunc(values, v.harms)
	}
	// A proposal that ran away keeps its NaN, and its sampler rejects or reports it.
	if bad >= 0 && !v.fields.ranAway(v.player, points[bad*dim:][:dim]) {
		v.fields.blame(t, v.player, points[bad*dim:][:dim])
	}
}

// harms reports a value that is not finite, unless it is infinitely bad for the player. On R^d a trajectory that has
// diverged may reach such an overflow, and Metropolis then rejects it as a place of no density.
func (v *Field) harms(value float64) bool {
	return math.IsNaN(value) || math.IsInf(v.player.Sign()*value, -1)
}

func (v *Field) compute(t *term, points, values, grads []float64) {
	dim := v.dimOf(t)
	switch {
	case !v.fields.take(v.player, t, len(points)/dim*t.atoms.Len()*callsForPair(t.payoff, dim, values, grads)):
		clear(values)
		clear(grads)
	case t.moments != nil && t.own.IsBlind():
		kernel.Fill(values, t.moments[0])
		clear(grads)
	case t.moments != nil:
		t.payoff.MomentField(v.player, t.moments, points, values, grads)
	case t.payoff.Blocks != nil:
		v.fields.check(t.payoff.Blocks.Eval(v.fields.context(), v.player, t.atoms, points, values, grads), values, grads)
	case t.payoff.Field != nil:
		t.payoff.Field(v.player, t.atoms, points, values, grads)
	default:
		v.pairwise(t, points, values, grads)
	}
}

// callsForPair is the number of calls of the payoff for one pair of points. It
// is 1, unless the gradient comes from differences.
func callsForPair(payoff *Payoff, dim int, values, grads []float64) int {
	if !payoff.ByDifferences || grads == nil {
		return 1
	}
	if values == nil && payoff.Blocks == nil {
		return 2 * dim
	}
	return 2*dim + 1
}

// singularNudge, as a share of the domain's width, steps off a singular point. It is
// far above rounding, and far below any step that matters.
const singularNudge = 1e-9

// mendSlopes replaces a slope that does not exist at a lone point, as that of sqrt at a
// wall, with the slope just beside it. It returns the first point that this does not
// help, or −1.
func (v *Field) mendSlopes(t *term, points, grads []float64) int {
	domain, dim := v.fields.game.domain(v.player), v.dimOf(t)
	for {
		k := kernel.FirstNonFinite(grads)
		if k < 0 {
			return -1
		}
		i := k / dim
		point, grad := points[i*dim:][:dim], grads[i*dim:][:dim]
		beside, value := t.own.Of(domain.Scatter(1, 0)).Points, []float64{0}
		kernel.Axpby(beside, singularNudge, beside, 1-singularNudge, point)
		t.own.Domain(domain).Project(beside)
		v.compute(t, point, value, nil)
		v.compute(t, beside, nil, grad)
		if !finite(value[0]) || kernel.FirstNonFinite(grad) >= 0 {
			kernel.Fill(grad, math.NaN())
			return i
		}
	}
}

// pairwise is the field by its definition.
func (v *Field) pairwise(t *term, points, values, grads []float64) {
	player, dim := v.player, v.dimOf(t)
	payoff, atoms := t.payoff, t.atoms
	memory := kernel.Borrow()
	defer memory.Return()
	var pair, grad [2][]float64
	grad[player] = memory.Floats(dim)
	grad[player.Opponent()] = memory.Floats(atoms.Dim)
	clear(values)
	clear(grads)
	// A plain Go payoff may be slow enough to need stopping within one block.
	for j := 0; j < atoms.Len() && !v.fields.Interrupted(); j++ {
		weight := atoms.Weight(j)
		pair[player.Opponent()] = atoms.Point(j)
		for i := range len(points) / dim {
			pair[player] = points[i*dim : (i+1)*dim : (i+1)*dim]
			if values != nil {
				values[i] += weight * payoff.Value(pair[X], pair[Y])
			}
			if grads == nil {
				continue
			}
			if payoff.ByDifferences {
				Differentiate(payoff.Value, v.fields.game.Ledger, player, pair, grad[player])
			} else {
				payoff.Gradient(pair[X], pair[Y], grad[X], grad[Y])
			}
			for k, g := range grad[player] {
				grads[i*dim+k] += weight * g
			}
		}
	}
}
