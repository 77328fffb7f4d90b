// Package typed reads a game as it is given on a command line.
package typed

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/solve"
)

// Game is the flags that give a game.
type Game struct {
	solve.Problem
	File   string   // holds the payoff
	Params []string // each is NAME=VALUE
	Table  string   // the file of a matrix game, or its entries as --param takes them
}

// Read parses the parameters and reads the files.
func (g Game) Read() (solve.Problem, error) {
	problem, err := g.read()
	if err != nil {
		return problem, err
	}
	return problem.Settled()
}

func (g Game) read() (problem solve.Problem, err error) {
	const mostBytes = 1 << 20 // far more than the longest formula that is allowed
	problem = g.Problem
	problem.Params, err = solve.ParseParams(g.Params)
	switch {
	case err != nil:
		return problem, fmt.Errorf("--param %w", err)
	case len(slices.DeleteFunc([]string{g.Payoff, g.File, g.Game, g.Table}, func(given string) bool { return given == "" })) != 1:
		return problem, errors.New("give exactly one of --payoff, --payoff-file, --matrix and --game")
	case g.Table != "":
		problem.Matrix, err = readMatrix(g.Table)
		return problem, err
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

// readMatrix takes a text for a path, unless it can only be entries.
func readMatrix(text string) (*games.Param, error) {
	_, missing := os.Stat(text)
	isEntries := strings.ContainsAny(text[:1], "@[{") || strings.Contains(text, ";")
	if missing == nil || !isEntries {
		text = "@" + text
	}
	matrix, err := solve.ParseParam(text)
	if err != nil {
		return nil, fmt.Errorf("--matrix: %w", err)
	}
	return &matrix, nil
}
