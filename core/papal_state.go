package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/space/split"
)

// papalState is what Algorithm 1 carries from step to step.
type papalState struct {
	PAPAL
	run        *Run
	key        kernel.Key
	chains     [2]*GroupChains
	recursions [2]field.Recursion
	schedule   schedule
	output     *output
	// At a review the coupling is revised. The dearer checks of the densities are made as t doubles.
	reviews, doublings checkpoints.Schedule
}

// Resolved is a with each fixed default filled in. Steps and Coupling stay 0 when
// they are left to the run.
func (a PAPAL) Resolved() PAPAL {
	inner := a.ensemble().Resolved()
	a.Particles = inner.Particles
	a.InnerSteps = inner.Steps
	a.Sampler = inner.Sampler
	a.Start = inner.Start
	a.Precondition = inner.Precondition
	a.Output = cmp.Or(a.Output, Average)
	a.HistoryBudget = cmp.Or(a.HistoryBudget, field.DefaultBudget)
	return a
}

func (a PAPAL) ensemble() sampler.Config {
	return sampler.Config{
		Sampler:      a.Sampler,
		Start:        a.Start,
		Particles:    a.Particles,
		Steps:        a.InnerSteps,
		Precondition: a.Precondition,
		StepScale:    a.StepScale,
		Thrifty:      a.Thrifty,
	}
}

func (a PAPAL) validate(game Game) error {
	if !game.Regularised() && !game.Bounded() {
		return fmt.Errorf("%w: on an unbounded domain PAPAL needs a positive Game.Lambda1 and Game.Lambda2",
			ErrNotApplicable)
	}
	if !slices.Contains(Outputs(), string(a.Output)) {
		return fmt.Errorf("unknown PAPAL.Output %q; the outputs are %s", a.Output, strings.Join(Outputs(), ", "))
	}
	if a.Batch > 0 && AbilitiesOf(game.Payoff).Stochastic == nil {
		return errors.New("PAPAL.Batch is set, but the payoff is not Stochastic")
	}
	return errors.Join(
		check.Particles("PAPAL.Particles", a.Particles, max(game.X.Dim(), game.Y.Dim())),
		check.NonNegative("PAPAL.Steps", a.Steps),
		check.NonNegative("PAPAL.InnerSteps", a.InnerSteps),
		check.NonNegative("PAPAL.Coupling", a.Coupling),
		check.Between("PAPAL.HistoryBudget", a.HistoryBudget, WholeHistory, check.MaxCoordinates),
		check.Between("PAPAL.Batch", a.Batch, 0, 1<<24),
		check.NonNegative("PAPAL.Recency", a.Recency),
		check.NonNegative("PAPAL.Tolerance", a.Tolerance),
	)
}

func (a PAPAL) begin(game Game, options Options) (*papalState, error) {
	run, err := NewRun(game, options)
	if err != nil {
		return nil, err
	}
	a = a.Resolved()
	if err := a.validate(game); err != nil {
		return nil, err
	}
	s := &papalState{PAPAL: a, run: run, key: kernel.Key(options.Seed).Named("papal")}
	s.reviews, s.doublings = checkpoints.Schedule{Next: 1, Growth: 0.25}, checkpoints.Doubling(1)
	if a.Thrifty {
		s.doublings = checkpoints.Schedule{Next: 16, Growth: 31} // those checks take one point at a time
	}
	for _, p := range [...]Player{X, Y} {
		config := a.ensemble()
		if p == Y && a.SamplerY != nil {
			config.Sampler = a.SamplerY
		}
		config.Seed = uint64(s.key.Named("chains").With(int(p)))
		s.chains[p], err = run.newGroupChains(p, s.groups(p), config, a.Quantiles)
		if err != nil {
			return nil, err
		}
		s.chains[p].Place(run.Start(p, a.Particles))
	}
	s.output = newOutput(a, s.key.Named("output"), run.Workers(), s.averagedGroups())
	s.schedule = schedule{fixedLambda2: game.Lambda2, coupling: a.Coupling, remaining: 1}
	s.schedule.isStarted = game.Regularised() && options.Start[X].Len() > 0
	if a.Coupling == 0 {
		s.raiseCoupling(game.Prior(X).Sample(field.CouplingAtoms, uint64(s.key.With(0))),
			game.Prior(Y).Sample(field.CouplingAtoms, uint64(s.key.With(1))))
	}

	x, y := s.newHistory(X), s.newHistory(Y)
	s.schedule.maySettle = a.Coupling == 0 && x.Faithful() && y.Faithful() &&
		!(s.chains[X].noiseless() && s.chains[Y].noiseless())
	s.recursions = field.Recursions(x, y, a.Batch > 0)
	return s, run.Err()
}

func (s *papalState) newHistory(p Player) *field.History {
	config := field.HistoryConfig{
		Budget:  s.HistoryBudget,
		Queries: s.Particles * (s.InnerSteps + 1),
		Seed:    uint64(s.key.Named("history").With(int(p))),
	}
	if !s.NoTables {
		config.TableError = s.schedule.tableError()
	}
	return s.run.inner.NewHistory(p.inner(), s.layout(p), config)
}

func (s *papalState) layout(p Player) *field.Layout {
	if s.Batch > 0 {
		return s.run.inner.WholeLayout(p.inner())
	}
	return s.run.inner.LayoutOf(p.inner())
}

// groups is the variables that move on their own.
func (s *papalState) groups(p Player) []split.Group {
	_, byGroups := s.Scout.(GroupScout)
	if s.Joint || s.Scout != nil && !byGroups {
		return s.run.inner.WholeLayout(p.inner()).Groups
	}
	return s.layout(p).Groups
}

// averagedGroups is the variables that are averaged over time on their own. A regularised
// equilibrium is a product over the groups, and an unregularised one need not be.
func (s *papalState) averagedGroups() (groups [2][]split.Group) {
	for _, p := range [...]Player{X, Y} {
		groups[p] = s.groups(p)
		if !s.run.game.Regularised() || s.HistoryBudget == WholeHistory {
			groups[p] = s.run.inner.WholeLayout(p.inner()).Groups
		}
	}
	return groups
}

// share is step t's part of the average so far.
func (s *papalState) share(t int) float64 {
	if s.Recency > 0 {
		return (s.Recency + 1) / (float64(t) + s.Recency)
	}
	return s.schedule.share()
}

func (s *papalState) payoff(t int) *field.Payoff {
	if s.Batch == 0 {
		return s.run.inner.Payoff()
	}
	return s.run.inner.Payoff().Batch(s.Batch, s.key.Named("batch").With(t).Rand())
}

// review decides whether to stop. At geometrically spaced steps it also revises
// the coupling, and checks the tolerance and that the energies have finite mass.
func (s *papalState) review(ctx context.Context, t int) (stop Stop, err error) {
	reviewing, doubled := s.reviews.Due(float64(t)), s.doublings.Due(float64(t))
	if reviewing {
		if s.Coupling == 0 {
			key := s.key.Named("coupling").With(t)
			var few [2]cloud.Cloud
			thin := func(_, p int) { few[p] = s.output.averages[p].Thin(field.CouplingAtoms, key.With(p)) }
			parallel.For(s.run.Workers(), len(few), thin)
			s.raiseCoupling(few[X], few[Y])
		}
		if s.Tolerance > 0 && s.estimateError() <= s.Tolerance && !s.run.inner.Interrupted() {
			stop = StopTolerance
		}
	}
	if stop == "" && (t == s.Steps || s.Steps == 0 && s.schedule.finished(t)) {
		stop = StopSteps
	}
	if stop != "" || doubled {
		err = cmp.Or(
			field.Of(s.chains[X].Energy()).CheckGrowth(),
			field.Of(s.chains[Y].Energy()).CheckGrowth(),
		)
	}
	scouting := s.Scout != nil && s.Start.Reweights() && s.run.game.Regularised()
	mayGoOn := stop == "" || stop == StopSteps && s.Steps == 0
	if scouting && err == nil && mayGoOn && s.scout(ctx, t, reviewing, doubled, stop != "") {
		s.schedule.restart() // the steps so far have left out a well
		stop = ""
	}
	return stop, err
}

func (s *papalState) answer() Answer {
	gibbs := &Gibbs{Lambda2: s.schedule.lambda2, Coupling: s.schedule.coupling, Mu: s.schedule.mu}
	for p, chains := range s.chains {
		gibbs.Energy[p] = chains.Energy()
		gibbs.Particles[p] = chains.Cloud()
		gibbs.Sampling[p] = chains.Stats()
	}
	strategies := s.output.strategies(gibbs.Particles)
	return Answer{X: strategies[X], Y: strategies[Y], Gibbs: gibbs}
}

// couplingMargin covers the error of a measured interaction, and its change between two reviews.
const couplingMargin = 2

// raiseCoupling keeps L a safe margin above the interaction of every pair of
// strategies seen. Iterates that begin to oscillate spread their averages, which raises it.
func (s *papalState) raiseCoupling(x, y cloud.Cloud) {
	strength, spread := s.run.inner.Interaction(x, y)
	if s.run.game.Regularised() && s.Batch == 0 {
		strength = min(strength, s.run.inner.InteractionByTerms(x, y))
	}
	least := 0.0
	if !s.run.game.Regularised() {
		// The temperature is a multiple of L, so L must have the payoff's scale even
		// when the players barely interact.
		least = math.Max(spread/20, 1e-100)
	}
	s.schedule.coupling = max(s.schedule.coupling, couplingMargin*strength, least)
}
