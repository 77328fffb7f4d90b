package solvers

import (
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/known"
	"github.com/papal-go/papal/internal/output/overseeds"
)

const fourierGame = "fourier"

// yardstick is the error that a class is judged by. Its value is the label of an axis.
type yardstick string

const (
	byExploitability yardstick = "exploitability / range"
	byGap            yardstick = "gap / lambda2, a variable"
	// byBias is for games with a known equilibrium, where a gap would see little of what a sampler gets wrong.
	byBias yardstick = "worst squared bias"
)

// gameClass is games that are ranked together.
type gameClass struct {
	name  string
	games []string
	error yardstick
}

func gameClasses() []gameClass {
	return []gameClass{
		{"literature", games.Names(games.Literature()), byExploitability},
		{fourierGame, []string{fourierGame}, byExploitability},
		{"simplices", kit.List("blotto-smooth,nie-cyclic"), byExploitability},
		{"spheres", kit.List("sphere-3,sphere-4,sphere-10"), byExploitability},
		{"jumps", kit.List("silent-duel,silverman"), byExploitability},
		{"convex", kit.List("minimax-estimator,optimal-design"), byExploitability},
		{"one-variable", games.Names(games.Regularised()), byGap},
		{"many-variables", kit.List("product:16,chain:8"), byGap},
		{"planted", kit.List("correlated:16,banana:8,two-wells:8"), byBias},
		{"radial", kit.List("radial:4,radial:16"), byBias},
		{"coupled", kit.List("coupled:4,coupled:8"), byBias},
	}
}

func leagueGames() (names []string) {
	for _, class := range gameClasses() {
		names = append(names, class.games...)
	}
	return names
}

// yardstickOf takes any game. One that is not in the league is judged by its bias where it can be, if it has several variables.
func yardstickOf(name string, game core.Game) yardstick {
	for _, class := range gameClasses() {
		if slices.Contains(class.games, name) {
			return class.error
		}
	}
	switch {
	case !game.Regularised():
		return byExploitability
	case known.Has(name) && game.X.Dim() > 1:
		return byBias
	}
	return byGap
}

// classesOf lists the classes that have rows. A game that is not in the league is a class of its own.
func classesOf(rows []Row) (classes []gameClass) {
	classes = kit.Where(gameClasses(), func(c gameClass) bool { return len(c.rows(rows)) > 0 })
	inLeague := leagueGames()
	others := kit.Where(rows, func(r Row) bool { return r.Finished() && !slices.Contains(inLeague, r.Params.Game) })
	for _, problem := range overseeds.GroupBy(others, problemName) {
		name, measured := problem[0].Params.Game, problem[0].Measured
		class := gameClass{strings.ReplaceAll(name, ":", "-") + "-game", []string{name}, byBias}
		if measured.Exploitability != nil {
			class.error = byExploitability
		} else if measured.Gap != nil {
			class.error = byGap
		}
		classes = append(classes, class)
	}
	return classes
}

func (c gameClass) rows(all []Row) []Row {
	return kit.Where(all, func(r Row) bool { return slices.Contains(c.games, r.Params.Game) })
}
