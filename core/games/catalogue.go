// Package games is a catalogue of games with known answers, and the payoffs to build
// more from. x minimises in all of them.
package games

import (
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/formula"
	"github.com/papal-go/papal/internal/suggest"
)

// Entry is a named game, with what is known of its equilibrium.
type Entry struct {
	Name    string
	About   string // its formula, or a description
	Formula string // its payoff, if a short formula gives it
	Game    core.Game
	Known   *Known // nil when nothing is
}

// Known describes an equilibrium.
type Known struct {
	Value     float64 // E f
	Precision float64 // half a unit in Value's last known digit; 0 if it is exact
	Range     float64 // max f − min f, for an unregularised game
	// Mean and Variance are of each player's first coordinate, for a regularised game.
	Mean, Variance [2]float64
}

// All is the catalogue.
func All() []Entry {
	return append(append(Regularised(), Literature()...), quadraticEntry(), rotatedEntry(), fourierEntry(), locationEntry(), landscapeEntry())
}

// Names lists the entries' names.
func Names(entries []Entry) []string {
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name
	}
	return names
}

// Lookup finds a game in the catalogue.
func Lookup(name string) (Entry, error) {
	all := All()
	for _, entry := range all {
		if entry.Name == name {
			return entry, nil
		}
	}
	return Entry{}, suggest.Unknown("game", name, Names(all))
}

// Formula is the unregularised game with a payoff written in x1…xm and y1…yn, such
// as "x^2 - 2*x*y". Its gradients are automatic and its fields vectorised. The
// syntax is in docs/command-line.md.
func Formula(payoff string, x, y cloud.Domain) (core.Game, error) {
	parsed, err := formula.Parse(payoff)
	if err != nil {
		return core.Game{}, err
	}
	compiled, err := parsed.Payoff(x, y)
	return core.Game{Payoff: compiled, X: x, Y: y}, err
}

// must unwraps what is built from this package's own constants.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
