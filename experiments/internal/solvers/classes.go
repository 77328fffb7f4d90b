package solvers

import (
	"slices"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments/internal/kit"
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
		{"regularised", games.Names(games.Regularised()), byGap},
		{"many-variables", kit.List("product:16,chain:8"), byGap},
		{"planted", kit.List("correlated:16,banana:8,two-wells:8"), byBias},
		{"radial", kit.List("radial:4,radial:16"), byBias},
	}
}

func yardstickOf(game string) yardstick {
	for _, class := range gameClasses() {
		if slices.Contains(class.games, game) {
			return class.error
		}
	}
	return byExploitability
}
