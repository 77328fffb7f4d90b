package core

import (
	"context"
	"fmt"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Fields makes a game's fields. A player's field is its expected payoff against the opponent's strategy, as
// a function of its own point. Every solver and metric gets its fields here, so all are counted and checked alike.
type Fields struct {
	game  Game
	inner *field.Fields
}

// NewFields validates the game. workers bounds the goroutines; 0 is one for each core.
func NewFields(game Game, workers int) (*Fields, error) {
	if err := game.Validate(); err != nil {
		return nil, err
	}
	if workers < 0 {
		return nil, fmt.Errorf("the number of Workers is %d; it must not be negative", workers)
	}
	return &Fields{game, field.New(game.forFields(), parallel.Workers(workers))}, nil
}

// Game is the game.
func (f *Fields) Game() Game { return f.game }

// Workers is the number of goroutines that work may be spread over.
func (f *Fields) Workers() int { return f.inner.Workers() }

// Evaluations counts the work so far. Each pair (x, y) at which the payoff is computed counts 1, with or without
// its gradient. So does each point at which a table or a separable payoff's factors are computed. One of a
// payoff's n terms counts 1/n, and a gradient by differences counts each of its calls.
func (f *Fields) Evaluations() int64 { return f.inner.Evaluations() }

// Err is the first failure of the payoff, usually a *PayoffError. Check it before trusting what was computed
// from the fields. Where the payoff fails, a field is not finite. During a [Run] or under [Fields.Until],
// a failure makes every field zero instead.
func (f *Fields) Err() error { return f.inner.Err() }

// Until makes the fields give up when ctx ends or the payoff fails. They then return at once, with numbers
// that mean nothing, so check ctx and Err before using a result. Call release to undo this, before an energy
// is handed to other code.
func (f *Fields) Until(ctx context.Context) (release func()) { return f.inner.Until(ctx) }

// Against is the player's exact field against the opponent's strategy, which must not change while the
// field is in use.
func (f *Fields) Against(player Player, opponent cloud.Cloud) *Field {
	return (*Field)(f.inner.Against(player.inner(), opponent))
}

// Matrix is the payoff of every pair of atoms, row by row, with a row for each of x's.
func (f *Fields) Matrix(x, y cloud.Cloud) []float64 { return f.inner.Matrix(x, y) }

// Groups is the sizes of the groups of a player's variables that share no term of a [Summed] payoff. The
// player's energies are sums over those groups. It is nil where the payoff is taken whole.
func (f *Fields) Groups(player Player) (sizes []int) { return f.inner.Groups(player.inner()) }

// Field is what one player sees of the other's strategy. For x, it is the function V(x) = Σ_j b_j·f(x, y_j),
// where y has the atoms y_j with the weights b_j. It never changes once made.
type Field field.Field

func (v *Field) inner() *field.Field { return (*field.Field)(v) }

// Eval sets values[i] to V at the i-th point, and grads to ∇V. Either may be nil.
// It runs on the calling goroutine, and several may call it at once.
func (v *Field) Eval(points, values, grads []float64) { v.inner().Eval(points, values, grads) }

// EvalAll is Eval spread over the workers.
func (v *Field) EvalAll(points, values, grads []float64) { v.inner().EvalAll(points, values, grads) }

// Values is V at each point of a cloud.
func (v *Field) Values(at cloud.Cloud) []float64 { return v.inner().Values(at) }

// Pairs is about how many evaluations one point costs, for its value alone and with its gradient.
func (v *Field) Pairs() (forValue, forGradient int) { return v.inner().Pairs() }

// Energy is the U of the player's best response, the density exp(−U), at the temperature λ2.
// It is (V + λ1|x|²)/λ2 for x, and (−V + λ1|y|²)/λ2 for y.
func (v *Field) Energy(lambda2 float64) sampler.Energy { return v.inner().Energy(lambda2) }

// Probe is Energy for searches far from the particles. Its evaluations are not counted. Where the payoff has
// no value it is NaN, and the run does not fail. For a payoff with terms, it is rough beyond their tables.
func (v *Field) Probe(lambda2 float64) sampler.Energy { return v.inner().Probe(lambda2) }

// CheckGrowth returns ErrDiverged if the player's best response has no finite mass, because its energy does
// not rise far out. Particles can sit in a local well and never notice that, as they do under x³. It looks
// along a few dozen rays.
func (v *Field) CheckGrowth() error { return v.inner().CheckGrowth() }
