package solve_test

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/solve"
)

// paced is a solver that only remembers its settings.
type paced struct {
	baselines.BestOfN
	pace float64
	kind string
}

func TestTuningWidensAUsersDials(t *testing.T) {
	pace := solve.Setting[float64]{Name: "pace", Min: 1e-9, Max: 100}
	kind := solve.Setting[string]{Name: "kind", Choices: func() []string { return []string{"a", "b", "c", "d"} }}
	method := solve.Method{
		Settings: []solve.AnySetting{pace, kind},
		New:      func(s *solve.Setup) (core.Solver, error) { return paced{pace: pace.Get(s), kind: kind.Get(s)}, nil },
		Tuning:   func(*solve.Setup) []solve.Dial { return []solve.Dial{pace.Dial(1, 2), kind.Dial("a")} },
	}
	for _, c := range []struct {
		best   float64
		label  string
		atEdge []string
	}{{32, "pace 32; kind d", nil}, {1000, "pace 64; kind d", []string{"pace"}}} {
		score := func(candidate solve.Candidate, _ float64) (float64, error) {
			s := candidate.Solver.(paced)
			if s.kind == "b" {
				return 0, core.ErrDiverged
			}
			return math.Abs(math.Log(s.pace/c.best)) + float64('e'-s.kind[0]), nil
		}
		tuned := testkit.Must(method.Tune(solve.Contest{Game: named("townsend"), Budget: 1, Trials: 50, Score: score}))
		if tuned.Label != c.label || !slices.Equal(tuned.AtEdge, c.atEdge) {
			t.Errorf("it chose %q, with %v at an edge", tuned.Label, tuned.AtEdge)
		}
	}
}

// An entrant must not be held back by a setting that tuning never turns.
func TestTuningTurnsEverySettingThatASolverHas(t *testing.T) {
	// The budget sets the steps, no game of the league has data, and step-size is turned. Quantiles make an entrant of their own.
	held := map[string]string{
		"mfl-ag":        "steps quantiles",
		"mfl-abr":       "steps quantiles",
		"papal":         "steps batch step-scale quantiles",
		"papal-paper":   "steps batch sampler start joint quantiles precondition step-scale coupling output history-budget recency", // as published
		"wfr-da":        "steps weight-step move-step move-step-y updates spread merge",                                             // its paces are turned; the rest is for the paper's figures
		"double-oracle": "steps particles",
	}
	for _, name := range strings.Fields("papal papal-paper wfr-da cp-mp double-oracle l-da mfl-ag mfl-abr") {
		method, game := testkit.Must(solve.LookupMethod(name)), named("townsend")
		if method.Solves != solve.Unregularised {
			game = named("product:2")
		}
		turned := map[string]map[string]bool{}
		score := func(candidate solve.Candidate, _ float64) (float64, error) {
			for position := range strings.SplitSeq(candidate.Label, "; ") {
				setting, value, _ := strings.Cut(position, " ")
				if turned[setting] == nil {
					turned[setting] = map[string]bool{}
				}
				turned[setting][value] = true
			}
			return 1, nil
		}
		testkit.Must(method.Tune(solve.Contest{Game: game, Budget: 1e6, Trials: 100, Score: score}))
		for _, setting := range method.Settings {
			flag := setting.Describe().Name
			if flag == solve.FitField.Name { // it too makes an entrant of its own
				continue
			}
			if len(turned[flag]) < 2 && !slices.Contains(strings.Fields(cmp.Or(held[name], "steps")), flag) {
				t.Errorf("%s's %s is never turned", name, flag)
			}
		}
	}
}
