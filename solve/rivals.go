package solve

import (
	"math"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
)

var (
	weightPace = Setting[float64]{Name: "weight-pace", Max: unlimited, ZeroIsOpen: true,
		Help: "η′ of wfr-da and cp-mp, in units of 2 ÷ the payoff's range (default 0.1 and 1)"}
	movePace = Setting[float64]{Name: "move-pace", Max: unlimited, ZeroIsOpen: true,
		Help: "their η, in units of 0.2 ÷ the payoff's curvature (default 0.1 and 1)"}
	recency = Setting[float64]{Name: "recency", Max: unlimited,
		Help: "r: wfr-da's average weights step t by about t^r"}
	power = Setting[float64]{Name: "power", Max: unlimited, ZeroIsOpen: true,
		Help: "r: mfl-ag's gradient weights step t by about t^r (default 2)"}
	share = Setting[float64]{Name: "share", Max: 1, ZeroIsOpen: true,
		Help: "β, the share of mfl-abr's particles that a step replaces (default 0.03)"}
	average = Setting[bool]{Name: "average", Default: true,
		Help: "return mfl-abr's mean over time, not its last particles"}
	oracleTolerance = Setting[float64]{Name: "oracle-tol", Max: 1, ZeroIsOpen: true,
		Help: "the share of the payoff's range at which double-oracle stops (default by dimension)"}
)

// The rivals' default sizes give each a few seconds on a game in one variable.
const (
	swarmParticles, swarmSteps       = 100, 10_000
	langevinParticles, langevinSteps = 2000, 5000
	anchoredSteps, anchoredInner     = 400, 50
	oracleAtoms, oracleRounds        = 1000, 300
	gridAtoms                        = 1025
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

var wfrda = Method{
	Name:     "wfr-da",
	About:    "Wasserstein-Fisher-Rao descent-ascent",
	Solves:   Unregularised,
	Settings: []AnySetting{Particles, Steps, weightPace, movePace, recency},
	New: func(s *Setup) (core.Solver, error) {
		solver := baselines.WFRDA{Particles: Particles.Propose(s, swarmParticles), Steps: Steps.Propose(s, swarmSteps)}
		solver.WeightStep, solver.MoveStep = swarmStepSizes(s)
		solver.Recency = recency.Get(s)
		return solver, nil
	},
	Tuning: func(*Setup) []Dial {
		return []Dial{dial("weight pace", weightPace.Set, 0.03, 0.2, 1), dial("move pace", movePace.Set, 0.02, 0.3)}
	},
}

var cpmp = Method{
	Name:     "cp-mp",
	About:    "conic particle mirror prox",
	Solves:   Unregularised,
	Settings: []AnySetting{Particles, Steps, weightPace, movePace},
	New: func(s *Setup) (core.Solver, error) {
		solver := baselines.CPMP{Particles: Particles.Propose(s, swarmParticles), Steps: Steps.Propose(s, swarmSteps)}
		solver.WeightStep, solver.MoveStep = swarmStepSizes(s)
		return solver, nil
	},
	Tuning: func(*Setup) []Dial {
		return []Dial{dial("weight pace", weightPace.Set, 0.5, 1.2, 3), dial("move pace", movePace.Set, 0.5, 2)}
	},
}

var doubleOracle = Method{
	Name:     "double-oracle",
	About:    "matrix games on a growing set of best responses",
	Solves:   Unregularised,
	Settings: []AnySetting{Particles, Steps, oracleTolerance},
	New: func(s *Setup) (core.Solver, error) {
		return baselines.DoubleOracle{
			MaxAtoms:  Particles.Propose(s, oracleAtoms),
			Steps:     Steps.Propose(s, oracleRounds),
			Tolerance: oracleTolerance.Get(s),
			NoProofs:  s.Budget > 0,
		}, nil
	},
	// It goes on while it gains, as the others do. Its atoms are a bound, and no count of particles.
	Tuning: func(s *Setup) []Dial {
		Particles.Set(s, oracleAtoms)
		Steps.Set(s, oracleRounds)
		oracleTolerance.Set(s, 1e-12)
		return nil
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
		Particles.Set(s, min(int(math.Sqrt(float64(s.Budget))), gridAtoms))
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
}

var lda = Method{
	Name:     "l-da",
	About:    "Langevin descent-ascent",
	Solves:   Regularised,
	Settings: []AnySetting{Particles, Steps, StepSize},
	New: func(s *Setup) (core.Solver, error) {
		return baselines.LDA{
			Particles: Particles.Propose(s, langevinParticles),
			Steps:     Steps.Propose(s, langevinSteps),
			Step:      StepSize.Get(s),
		}, nil
	},
	Tuning: func(s *Setup) []Dial { return []Dial{langevinDial(s, 0.25, 0.75, 2, 6, 16, 48)} },
}

var mflag = Method{
	Name:     "mfl-ag",
	About:    "mean-field Langevin, averaged gradient",
	Solves:   Regularised,
	Settings: []AnySetting{Particles, Steps, StepSize, power},
	New: func(s *Setup) (core.Solver, error) {
		return baselines.MFLAG{
			Particles: Particles.Propose(s, langevinParticles),
			Steps:     Steps.Propose(s, langevinSteps),
			Step:      StepSize.Get(s),
			Power:     power.Get(s),
		}, nil
	},
	Tuning: func(s *Setup) []Dial { return []Dial{langevinDial(s, 1, 3, 9), dial("r", power.Set, 8, 64)} },
}

var mflabr = Method{
	Name:     "mfl-abr",
	About:    "mean-field Langevin, anchored best response",
	Solves:   Regularised,
	Settings: []AnySetting{Particles, Steps, InnerSteps, StepSize, share, average},
	New: func(s *Setup) (core.Solver, error) {
		return baselines.MFLABR{
			Particles:  Particles.Propose(s, langevinParticles),
			Steps:      Steps.Propose(s, anchoredSteps),
			InnerSteps: InnerSteps.Propose(s, anchoredInner),
			Step:       StepSize.Get(s),
			Share:      share.Get(s),
			Average:    average.Get(s),
		}, nil
	},
	Tuning: func(s *Setup) []Dial { return []Dial{langevinDial(s, 1, 4, 16), dial("beta", share.Set, 0.02, 0.06)} },
}
