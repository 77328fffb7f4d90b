// Package facts finds out what is true of a game. The plan of a solve chooses its methods from these facts, which never change
// and owe nothing to the user's options.
package facts

import (
	"context"
	"slices"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/convex"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/internal/game/lineargame"
	"github.com/papal-go/papal/internal/game/proof"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// Facts describe one game.
type Facts struct {
	Game    core.Game
	Formula formula.Compiled // nil unless the payoff was compiled from one
	// Finite reports that both players have few enough points to solve the whole matrix.
	Finite bool
	Jumps  bool
	// Kinks reports a min, max or abs whose place for one player depends on the other.
	Kinks bool
	// Summands are the independent games whose sum an unregularised formula is. It is nil unless there are several.
	Summands []formula.Game
	// Groups are the sizes of the groups of each player's variables that share no term. They are nil for an
	// unregularised game, and where the payoff is taken whole.
	Groups [2][]int
	// Convex holds each player whose loss is convex. That can take long to recognise, so it is found when first asked for.
	Convex func() [2]*convex.Player
	// Linear is the game as a linear program, or nil. A small matrix does not count, and a linear game has no Summands.
	Linear *lineargame.Game
	// Large reports an unregularised game on bounded domains with many variables, and no structure that makes up for them.
	Large func() bool
}

// Of reads the facts off a game, and calls its payoff only to check a core.Written formula. If ctx ends before a convex player is
// recognised, that player counts as not convex.
func Of(ctx context.Context, game core.Game) (*Facts, error) {
	fields, err := core.NewFields(game, 1)
	if err != nil {
		return nil, err
	}
	written, err := formula.Of(game)
	if err != nil {
		return nil, err
	}
	f := &Facts{Game: game, Formula: formula.In(game), Finite: isSmallMatrix(game)}
	f.Jumps = core.HasJumps(game.Payoff) || written != nil && written.Jumps()
	if game.Regularised() {
		f.Groups = [2][]int{fields.Groups(core.X), fields.Groups(core.Y)}
	}
	f.Convex = sync.OnceValue(func() (players [2]*convex.Player) {
		const share = 0.3 // of the time that is left; a convex player is worth waiting for
		if f.Searchable() && !f.Jumps && !f.Finite {
			recognise := func(context.Context) ([2]*convex.Player, error) { return convex.Recognise(game, written), nil }
			players, _ = limits.Do(ctx, game.Ledger, share, recognise)
		}
		return players
	})
	if f.Formula != nil && f.Searchable() && !f.Finite {
		const share = 0.5 // of the time that is left; little else is needed after it
		find := func(ctx context.Context) (*lineargame.Game, error) { return lineargame.Find(ctx, game), nil }
		f.Linear, _ = limits.Do(ctx, game.Ledger, share, find)
	}
	if f.Formula != nil && f.Linear == nil {
		f.Kinks, f.Summands = f.Formula.Parsed().HasMovingKinks(), summandsOf(game, f.Formula)
	}
	f.Large = sync.OnceValue(f.isLarge)
	return f, nil
}

func (f *Facts) isLarge() bool {
	if !f.Searchable() || !large.Is(f.Game) || !large.Applies(f.Game) || f.Finite || f.Jumps || f.Summands != nil || f.Linear != nil {
		return false
	}
	for _, p := range runs.Players {
		if f.Formula != nil && f.Game.Domain(p).Freedom() > 1 && f.Formula.Shape(p).Apart {
			return false
		}
	}
	prover, err := proof.New(f.Game)
	return f.Convex() == [2]*convex.Player{} && (err != nil || !prover.Applies())
}

// isSmallMatrix reports a game whose matrix takes at most 64 MiB, and about ten seconds to solve.
func isSmallMatrix(game core.Game) bool {
	const mostEntries, mostWork = 1 << 23, 1e10
	rows, columns := game.X.Count(), game.Y.Count()
	coordinates := rows*float64(game.X.Dim()) + columns*float64(game.Y.Dim())
	return max(rows*columns, coordinates) <= mostEntries && rows*columns*min(rows, columns) <= mostWork
}

// summandsOf leaves a regularised sum whole, since PAPAL already samples its groups apart. A constraint may tie two summands together.
func summandsOf(game core.Game, compiled formula.Compiled) []formula.Game {
	if game.Regularised() || game.X.Constrained() || game.Y.Constrained() || max(game.X.Dim(), game.Y.Dim()) == 1 {
		return nil
	}
	games := compiled.Parsed().Games()
	if len(games) < 2 {
		return nil
	}
	return games
}

// Searchable reports an unregularised game on bounded domains, whose answers are judged by best responses.
func (f *Facts) Searchable() bool { return !f.Game.Regularised() && f.Game.Bounded() }

// FitsGrids reports a regularised game that quadrature can solve: it has no jumps, and each player has at most two continuous variables
// and a few whole numbers.
func (f *Facts) FitsGrids() bool {
	return f.Game.Regularised() && !f.Jumps && quadrature.Covers(f.Game.X, f.Game.Y)
}

// ByTerms reports a regularised payoff that is kept term by term.
func (f *Facts) ByTerms() bool { return f.Groups[core.X] != nil || f.Groups[core.Y] != nil }

// Coupled is the most variables of one player that share terms in a regularised game. It is 0 in an unregularised one.
func (f *Facts) Coupled() (most int) {
	for _, p := range runs.Players {
		if f.Groups[p] != nil {
			most = max(most, slices.Max(f.Groups[p]))
		} else if f.Game.Regularised() {
			most = max(most, f.Game.Domain(p).Dim())
		}
	}
	return most
}
