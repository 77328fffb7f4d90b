package solve

import (
	"cmp"
	"math"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
)

// The rivals' own settings.
var (
	weightPace = Setting[float64]{Name: "weight-pace", Max: unlimited, ZeroIsOpen: true,
		Help: "η′ of wfr-da and cp-mp, in units of 2 ÷ the payoff's range (default 0.1 and 1)"}
	movePace = Setting[float64]{Name: "move-pace", Max: unlimited, ZeroIsOpen: true,
		Help: "their η, in units of 0.2 ÷ the payoff's curvature (default 0.1 and 1)"}
	// WeightStep and MoveStep give η′ and η themselves, in place of their paces.
	WeightStep = Setting[float64]{Name: "weight-step", Max: unlimited, ZeroIsOpen: true,
		Help: "wfr-da's η′ itself, in place of a pace"}
	MoveStep = Setting[float64]{Name: "move-step", Max: unlimited, ZeroIsOpen: true,
		Help: "its η itself, with lengths in units of the spread or of the domain's width"}
	MoveStepY = Setting[float64]{Name: "move-step-y", Max: unlimited, ZeroIsOpen: true, Help: "y's η, if not x's"}
	Spread    = Setting[float64]{Name: "spread", Max: unlimited, ZeroIsOpen: true,
		Help: "the standard deviation of wfr-da's first particles on R^d (default 1)"}
	Updates = Setting[string]{Name: "updates", Default: "both", Help: "what wfr-da changes",
		Choices: func() []string { return []string{"both", "weights", "positions"} }}
	Merge = Setting[bool]{Name: "merge", Help: "return each of wfr-da's particles once, at the mean of its path"}
	Power = Setting[float64]{Name: "power", Max: unlimited, ZeroIsOpen: true,
		Help: "r: mfl-ag's gradient weights step t by about t^r (default 2)"}
	// TimeScales is the ratio of the players' speeds in two-scale-da.
	TimeScales = Setting[float64]{Name: "time-scales", Max: unlimited, ZeroIsOpen: true,
		Help: "how many times faster y moves than x in two-scale-da; below 1, x is the faster (default 10)"}
	share = Setting[float64]{Name: "share", Max: 1, ZeroIsOpen: true,
		Help: "β, the share of mfl-abr's particles that a step replaces (default 0.03)"}
	average = Setting[bool]{Name: "average", Default: true,
		Help: "return mfl-abr's mean over time, not its last particles"}
	oracleTolerance = Setting[float64]{Name: "oracle-tol", Max: 1, ZeroIsOpen: true,
		Help: "the share of the payoff's range at which double-oracle stops (default by dimension)"}
	polish = Setting[bool]{
		Name: "polish",
		Help: "have double-oracle merge its atoms and finish with Newton's method, as refinement does",
	}
)

// The rivals' default sizes give each a few seconds on a game in one variable.
const (
	swarmParticles, swarmSteps       = 100, 10_000
	langevinParticles, langevinSteps = 2000, 5000
	anchoredSteps, anchoredInner     = 400, 50
	oracleAtoms, oracleRounds        = 1000, 300
	gridAtoms                        = 1025
	tunedGridAtoms                   = 1201 // the linear program is not counted in evaluations, and takes seconds at this size
	randomStrategies                 = 1000
)

// swarmStepSizes are η′ and η from their paces. A zero is left to the solver.
func swarmStepSizes(s *Setup) (weight, move float64) {
	if !weightPace.Given(s) && !movePace.Given(s) {
		return 0, 0
	}
	sizes := s.scales()
	return sizes.WeightStep(weightPace.Get(s)), sizes.MoveStep(movePace.Get(s))
}

func paceDials(start float64) []Dial {
	paces := span{start, 2, start / 1024, start * 1024, false}
	return []Dial{spanOf(weightPace, paces).withNeighbours(), spanOf(movePace, paces).withNeighbours()}
}

var wfrda = Method{
	Name:   "wfr-da",
	About:  "Wasserstein-Fisher-Rao descent-ascent",
	Solves: Unregularised,
	Settings: []AnySetting{
		Particles, Steps, weightPace, movePace, WeightStep, MoveStep, MoveStepY, Updates, Spread, Merge, Recency, Alternate,
	},
	New: func(s *Setup) (core.Solver, error) {
		weight, move := swarmStepSizes(s)
		return baselines.WFRDA{
			Particles:   Particles.Propose(s, swarmParticles),
			Steps:       Steps.Propose(s, swarmSteps),
			WeightStep:  cmp.Or(WeightStep.Get(s), weight),
			MoveStep:    cmp.Or(MoveStep.Get(s), move),
			MoveStepY:   MoveStepY.Get(s),
			WeightsOnly: Updates.Get(s) == "weights",
			MoveOnly:    Updates.Get(s) == "positions",
			Spread:      Spread.Get(s),
			Merge:       Merge.Get(s),
			Recency:     Recency.Get(s),
			Alternate:   Alternate.Get(s),
		}, nil
	},
	Tuning: func(*Setup) []Dial {
		return append(paceDials(0.25), recencyDial(false), Alternate.Dial(true))
	},
}

var cpmp = Method{
	Name:     "cp-mp",
	About:    "conic particle mirror prox",
	Solves:   Unregularised,
	Settings: []AnySetting{Particles, Steps, weightPace, movePace, Recency},
	New: func(s *Setup) (core.Solver, error) {
		solver := baselines.CPMP{Particles: Particles.Propose(s, swarmParticles), Steps: Steps.Propose(s, swarmSteps)}
		solver.WeightStep, solver.MoveStep = swarmStepSizes(s)
		solver.Recency = Recency.Get(s)
		return solver, nil
	},
	Tuning: func(*Setup) []Dial {
		return append(paceDials(1), recencyDial(true))
	},
}

var doubleOracle = Method{
	Name:     "double-oracle",
	About:    "matrix games on a growing set of best responses",
	Solves:   Unregularised,
	Settings: []AnySetting{Particles, Steps, oracleTolerance, polish},
	New: func(s *Setup) (core.Solver, error) {
		return baselines.DoubleOracle{
			MaxAtoms:  Particles.Propose(s, oracleAtoms),
			Steps:     Steps.Propose(s, oracleRounds),
			Tolerance: oracleTolerance.Get(s),
			NoProofs:  s.Compared(),
			Polish:    polish.Get(s),
		}, nil
	},
	// Its atoms are a bound, and no count of particles.
	Tuning: func(s *Setup) []Dial {
		Particles.Set(s, oracleAtoms)
		Steps.Set(s, oracleRounds)
		return []Dial{polish.Dial(true), spanOf(oracleTolerance, span{1e-12, 100, 1e-14, 1e-2, false})}
	},
}

var gridLP = Method{
	Name:     "grid-lp",
	About:    "a linear program on a regular grid",
	Solves:   Unregularised,
	Settings: []AnySetting{Particles},
	New: func(s *Setup) (core.Solver, error) {
		return baselines.GridLP{Atoms: Particles.Propose(s, gridAtoms)}, nil
	},
	Tuning: func(s *Setup) []Dial {
		Particles.Set(s, min(int(math.Sqrt(float64(s.Budget))), tunedGridAtoms))
		return nil
	},
}

var bestOfN = Method{
	Name:     "best-of-n",
	About:    "the best of n random pure strategies",
	Solves:   Unregularised,
	Settings: []AnySetting{Particles},
	New: func(s *Setup) (core.Solver, error) {
		return baselines.BestOfN{Particles: Particles.Propose(s, randomStrategies)}, nil
	},
	Tuning: func(s *Setup) []Dial {
		Particles.Set(s, max(1, int(math.Sqrt(float64(s.Budget)))-1))
		return nil
	},
}

var lda = Method{
	Name:     "l-da",
	About:    "Langevin descent-ascent",
	Solves:   Regularised,
	Settings: append([]AnySetting{Particles, Steps, StepSize, Alternate}, aidSettings...),
	New:      func(s *Setup) (core.Solver, error) { return newLDA(s, 1) },
	Tuning:   func(s *Setup) []Dial { return langevinDials(s, 2, Alternate.Dial(false)) },
}

func newLDA(s *Setup, ratio float64) (core.Solver, error) {
	aids, err := aidsOf(s)
	return withFittedField(s, baselines.LDA{
		Particles: Particles.Propose(s, langevinParticles),
		Steps:     Steps.Propose(s, langevinSteps),
		Step:      StepSize.Get(s),
		Aids:      aids,
		Ratio:     ratio,
	}), err
}

var twoScaleDA = Method{
	Name:     "two-scale-da",
	About:    "Langevin descent-ascent on two time scales",
	Solves:   Regularised,
	Settings: append([]AnySetting{TimeScales}, lda.Settings...),
	New: func(s *Setup) (core.Solver, error) {
		const usualRatio = 10 // the slow player still moves far within the default steps
		return newLDA(s, TimeScales.Propose(s, usualRatio))
	},
	// The ratios skip 1, which would make this l-da.
	Tuning: func(s *Setup) []Dial {
		return langevinDials(s, 2, spanOf(TimeScales, span{3, 9, 1.0 / 243, 243, false}), Alternate.Dial(false))
	},
}

var mflag = Method{
	Name:     "mfl-ag",
	About:    "mean-field Langevin, averaged gradient",
	Solves:   Regularised,
	Settings: append([]AnySetting{Particles, Steps, StepSize, Power, Alternate, Quantiles}, aidSettings...),
	New: func(s *Setup) (core.Solver, error) {
		aids, err := aidsOf(s)
		return withFittedField(s, baselines.MFLAG{
			Particles: Particles.Propose(s, langevinParticles),
			Steps:     Steps.Propose(s, langevinSteps),
			Step:      StepSize.Get(s),
			Power:     Power.Get(s),
			Aids:      aids,
		}), err
	},
	Tuning: func(s *Setup) []Dial {
		return langevinDials(s, 2, spanOf(Power, span{64, 4, 1, 1e6, false}).withNeighbours(), Alternate.Dial(false))
	},
}

var mflabr = Method{
	Name:     "mfl-abr",
	About:    "mean-field Langevin, anchored best response",
	Solves:   Regularised,
	Settings: append([]AnySetting{Particles, Steps, InnerSteps, StepSize, share, average, Quantiles}, aidSettings...),
	New: func(s *Setup) (core.Solver, error) {
		aids, err := aidsOf(s)
		return withFittedField(s, baselines.MFLABR{
			Particles:  Particles.Propose(s, langevinParticles),
			Steps:      Steps.Propose(s, anchoredSteps),
			InnerSteps: InnerSteps.Propose(s, anchoredInner),
			Step:       StepSize.Get(s),
			Share:      share.Get(s),
			Average:    average.Get(s),
			Aids:       aids,
		}), err
	},
	Tuning: func(s *Setup) []Dial {
		shares := spanOf(share, span{1.0 / 16, 2, 1e-3, 1, false}).withNeighbours()
		innerSteps := spanOf(InnerSteps, span{8, 2, 1, 1024, false})
		return langevinDials(s, 4, shares, innerSteps, average.Dial(true))
	},
}

var grid = Method{
	Name:     "grid",
	About:    "Newton's method on a quadrature grid, in one or two variables",
	Solves:   Regularised,
	Settings: []AnySetting{Particles},
	New:      func(s *Setup) (core.Solver, error) { return baselines.Grid{Nodes: Particles.Get(s)}, nil },
	// It chooses its own nodes.
	Tuning: func(s *Setup) []Dial {
		Particles.Set(s, 0)
		return nil
	},
}
