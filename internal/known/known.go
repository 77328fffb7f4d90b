// Package known draws from the equilibria of the catalogue's games, and measures how far an answer is from them.
package known

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/planted"
	"github.com/papal-go/papal/internal/game/radial"
	"github.com/papal-go/papal/internal/space/quadrature"
	"github.com/papal-go/papal/internal/space/targets"
	"github.com/papal-go/papal/metrics"
)

// Equilibrium is that of a regularised game, where independent draws can be had.
type Equilibrium struct {
	draw   drawer
	rulers func() [2]ruler
}

type drawer func(p core.Player, n int, seed uint64) cloud.Cloud

// Has reports whether [Of] knows a game of the catalogue.
func Has(name string) bool {
	family, _, _ := strings.Cut(name, ":")
	return slices.Contains(games.PlantedNames(), family) || family == "radial" || family == "coupled" || lineOf(family).Line != ""
}

// lineOf is the family of copies with a name. A game on the line is a family of its own. Any other name gives no Line.
func lineOf(name string) games.Family {
	for _, family := range games.Families() {
		if family.Name == name {
			return family
		}
	}
	if slices.Contains(lineNames(), name) {
		return games.Family{Line: name}
	}
	return games.Family{}
}

var lineNames = sync.OnceValue(func() []string { return games.Names(games.Regularised()) })

// Of is the equilibrium of a game of the catalogue, at its own λs. The error is core.ErrNotApplicable if it cannot be drawn from.
func Of(name string) (*Equilibrium, error) {
	entry, err := games.Lookup(name)
	if err != nil {
		return nil, err
	}
	if !Has(name) {
		return nil, fmt.Errorf("%w: there are no exact draws from the equilibrium of %s", core.ErrNotApplicable, name)
	}
	family, _, _ := strings.Cut(name, ":")
	draw, err := drawerOf(family, entry.Game)
	if err != nil {
		return nil, err
	}
	e := &Equilibrium{draw: draw}
	e.rulers = sync.OnceValue(func() [2]ruler { return [2]ruler{e.newRuler(core.X), e.newRuler(core.Y)} })
	return e, nil
}

// Draw is n independent draws from a player's strategy.
func (e *Equilibrium) Draw(p core.Player, n int, seed uint64) cloud.Cloud {
	return e.draw(p, n, uint64(kernel.Key(seed).Named("exact").With(int(p))))
}

// DrawBoth is n draws for each player.
func (e *Equilibrium) DrawBoth(n int, seed uint64) core.Answer {
	return core.Answer{X: e.Draw(core.X, n, seed), Y: e.Draw(core.Y, n, seed)}
}

func drawerOf(family string, game core.Game) (drawer, error) {
	dim := game.X.Dim()
	switch {
	case family == "radial":
		return radial.Solve(dim).Draw, nil
	case family == "coupled":
		strategies := planted.CoupledOf(dim).Strategies
		return func(p core.Player, n int, seed uint64) cloud.Cloud { return strategies[p].Draw(n, seed) }, nil
	case slices.Contains(games.PlantedNames(), family):
		target := targets.Families()[slices.Index(games.PlantedNames(), family)].New(dim)
		opponent := planted.Diagonal{Means: []float64{planted.Opponent.Mean}, Spreads: []float64{math.Sqrt(planted.Opponent.Variance)}}
		draws := [2]func(int, uint64) cloud.Cloud{target.Draw, opponent.Draw}
		return func(p core.Player, n int, seed uint64) cloud.Cloud { return draws[p](n, seed) }, nil
	}
	return copiesDrawer(lineOf(family), game)
}

// copiesDrawer draws each copy of the game on the line from its grid reference, and takes them back to the game's coordinates.
func copiesDrawer(family games.Family, game core.Game) (drawer, error) {
	line, err := games.Lookup(family.Line)
	if err != nil {
		return nil, err
	}
	reference, err := metrics.GridReference(context.Background(), line.Game, 1) // its user may share it, so no one run may cancel it
	if err != nil {
		return nil, err
	}
	dim := game.X.Dim()
	identity := kernel.NewMatrix(dim, dim)
	for k := range dim {
		identity.Row(k)[k] = 1
	}
	var fromCopies [2]mat.Dense
	for p := range fromCopies {
		toCopies := family.Copies(game, core.Player(p), cloud.Cloud{Dim: dim, Points: identity.Data})
		if err := fromCopies[p].Inverse(mat.NewDense(dim, dim, toCopies.Points)); err != nil {
			return nil, err
		}
	}
	return func(p core.Player, n int, seed uint64) cloud.Cloud {
		copies := quadrature.DrawOnLine(reference.Strategies[p], n*dim, kernel.Key(seed))
		points := kernel.NewMatrix(n, dim)
		kernel.MulAdd(points, kernel.Dense(copies, n, dim), kernel.Dense(fromCopies[p].RawMatrix().Data, dim, dim))
		return cloud.Cloud{Dim: dim, Points: points.Data}
	}, nil
}
