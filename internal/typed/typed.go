// Package typed reads a game as it is given on a command line.
package typed

import (
	"errors"
	"fmt"
	"strings"

	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/solve"
)

// Game is the flags that give a game.
type Game struct {
	solve.Problem
	File   string   // holds the payoff
	Params []string // each is NAME=VALUE
}

// Read parses the parameters and reads the files.
func (g Game) Read() (problem solve.Problem, err error) {
	const mostBytes = 1 << 20 // far more than the longest formula that is allowed
	problem = g.Problem
	problem.Params, err = solve.ParseParams(g.Params)
	switch {
	case err != nil:
		return problem, fmt.Errorf("--param %w", err)
	case (g.File == "") == (g.Payoff+g.Game == ""), g.Payoff != "" && g.Game != "":
		return problem, errors.New("give exactly one of --payoff, --payoff-file and --game")
	case g.File == "":
		return problem, nil
	}
	text, err := files.ReadText(g.File, mostBytes)
	if err != nil {
		return problem, fmt.Errorf("--payoff-file: %w", err)
	}
	problem.Payoff = strings.TrimRight(text, " \t\n")
	if problem.Payoff == "" {
		return problem, fmt.Errorf("--payoff-file: %s is empty", g.File)
	}
	return problem, nil
}
