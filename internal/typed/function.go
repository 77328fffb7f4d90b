package typed

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/solve"
)

// functionMark begins the payoff's text where a function stands in place of a formula. No formula begins so.
const functionMark = "<function "

// Binder gives a game on some domains its payoff. The notes say what it has found out about that.
type Binder func(domains core.Game) (game core.Game, notes []string, err error)

// loan is a function that another program computes.
type loan struct {
	bind  Binder
	dims  [2]int // of a domain that has no count
	once  sync.Once
	game  core.Game
	notes []string
	err   error
}

// current is the function of the task that this process serves. A study takes only text, so it must find the function here.
var current atomic.Pointer[loan]

// Return forgets the function that was lent.
func Return() { current.Store(nil) }

// Lend makes a function known, and returns the text that stands for it as a payoff.
func Lend(name string, dims [2]int, bind Binder) (payoff string) {
	current.Store(&loan{bind: bind, dims: [2]int{max(dims[0], 1), max(dims[1], 1)}})
	return functionMark + name + ">"
}

// Build is solve.Problem.Build, for a formula, a named game or the function that was lent.
func Build(problem solve.Problem) (core.Game, error) { return build(problem, nil) }

func build(problem solve.Problem, ledger *limits.Ledger) (core.Game, error) {
	isLent := strings.HasPrefix(problem.Payoff, functionMark)
	lent := current.Load()
	if isLent && lent == nil {
		return core.Game{}, errors.New("the payoff is a function, which only the program that has it can compute")
	}
	if !isLent {
		game, err := problem.Build()
		game.Ledger = ledger
		return game, err
	}
	problem.Payoff = ""
	domains, err := problem.Domains(lent.dims)
	if err != nil {
		return core.Game{}, err
	}
	game := core.Game{X: domains[core.X], Y: domains[core.Y], Ledger: ledger}
	lent.once.Do(func() { lent.game, lent.notes, lent.err = lent.bind(game) })
	return lent.game, lent.err
}

// Opened is a game that was read and built under the limits of some options. What that has used of them stays used.
type Opened struct {
	Problem solve.Problem
	Game    core.Game
}

// Open starts the clock, reads the flags' files, and builds the game.
func (g Game) Open(ctx context.Context, options solve.Options) (Opened, error) {
	ledger := limits.New(time.Now(), options.TimeLimit, options.MaxPairs)
	return limits.Before(ctx, ledger, "the payoff was read and compiled", func() (Opened, error) {
		problem, err := g.Read()
		if err != nil {
			return Opened{}, terminal.Usage(err)
		}
		game, err := build(problem, ledger)
		return Opened{problem, game}, err
	})
}

// Solve is solve.Solve, with the problem named in the summary.
func (o Opened) Solve(ctx context.Context, options solve.Options) (solve.Result, error) {
	result, err := solve.Solve(ctx, o.Game, options)
	domains := result.Settings.Problem
	result.Settings.Problem = o.Problem
	result.Settings.XDomain, result.Settings.YDomain = domains.XDomain, domains.YDomain
	lent := current.Load()
	if lent != nil {
		result.Notes = slices.Concat(lent.notes, result.Notes)
	}
	return result, err
}
