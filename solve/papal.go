package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/metrics"
)

// maxParticles bounds the particles of one player, whatever the dimension.
const maxParticles = 10_000_000

// endless, as a number of steps, leaves it to the budget to end a run.
const endless = math.MaxInt

var unlimited = math.Inf(1)

// The settings of PAPAL, in the paper's symbols. Other solvers share those that they have a use for.
var (
	Particles = Setting[int]{Name: "particles", Help: "M, for each player", Max: maxParticles, ZeroIsOpen: true}
	Steps     = Setting[int]{Name: "steps", Help: "T, the outer steps", Max: unlimited, ZeroIsOpen: true}

	InnerSteps = Setting[int]{Name: "inner-steps", Max: 1e7, ZeroIsOpen: true,
		Help: "K, the gradients for a particle in one outer step"}
	Sampler = Setting[string]{Name: "sampler", Choices: sampler.Names, ZeroIsOpen: true,
		Help: "the inner sampler (default mala, or chees past four coupled variables; ula for the rivals)"}
	Start = Setting[string]{Name: "start", Choices: sampler.Starts, ZeroIsOpen: true,
		Help: "where the inner chains begin (default smc, and warm for the rivals)"}
	StepSize = Setting[float64]{Name: "step-size", Max: unlimited, ZeroIsOpen: true,
		Help: "ι, the sampler's step (default adaptive)"}
	StepScale = Setting[float64]{Name: "step-scale", Max: unlimited, ZeroIsOpen: true,
		Help: "a factor on the sampler's adaptive step (default 1)"}
	Precondition = Setting[string]{Name: "precondition", Choices: sampler.Preconditions, ZeroIsOpen: true,
		Help: "the change of coordinates that chains move in (default auto, and none for papal-paper and the rivals)"}
	Coupling = Setting[float64]{Name: "coupling", Max: unlimited, ZeroIsOpen: true,
		Help: "L, which sets μ, η and τ (default estimated; the paper has 1)"}
	Output = Setting[string]{Name: "output", Choices: core.Outputs, ZeroIsOpen: true,
		Help: "which iterate is returned (default average)"}
	HistoryBudget = Setting[int]{Name: "history-budget", Min: core.WholeHistory, Max: maxParticles, ZeroIsOpen: true,
		Help: "B, the atoms that an energy keeps; -1 keeps all"}
	Batch = Setting[int]{Name: "batch", Max: 1 << 20, ZeroIsOpen: true,
		Help: "N, the frozen batch of stochastic PAPAL"}
	Tables = Setting[bool]{Name: "tables", Default: true,
		Help: "tabulate the terms that see one or two scalars of a player"}
	Quantiles = Setting[bool]{
		Name: "quantiles",
		Help: "set a variable that shares no term at its density's quantiles, with no chains (default for a regularised sum, unless the chains are set)",
	}
	Joint = Setting[bool]{
		Name: "joint",
		Help: "move all of a player's variables in one chain, even those that share no term",
	}
)

var papalSettings = []AnySetting{
	Particles, Steps, InnerSteps, Sampler, Start, StepSize, Coupling, Output, HistoryBudget, Batch, Tables, Joint, Quantiles, Recency,
	Precondition, StepScale, FitField,
}

// usualCoupling is the share of the payoff's range near which an estimated coupling often is.
const usualCoupling = 0.1

var papal = Method{
	Name:     "papal",
	About:    "PAPAL with this project's defaults",
	Solves:   Both,
	Settings: papalSettings,
	New:      newPAPAL,
	Tuning: func(s *Setup) []Dial {
		coupling := usualCoupling * s.scales().Range
		return slices.Concat([]Dial{
			spanOf(Coupling, span{coupling, 3, coupling / 1e3, coupling * 1e2, true}).withNeighbours(),
			spanOf(InnerSteps, span{4, 2, 1, 256, false}).withNeighbours(),
		}, fieldDials(), chainDials(s, "mala", sampler.SMC), []Dial{stepDial(s, 2, true), Output.Dial(string(core.Average)), groupDial(s, Joint)})
	},
	cools: true,
}

// papalSize is M, T and B. A zero leaves the library's default.
type papalSize struct{ particles, steps, history int }

// mostCheapDim is the dimension up to which a sum of terms takes a few seconds with any usual M.
const mostCheapDim = 16

func papalSizeFor(s *Setup) papalSize {
	const untilTolerance = 20_000 // the tolerance or the budget ends the run first
	dim := largerDim(s.Game)
	switch {
	case !s.Game.Regularised() && s.Refine: // enough to show double oracle where the atoms are
		return papalSize{particles: 500, steps: 200, history: 512}
	case !s.Game.Regularised() && dim == 1: // sorted atoms on a line lose little to thinning
		return papalSize{particles: 640, steps: untilTolerance, history: 768}
	case !s.Game.Regularised():
		return papalSize{steps: untilTolerance}
	case isCut(s.Game) && dim <= mostCheapDim: // constraints tie variables into one group, whose marginals are no better than independent draws
		return papalSize{particles: 16_000}
	case s.variablesByTerms > mostCheapDim && s.coupledVariables <= mostShortDim: // each group is resampled on its own, so fewer do as well
		return papalSize{particles: 1000}
	case dim <= 2: // tables make particles cheap
		return papalSize{particles: 4000}
	}
	return papalSize{particles: 2000}
}

// mostShortDim is the number of coupled variables up to which MALA's short steps mix well enough. Past it, a sampler
// that lengthens its own trajectories costs no more on an easy density, and far less on a hard one.
const mostShortDim = 4

func isCut(game core.Game) bool { return len(game.X.Cuts())+len(game.Y.Cuts()) > 0 }

// innerStepsFor is K, or 0 for the library's default.
func innerStepsFor(game core.Game) int {
	switch {
	case game.Regularised() && isCut(game): // a move across a slanted wall is rejected, which keeps the steps short
		return 8
	case !game.Regularised() || largerDim(game) > 2: // cooling gains more from outer steps, and with no table an inner one costs M·B pairs
		return 4
	}
	return 0
}

func chainsGiven(s *Setup) bool {
	return Sampler.Given(s) || Start.Given(s) || InnerSteps.Given(s) || StepSize.Given(s) || StepScale.Given(s)
}

func newPAPAL(s *Setup) (core.Solver, error) {
	Quantiles.Propose(s, s.variablesByTerms > 0 && !chainsGiven(s) && !s.Compared())
	s.effort.propose(s)
	size := papalSizeFor(s)
	Particles.Propose(s, s.affordable(size.particles, core.PAPAL{}.Resolved().Particles))
	HistoryBudget.Propose(s, s.affordable(size.history, core.PAPAL{}.Resolved().HistoryBudget))
	if !Sampler.Given(s) && !Start.Given(s) {
		InnerSteps.Propose(s, innerStepsFor(s.Game))
	}
	if s.coupledVariables > mostShortDim && !StepSize.Given(s) {
		Sampler.Propose(s, "chees")
	}
	inner, err := sampler.New(Sampler.Propose(s, "mala"), StepSize.Get(s))
	solver := core.PAPAL{
		Particles:     Particles.Get(s),
		Steps:         Steps.Propose(s, size.steps),
		InnerSteps:    InnerSteps.Get(s),
		Sampler:       cmp.Or(s.samplers[core.X], inner),
		SamplerY:      s.samplers[core.Y],
		Start:         sampler.Start(Start.Get(s)),
		Coupling:      Coupling.Get(s),
		Output:        core.Output(Output.Get(s)),
		HistoryBudget: HistoryBudget.Get(s),
		NoTables:      !Tables.Get(s),
		Batch:         Batch.Get(s),
		Precondition:  sampler.Precondition(Precondition.Get(s)),
		StepScale:     StepScale.Get(s),
		Quantiles:     Quantiles.Get(s),
		Joint:         Joint.Get(s),
		Recency:       Recency.Get(s),
		Thrifty:       s.effort.lean || large.Is(s.Game) && core.AbilitiesOf(s.Game.Payoff).Blockwise != nil,
	}.Resolved()
	// Its work is not counted in evaluations, so no one in a comparison gets a scout.
	if s.Game.Regularised() && !s.effort.lean && !s.Compared() && solver.Start.Reweights() && err == nil {
		solver.Scout, err = metrics.Meter{Workers: s.workers}.NewLookout(s.Game)
	}
	InnerSteps.Set(s, solver.InnerSteps)
	Start.Set(s, string(solver.Start))
	Precondition.Set(s, string(solver.Precondition))
	Output.Set(s, string(solver.Output))
	return withFittedField(s, solver), err
}

// papalAsPublished gets tables like everyone else, since they change the cost and not the algorithm.
var papalAsPublished = Method{
	Name:     "papal-paper",
	About:    "PAPAL as published: ULA from the prior, L = 1, the whole history",
	Solves:   Regularised,
	Settings: papalSettings,
	New: func(s *Setup) (core.Solver, error) {
		paper := core.Paper().Resolved()
		Sampler.Propose(s, "ula")
		Start.Propose(s, string(paper.Start))
		Precondition.Propose(s, string(paper.Precondition))
		Output.Propose(s, string(paper.Output))
		Particles.Propose(s, paper.Particles)
		Coupling.Propose(s, paper.Coupling)
		HistoryBudget.Propose(s, paper.HistoryBudget)
		return newPAPAL(s)
	},
	// Its sampler, start, history, output and L are what make it the published one, so they are not tuned.
	Tuning: func(s *Setup) []Dial {
		dials := []Dial{stepDial(s, 4, false).withNeighbours(), spanOf(InnerSteps, span{16, 2, 1, 1024, false}), Tables.Dial(true)}
		if s.Game.Regularised() {
			return dials
		}
		// The paper must solve it at a fixed temperature, with the payoff scaled to |f| ≤ 1.
		payoffRange := s.scales().Range
		Coupling.Set(s, rounded(payoffRange/2))
		heat := span{payoffRange / 30, 2, payoffRange / 1e4, payoffRange, false}
		setHeat := func(s *Setup, lambda2 float64) { s.Game.Lambda2 = lambda2 }
		return slices.Insert(dials, 0, heat.dial("lambda2", setHeat).withNeighbours())
	},
}
