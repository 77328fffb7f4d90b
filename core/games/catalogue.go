// Package games is a catalogue of games with known answers, and the payoffs to build
// more from. x minimises in all of them.
package games

import (
	"fmt"
	"slices"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/check"
)

// Entry is a named game, with what is known of its equilibrium.
type Entry struct {
	Name    string
	About   string // its formula, or a description
	Formula string // its payoff, if a short formula gives it
	Game    core.Game
	Known   *Known // nil when nothing is
	Source  string // where it was published, if that is known
}

// Known describes an equilibrium.
type Known struct {
	Value     float64 // E f
	Precision float64 // half a unit in Value's last known digit; 0 if it is exact
	Range     float64 // max f − min f, for an unregularised game
	// Mean and Variance are of each player's first coordinate, for a regularised game.
	Mean, Variance [2]float64
}

// catalogue is built at its first use, since compiling its formulas takes time.
var catalogue = sync.OnceValue(func() *check.Registry[Entry] {
	registry := &check.Registry[Entry]{Kind: "game"}
	for _, entry := range slices.Concat(
		Regularised(),
		Literature(),
		[]Entry{quadraticEntry(), rotatedEntry(), fourierEntry(), locationEntry(), landscapeEntry()},
		familyEntries(),
		Classics(),
		sphereEntries(),
		[]Entry{digitsEntry()},
	) {
		check.BuiltIn(registry.Add(entry.Name, entry))
	}
	return registry
})

// Register adds a game to the catalogue, and so to the command line and to sweep files.
func Register(entry Entry) error {
	if err := entry.Game.Validate(); err != nil {
		return fmt.Errorf("the game %s: %w", entry.Name, err)
	}
	return catalogue().Add(entry.Name, entry)
}

// All is the catalogue.
func All() []Entry {
	entries := catalogue().All()
	for i := range entries {
		entries[i] = entries[i].copied()
	}
	return entries
}

// copied keeps a caller's changes out of the catalogue.
func (e Entry) copied() Entry {
	if e.Known != nil {
		e.Known = new(*e.Known)
	}
	return e
}

// Names lists the entries' names.
func Names(entries []Entry) []string {
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name
	}
	return names
}

// Lookup finds a game in the catalogue, or one of a [Family] by NAME:d.
func Lookup(name string) (Entry, error) {
	if entry, sized, err := lookupSized(name); sized {
		return entry, err
	}
	entry, err := catalogue().Lookup(name)
	return entry.copied(), err
}

// must unwraps what is built from this package's own constants.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
