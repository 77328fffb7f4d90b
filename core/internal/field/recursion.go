package field

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
)

// Recursion carries the part of an energy that depends on the payoff. Under the
// paper's schedule, λ2·g_t − λ1|x|² is the field F_t = μ·F_{t−1} + (1−μ)·ψ_t, and
// λ2·h_t − λ1|y|² is minus the same with −φ_t.
type Recursion interface {
	// Next takes μ_t, the opponent's newest cloud and this step's payoff.
	Next(mu float64, opponent cloud.Cloud, payoff *Payoff) *Field
}

// Recursions gives the recursions of x and y. With batches, they are those of stochastic PAPAL.
func Recursions(x, y *History, batches bool) [2]Recursion {
	if batches {
		return [2]Recursion{&frozen{History: x}, &frozen{History: y, extrapolate: true}}
	}
	return [2]Recursion{averaged{x}, &extrapolated{History: y}}
}

// averaged is x's recursion in a deterministic game: q̂_k weighs (1−μ)·μ^(t−k).
type averaged struct{ *History }

func (r averaged) Next(mu float64, opponent cloud.Cloud, _ *Payoff) *Field {
	return r.Add(opponent, 1-mu)
}

// extrapolated is y's. φ_t's negative weight cancels against the step before, which
// leaves x's kind of average with p̂_{t−1} added once more, and p̂_0 left out.
type extrapolated struct {
	*History
	lastMu float64
}

func (r *extrapolated) Next(mu float64, opponent cloud.Cloud, payoff *Payoff) *Field {
	if r.latest == nil {
		r.latest = r.snapshot(payoff, opponent)
	} else {
		r.Add(opponent, 1-r.lastMu)
	}
	r.lastMu = mu
	return r.leaning(1 - mu)
}

// frozen is the recursion of stochastic PAPAL. Each step's term keeps its own
// batch, so nothing cancels or merges.
type frozen struct {
	*History
	extrapolate bool
	before      cloud.Cloud // p̂_{t−2}
}

func (r *frozen) Next(mu float64, opponent cloud.Cloud, batch *Payoff) *Field {
	step := r.snapshot(batch, opponent)
	if r.extrapolate {
		if r.before.Len() > 0 {
			step = r.sum(-mu, r.snapshot(batch, r.before), 1+mu, step)
		}
		r.before = opponent.Clone()
	}
	r.past = r.sum(mu, r.past, 1-mu, step)
	if r.budget < math.MaxInt {
		r.thin(1 - mu)
	}
	return r.past
}

// sum is a·u + b·v. A batch is always taken whole, so each has one part.
func (r *frozen) sum(a float64, u *Field, b float64, v *Field) *Field {
	return r.fields.newField(r.player, []part{combine(a, u, b, v, 0)})
}

// thin gives each term a part of the budget in proportion to its weight, and drops
// those that have decayed to nothing.
func (r *frozen) thin(freshWeight float64) {
	past := &r.past.parts[0]
	past.terms = slices.DeleteFunc(past.terms, func(t term) bool { return math.Abs(t.scale) < 1e-4*freshWeight })
	total := 0.0
	for _, t := range past.terms {
		total += math.Abs(t.scale)
	}
	for i, t := range past.terms {
		// Thinning only when a term is twice its due keeps its errors from piling up.
		if due := int(math.Ceil(float64(r.budget) * math.Abs(t.scale) / total / 2)); t.atoms.Len() > 2*due {
			past.terms[i].atoms = t.atoms.Thin(due, uint64(r.nextKey()))
		}
	}
}
