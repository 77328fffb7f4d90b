package solve

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/check"
)

var registry = check.Registry[Method]{Kind: "solver"}

func init() {
	check.BuiltIn(
		Register(papal),
		Register(papalAsPublished),
		Register(wfrda),
		Register(cpmp),
		Register(adamSwarm),
		Register(doubleOracle),
		Register(gridLP),
		Register(bestOfN),
		Register(lda),
		Register(twoScaleDA),
		Register(mflag),
		Register(mflabr),
		Register(grid),
	)
}

// Kind is a class of games.
type Kind int

// The kinds of game that a solver may claim.
const (
	Both Kind = iota // regularised ones, and unregularised ones on bounded domains
	Regularised
	Unregularised
)

func (k Kind) String() string { return [...]string{"both", "regularised", "unregularised"}[k] }

// Method is a solver as the registry knows it.
type Method struct {
	Name     string // lower-case letters, digits and hyphens
	About    string
	Solves   Kind
	Settings []AnySetting
	// New builds the solver from its settings.
	New func(*Setup) (core.Solver, error)
	// Tuning, if not nil, readies a setup for the league, and returns the dials to try.
	Tuning func(*Setup) []Dial

	// cools marks PAPAL, which on an unregularised game would go on lowering λ2 for ever.
	// Its cloud is a start, so it is cut short, thinned and refined unasked.
	cools bool
	// anneals marks a solver whose steps shrink to nothing over its whole run, so that its last answer is its best.
	anneals bool
}

var (
	settingName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)
	// takenNames are the other flags and columns of solve and of a sweep.
	takenNames = []string{
		"payoff", "payoff-file", "game", "param", "params", "x-domain", "y-domain", "x-constraint", "y-constraint",
		"lambda1", "lambda2",
		"solver", "refine", "tol", "time-limit", "max-evaluations", "seed", "seeds", "workers", "out", "json",
		"help", "status", "error", "value", "lower", "upper", "gap", "exploitability", "evaluations", "seconds",
	}
)

// Register adds a solver to [Solve], the command line, sweep files and the league.
func Register(m Method) error {
	if m.New == nil || m.Solves < Both || m.Solves > Unregularised {
		return fmt.Errorf("the solver %q needs a New, and one of the Kinds as its Solves", m.Name)
	}
	for _, setting := range m.Settings {
		d := setting.Describe()
		if !settingName.MatchString(d.Name) || slices.Contains(takenNames, d.Name) {
			return fmt.Errorf("the solver %s cannot have a setting named %q", m.Name, d.Name)
		}
		shared := findSetting(AllSettings(), d.Name)
		if shared != nil && shared.Describe().Type != d.Type {
			return fmt.Errorf("the setting %s of %s must be of type %s, as it is for other solvers", d.Name, m.Name,
				shared.Describe().Type)
		}
	}
	return registry.Add(m.Name, m)
}

// Methods lists the registered solvers.
func Methods() []Method { return registry.All() }

// MethodNames lists their names.
func MethodNames() []string { return registry.Names() }

// LookupMethod finds a solver by name.
func LookupMethod(name string) (Method, error) { return registry.Lookup(name) }

// AllSettings lists the settings of all solvers, each name once.
func AllSettings() (all []AnySetting) {
	for _, m := range Methods() {
		for _, setting := range m.Settings {
			if findSetting(all, setting.Describe().Name) == nil {
				all = append(all, setting)
			}
		}
	}
	return all
}

func findSetting(settings []AnySetting, name string) AnySetting {
	for _, setting := range settings {
		if setting.Describe().Name == name {
			return setting
		}
	}
	return nil
}

func (m Method) applies(game core.Game) error {
	switch {
	case m.Solves == Unregularised && game.Regularised():
		return fmt.Errorf("%w: %s solves unregularised games, and this one has lambda2 = %g", core.ErrNotApplicable,
			m.Name, game.Lambda2)
	case !game.Regularised() && m.needsLambda(game):
		return fmt.Errorf("%w: %s needs a positive lambda2 for this game", core.ErrNotApplicable, m.Name)
	}
	return nil
}

func (m Method) needsLambda(game core.Game) bool {
	return m.Solves == Regularised || m.Solves == Both && !game.Bounded()
}
