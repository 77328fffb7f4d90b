package solve

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
)

// claim is the kind of game that a solver says it solves.
type claim int

const (
	either claim = iota
	regularised
	unregularised
)

type solverEntry struct {
	name, about string
	solves      claim
	takes       string // the flags that it has a use for
	// build fills in the settings that it leaves to defaults, so that they can be reported.
	build func(s *Settings, game core.Game) core.Solver
}

const papalFlags = "particles steps inner-steps sampler start step-size coupling output history-budget batch"

var solvers = []solverEntry{
	{"papal", "PAPAL with this project's defaults", either, papalFlags, buildPAPAL},
	{"papal-paper", "PAPAL as published: ULA from the prior, L = 1, the whole history", regularised, papalFlags, buildPaper},
	{"wfr-da", "Wasserstein-Fisher-Rao descent-ascent", unregularised, "particles steps", func(s *Settings, _ core.Game) core.Solver {
		s.Particles, s.Steps = cmp.Or(s.Particles, 100), cmp.Or(s.Steps, 10_000)
		return baselines.WFRDA{Particles: s.Particles, Steps: s.Steps}
	}},
	{"cp-mp", "conic particle mirror prox", unregularised, "particles steps", func(s *Settings, _ core.Game) core.Solver {
		s.Particles, s.Steps = cmp.Or(s.Particles, 100), cmp.Or(s.Steps, 10_000)
		return baselines.CPMP{Particles: s.Particles, Steps: s.Steps}
	}},
	{"l-da", "Langevin descent-ascent", regularised, "particles steps step-size", func(s *Settings, _ core.Game) core.Solver {
		s.Particles, s.Steps = cmp.Or(s.Particles, 2000), cmp.Or(s.Steps, 5000)
		return baselines.LDA{Particles: s.Particles, Steps: s.Steps, Step: s.StepSize}
	}},
	{"mfl-ag", "mean-field Langevin, averaged gradient", regularised, "particles steps step-size", func(s *Settings, _ core.Game) core.Solver {
		s.Particles, s.Steps = cmp.Or(s.Particles, 2000), cmp.Or(s.Steps, 5000)
		return baselines.MFLAG{Particles: s.Particles, Steps: s.Steps, Step: s.StepSize}
	}},
	{"mfl-abr", "mean-field Langevin, anchored best response", regularised, "particles steps inner-steps step-size", func(s *Settings, _ core.Game) core.Solver {
		s.Particles, s.Steps, s.InnerSteps = cmp.Or(s.Particles, 2000), cmp.Or(s.Steps, 400), cmp.Or(s.InnerSteps, 50)
		return baselines.MFLABR{Particles: s.Particles, Steps: s.Steps, InnerSteps: s.InnerSteps, Step: s.StepSize}
	}},
	{"double-oracle", "matrix games on a growing set of best responses", unregularised, "particles steps", func(s *Settings, _ core.Game) core.Solver {
		s.Particles, s.Steps = cmp.Or(s.Particles, 1000), cmp.Or(s.Steps, 300)
		return baselines.DoubleOracle{MaxAtoms: s.Particles, Steps: s.Steps}
	}},
	{"grid-lp", "a linear program on a regular grid", unregularised, "particles", func(s *Settings, _ core.Game) core.Solver {
		s.Particles = cmp.Or(s.Particles, 1025)
		return baselines.GridLP{Atoms: s.Particles}
	}},
	{"best-of-n", "the best of n random pure strategies", unregularised, "particles", func(s *Settings, _ core.Game) core.Solver {
		s.Particles = cmp.Or(s.Particles, 1000)
		return baselines.BestOfN{Particles: s.Particles}
	}},
}

// SolverNames lists the solvers.
func SolverNames() (names []string) {
	for _, entry := range solvers {
		names = append(names, entry.name)
	}
	return names
}

// Solvers lists each solver's name, the games that it solves, and what it is.
func Solvers() (rows [][]string) {
	for _, entry := range solvers {
		rows = append(rows, []string{entry.name, [...]string{"both", "regularised", "unregularised"}[entry.solves], entry.about})
	}
	return rows
}

func (e solverEntry) applies(game core.Game) error {
	switch {
	case e.solves == unregularised && game.Regularised():
		return fmt.Errorf("%w: %s solves unregularised games, and this one has lambda2 = %g", core.ErrNotApplicable, e.name, game.Lambda2)
	case !game.Regularised() && (e.solves == regularised || e.solves == either && !game.Bounded()):
		return fmt.Errorf("%w: %s needs a positive lambda2 for this game", core.ErrNotApplicable, e.name)
	}
	return nil
}

// dropUnused clears the settings that the solver has no use for, and names those that were given.
func (e solverEntry) dropUnused(s *Settings) (dropped []string) {
	drop := func(flag string, given bool, clear func()) {
		if given && !strings.Contains(" "+e.takes+" ", " "+flag+" ") {
			dropped = append(dropped, "--"+flag)
			clear()
		}
	}
	drop("steps", s.Steps != 0, func() { s.Steps = 0 })
	drop("inner-steps", s.InnerSteps != 0, func() { s.InnerSteps = 0 })
	drop("sampler", s.Sampler != "", func() { s.Sampler = "" })
	drop("start", s.Start != "", func() { s.Start = "" })
	drop("step-size", s.StepSize != 0, func() { s.StepSize = 0 })
	drop("coupling", s.Coupling != 0, func() { s.Coupling = 0 })
	drop("output", s.Output != "", func() { s.Output = "" })
	drop("history-budget", s.HistoryBudget != 0, func() { s.HistoryBudget = 0 })
	drop("batch", s.Batch != 0, func() { s.Batch = 0 })
	return dropped
}

func buildPAPAL(s *Settings, game core.Game) core.Solver {
	switch dim := max(game.X.Dim(), game.Y.Dim()); {
	case !game.Regularised() && *s.Refine:
		s.Particles, s.Steps, s.HistoryBudget = cmp.Or(s.Particles, 500), cmp.Or(s.Steps, 200), cmp.Or(s.HistoryBudget, 512)
	case !game.Regularised():
		s.Steps = cmp.Or(s.Steps, 20_000) // the tolerance or the budget ends it
		if dim == 1 {
			s.Particles, s.HistoryBudget = cmp.Or(s.Particles, 640), cmp.Or(s.HistoryBudget, 768)
		}
	case dim <= 2:
		s.Particles = cmp.Or(s.Particles, 4000)
	default:
		s.Particles = cmp.Or(s.Particles, 2000)
	}
	// Cooling gains more from outer steps, and with no table an inner one costs M·B pairs.
	if (!game.Regularised() || max(game.X.Dim(), game.Y.Dim()) > 2) && s.Sampler == "" && s.Start == "" {
		s.InnerSteps = cmp.Or(s.InnerSteps, 4)
	}
	s.Sampler = cmp.Or(s.Sampler, "mala")
	inner, _ := sampler.New(s.Sampler, s.StepSize) // validate has checked the name
	a := core.PAPAL{Particles: s.Particles, Steps: s.Steps, InnerSteps: s.InnerSteps, Sampler: inner, Start: sampler.Start(s.Start),
		Coupling: s.Coupling, Output: core.Output(s.Output), HistoryBudget: s.HistoryBudget, NoTables: !s.Tables, Batch: s.Batch}.Resolved()
	s.Particles, s.InnerSteps, s.Start, s.Output, s.HistoryBudget = a.Particles, a.InnerSteps, string(a.Start), string(a.Output), a.HistoryBudget
	return a
}

func buildPaper(s *Settings, game core.Game) core.Solver {
	paper := core.Paper()
	s.Sampler, s.Start, s.Output = cmp.Or(s.Sampler, "ula"), cmp.Or(s.Start, string(paper.Start)), cmp.Or(s.Output, string(paper.Output))
	s.Particles, s.Coupling, s.HistoryBudget = cmp.Or(s.Particles, 1000), cmp.Or(s.Coupling, paper.Coupling), cmp.Or(s.HistoryBudget, paper.HistoryBudget)
	return buildPAPAL(s, game)
}
