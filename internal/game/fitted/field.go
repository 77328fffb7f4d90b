package fitted

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/waves"
)

const (
	// mostFieldDim is that of a player. Past it, the quadratic alone has thousands of terms.
	mostFieldDim = 32
	// FewestForField is the evaluations below which a round has too few pairs to fit anything.
	FewestForField = 200
	// MostForField is those past which the training, whose length is fixed, could not use more.
	MostForField = 100_000
)

// SuitsField reports a regularised game without jumps, in continuous variables that are not too many.
func SuitsField(game core.Game) bool {
	suits := func(d cloud.Domain) bool { return d.Dim() <= mostFieldDim && d.Wholes() == 0 }
	return game.Regularised() && !core.HasJumps(game.Payoff) && suits(game.X) && suits(game.Y)
}

// Field is a solver whose chains never call the payoff. In each round it draws pairs from the players' particles, fits a model to all
// the pairs so far, and has another solver move the particles to the model's equilibrium. That solver's history is only the
// coefficients of its fields.
type Field struct {
	Solver      core.Solver
	Evaluations int64 // of the payoff, unless the run's own limit is less
}

// Solve implements core.Solver. A step is a round, and only the payoff's evaluations are counted.
func (a Field) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	run, err := core.NewRun(game, options)
	if err != nil {
		return core.Result{}, err
	}
	if !SuitsField(game) {
		const needs = "%w: a fitted field needs a regularised game without jumps, in up to %d continuous variables a player"
		return core.Result{}, fmt.Errorf(needs, core.ErrNotApplicable, mostFieldDim)
	}
	defer run.Until(ctx)()
	r := NewRounds(run, min(a.Evaluations, cmp.Or(options.MaxEvaluations, a.Evaluations)), options.Seed, nil)
	return run.Loop(ctx, func(int) (core.Stop, error) {
		if err := r.Refit(ctx); err != nil {
			return "", err
		}
		var stop core.Stop
		if r.IsOver() {
			stop = core.StopSteps
		}
		return stop, r.Follow(ctx, a.Solver, run.Workers())
	}, func() core.Answer { return r.Answer })
}

// Rounds is the state of a fitted field.
type Rounds struct {
	Model  *waves.Model
	Answer core.Answer // of the last model that was followed; at first, draws from the priors

	run      *core.Run
	key      kernel.Key
	sample   waves.Sample
	sizes    []int // the pairs of each round that is still to come
	spare    int   // the pairs of a cap that are not the rounds' to take
	kept     *Kept
	byValues bool
	misfit   float64 // of the model, on the pairs that it was fitted to
	agrees   bool    // fresh pairs have left nothing to gain
}

// ByValues reports a payoff whose gradient would take differences. Their pairs are better spread out.
func ByValues(run *core.Run) bool {
	forValue, forGradient := run.Against(core.X, run.Game().Prior(core.Y).Sample(1, 0)).Pairs()
	return forGradient > forValue
}

// NewRounds shares out some evaluations. The rounds grow, since the later ones are drawn nearer to the equilibrium.
// If kept is not nil, the models are fitted to its pairs too, and it gets every new one.
func NewRounds(run *core.Run, evaluations int64, seed uint64, kept *Kept) *Rounds {
	const count, growth, firstAtoms = 6, 1.5, 4096
	game := run.Game()
	r := &Rounds{run: run, key: kernel.Key(seed).Named("field"), kept: kept, byValues: ByValues(run)}
	if kept != nil && kept.Len() > 0 {
		r.sample, r.key = kept.rows, r.key.With(kept.Len()) // the same key would draw the same pairs again
	}
	r.spare = max(0, r.run.Game().Ledger.PairsLeft()-int(evaluations))
	var first [2]cloud.Cloud
	for p := range first {
		first[p] = run.Start(core.Player(p), firstAtoms)
		if first[p].Len() == 0 {
			first[p] = game.Prior(core.Player(p)).Sample(firstAtoms, uint64(r.key.With(p)))
		}
	}
	r.Answer = core.Answer{X: first[core.X], Y: first[core.Y]}

	pairs := float64(min(evaluations, MostForField))
	if blockwise := core.AbilitiesOf(game.Payoff).Blockwise; !r.byValues && (blockwise == nil || blockwise.InBlocks().Facing == nil) {
		pairs /= 2 // each player's gradient is an evaluation of its own
	}
	for round := range count {
		share := math.Pow(growth, float64(round)) * (growth - 1) / (math.Pow(growth, count) - 1)
		r.sizes = append(r.sizes, max(2, int(share*pairs)))
	}
	return r
}

// IsOver reports that no round is left, or needed.
func (r *Rounds) IsOver() bool { return len(r.sizes) == 0 || r.agrees }

// Pairs is how many the model was fitted to.
func (r *Rounds) Pairs() int { return r.sample.Len() }

// Refit asks for a round's pairs, and fits them with the earlier ones.
func (r *Rounds) Refit(ctx context.Context) error {
	const usualSteps, lastSteps = 1200, 3000
	key := r.key.Named("round").With(len(r.sizes))
	before := r.run.Game().Ledger.PairsLeft()
	fresh, err := r.ask(ctx, r.sizes[0], key)
	if err != nil {
		return err
	}
	r.sample, r.sizes = r.sample.Joined(fresh), r.sizes[1:]

	r.keepWithinCap(float64(before-r.run.Game().Ledger.PairsLeft()) / float64(fresh.Len()))
	how := waves.Fitting{From: r.Model, Recent: fresh.Len(), Waves: r.wavesAfter(fresh), Steps: usualSteps, Key: key}
	if len(r.sizes) == 0 {
		how.Steps = lastSteps
	}
	r.Model = waves.Fit(ctx, r.sample, how)
	_, r.misfit = r.Model.Misfit(fresh)
	return ctx.Err()
}

// keepWithinCap shrinks the later rounds, if a cap has counted more for each of their pairs than was planned.
func (r *Rounds) keepWithinCap(countedEach float64) {
	planned := 0.0
	for _, size := range r.sizes {
		planned += countedEach * float64(size)
	}
	allowed := float64(r.run.Game().Ledger.PairsLeft() - r.spare)
	if planned <= allowed {
		return
	}
	for round, size := range r.sizes {
		r.sizes[round] = max(2, int(float64(size)*allowed/planned))
	}
}

// wavesAfter tests the model on pairs that it has not seen. It doubles the waves unless those pairs agree with it, or show that it
// has only followed the noise of the earlier ones.
func (r *Rounds) wavesAfter(fresh waves.Sample) int {
	const (
		fewest, most = 16, 128
		numbersEach  = 8    // the least data for each unknown
		overfitted   = 3    // the fresh misfit, over that of the fitted pairs
		agreement    = 1e-4 // a mean square in units of λ2², and so about a KL divergence
	)
	if r.Model == nil {
		return fewest
	}
	count, lambda2 := r.Model.Waves(), r.run.Game().Lambda2
	ofValues, withSlopes := r.Model.Misfit(fresh)
	r.agrees = ofValues <= agreement*lambda2*lambda2
	if r.agrees || withSlopes > overfitted*r.misfit {
		return count
	}
	unknownsEach := fresh.Dims[core.X] + fresh.Dims[core.Y] + 2
	affordable := (r.sample.Len() + len(r.sample.Grads)) / (numbersEach * unknownsEach)
	return max(count, min(2*count, most, affordable))
}

// ask pairs off draws from the two strategies.
func (r *Rounds) ask(ctx context.Context, count int, key kernel.Key) (waves.Sample, error) {
	x, y := drawn(r.Answer.X, count, key.Named("x")), drawn(r.Answer.Y, count, key.Named("y"))
	s := waves.Sample{Dims: [2]int{x.Dim, y.Dim}}
	for i := range count {
		s.Points = append(append(s.Points, x.Point(i)...), y.Point(i)...)
	}
	inOneCall := 1
	if r.byValues {
		inOneCall = InOneCall(r.run.Game())
	}
	for places := range slices.Chunk(upTo(count), inOneCall) {
		pairs := [2]cloud.Cloud{PointsAt(x, places...), PointsAt(y, places...)}
		values, grads := r.evaluate(pairs)
		err := cmp.Or(r.run.Err(), ctx.Err())
		if err == nil && r.kept != nil {
			err = r.kept.Add(pairs, values, grads)
		}
		if err != nil {
			return s, err
		}
		s.Values, s.Grads = append(s.Values, values...), append(s.Grads, grads...)
	}
	return s, nil
}

// evaluate gives the payoffs of some pairs, or that of one pair with its gradient.
func (r *Rounds) evaluate(pairs [2]cloud.Cloud) (values, grads []float64) {
	x, y := pairs[core.X], pairs[core.Y]
	if r.byValues {
		return r.run.Pairs(x, y), nil
	}
	values, grads = make([]float64, 1), make([]float64, x.Dim+y.Dim)
	r.run.Facing(core.Batch{}, pairs, [2][]float64{values, {0}}, [2][]float64{grads[:x.Dim], grads[x.Dim:]})
	return values, grads
}

// Game is the one that the model stands in for, with the model as its payoff.
func (r *Rounds) Game() core.Game {
	game := r.run.Game()
	game.Payoff, game.Ledger = r.Model, nil
	return game
}

// Follow moves the particles to the model's equilibrium. The last round gets more time, since its particles are the answer.
func (r *Rounds) Follow(ctx context.Context, solver core.Solver, workers int) error {
	const usualWork, lastWork = 6e8, 4e9 // nanoseconds
	work := usualWork
	if r.IsOver() {
		work = lastWork
	}
	options := core.Options{Seed: uint64(r.key.With(r.Pairs())), Workers: workers, MaxEvaluations: int64(work / r.Model.Nanoseconds())}
	options.Start = [2]cloud.Cloud{r.Answer.X, r.Answer.Y}
	result, err := solver.Solve(ctx, r.Game(), options)
	if err == nil {
		r.Answer = result.Answer
	}
	return err
}
