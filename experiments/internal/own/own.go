// Package own lets a study run on a user's game, which is given by the flags of "papal solve".
package own

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/typed"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

// Flags are those that give a game. Files are read and λs picked before any run, so that a row says all of what it ran on.
type Flags struct {
	Payoff     string  `col:"payoff"`
	PayoffFile string  `col:"payoff_file"` // always empty, once its text is the payoff
	Params     string  `col:"param"`       // in JSON
	XDomain    string  `col:"x_domain"`
	YDomain    string  `col:"y_domain"`
	Lambda1    float64 `col:"lambda1"`
	Lambda2    float64 `col:"lambda2"`
	// Each player's constraints are joined by "and".
	XConstraint string `col:"x_constraint"`
	YConstraint string `col:"y_constraint"`
}

// Axes has one for each of the Flags.
func Axes() []study.Axis {
	text := func(name, help string) study.Axis {
		return study.Axis{Name: name, Help: help, Values: []string{""}, Whole: true}
	}
	return []study.Axis{
		text("payoff", "your own game's formula"),
		text("payoff_file", "a file that holds it"),
		text("param", "a NAME=VALUE for the formula, as in papal solve; repeat it"),
		text("x_domain", "x's domain, as in papal solve"),
		text("y_domain", "y's domain"),
		kit.Number("lambda1", "λ1 of your game; picked unless given", "0", "", 0, 1e300),
		kit.Number("lambda2", "λ2, likewise", "0", "", 0, 1e300),
		text("x_constraint", "a linear constraint on x, as in papal solve; repeat it"),
		text("y_constraint", "one on y"),
	}
}

// Build makes the game.
func (g Flags) Build() (core.Game, error) {
	problem := solve.Problem{Payoff: g.Payoff, XDomain: g.XDomain, YDomain: g.YDomain}
	if g.XConstraint != "" {
		problem.XConstraints = []string{g.XConstraint}
	}
	if g.YConstraint != "" {
		problem.YConstraints = []string{g.YConstraint}
	}
	if g.Params != "" {
		if err := json.Unmarshal([]byte(g.Params), &problem.Params); err != nil {
			return core.Game{}, fmt.Errorf("the param column: %w", err)
		}
	}
	game, err := typed.Build(problem)
	game.Lambda1, game.Lambda2 = g.Lambda1, g.Lambda2
	return game, err
}

// IsGiven reports that the typed flags hold a user's game.
func IsGiven(flags map[string][]string) bool {
	return flags["payoff"] != nil || flags["payoff_file"] != nil
}

// Name stands in a study's game column for the user's game.
const Name = "own"

// Need says which games a study gives λs that were not typed.
type Need bool

// A study of samplers needs them Always. Solvers need them only IfUnbounded.
const Always, IfUnbounded Need = true, false

// Adjust turns the flags of a user's game into the one value of each of its axes, and returns the game. Without one, it only
// refuses the flags that need it.
func Adjust(flags map[string][]string, need Need) (core.Game, error) {
	given := IsGiven(flags)
	for _, axis := range Axes() {
		flag := "--" + strings.ReplaceAll(axis.Name, "_", "-")
		if !given && flags[axis.Name] != nil {
			return core.Game{}, fmt.Errorf("%s needs --payoff or --payoff-file", flag)
		}
		if len(flags[axis.Name]) > 1 && !slices.Contains([]string{"param", "x_constraint", "y_constraint"}, axis.Name) {
			return core.Game{}, fmt.Errorf("%s takes one value", flag)
		}
	}
	if !given {
		return core.Game{}, nil
	}
	problem, err := typed.Game{
		Problem: solve.Problem{
			Payoff:       cmp.Or(flags["payoff"]...),
			XDomain:      cmp.Or(flags["x_domain"]...),
			YDomain:      cmp.Or(flags["y_domain"]...),
			XConstraints: flags["x_constraint"],
			YConstraints: flags["y_constraint"],
		},
		File:   cmp.Or(flags["payoff_file"]...),
		Params: flags["param"],
	}.Read()
	if err != nil {
		return core.Game{}, err
	}
	game, err := gameWithLambdas(problem, flags, need)
	if err != nil {
		return core.Game{}, err
	}
	set := func(axis string, value any) { flags[axis] = []string{fmt.Sprint(value)} }
	set("payoff", problem.Payoff)
	set("payoff_file", "")
	set("x_constraint", strings.Join(problem.XConstraints, " and "))
	set("y_constraint", strings.Join(problem.YConstraints, " and "))
	set("lambda1", game.Lambda1)
	set("lambda2", game.Lambda2)
	if len(problem.Params) == 0 {
		return game, nil
	}
	params, err := json.Marshal(problem.Params)
	set("param", string(params))
	return game, err
}

func gameWithLambdas(problem solve.Problem, flags map[string][]string, need Need) (core.Game, error) {
	game, err := typed.Build(problem)
	if err != nil {
		return game, err
	}
	var lambdas [2]*float64
	for i, name := range []string{"lambda1", "lambda2"} {
		if flags[name] == nil {
			continue
		}
		value, err := strconv.ParseFloat(flags[name][0], 64)
		if err != nil {
			return game, fmt.Errorf("--%s: %.40q is not a number", name, flags[name][0])
		}
		lambdas[i] = &value
	}
	isPositive := func(lambda *float64) bool { return lambda != nil && *lambda != 0 }
	if need == IfUnbounded && game.Bounded() && !slices.ContainsFunc(lambdas[:], isPositive) {
		return game, nil
	}
	game, _, err = solve.Regularise(game, lambdas[0], lambdas[1])
	return game, err
}
