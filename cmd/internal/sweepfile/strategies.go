package sweepfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/base/kernel"
	language "github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

// keepColumn is "true" in a sweep that keeps every strategy whole. No parameter can have its name.
const keepColumn = "keep-strategies"

// Coordinate is a row of strategies.csv: one coordinate of one atom. Both are counted from 1.
type Coordinate struct {
	Player     string  `col:"player"`
	Atom       int     `col:"atom"`
	Weight     float64 `col:"weight"`
	Coordinate int     `col:"coordinate"`
	Position   float64 `col:"position"`
}

// keptStrategies is both strategies, if the sweep asks for them. Otherwise it is what a figure needs: where a game has parameters,
// a few atoms of each player that has one variable.
func keptStrategies(cells study.Cells, result solve.Result) (rows []Coordinate) {
	const drawn = 100 // atoms; more would merge into a line
	for _, p := range []core.Player{core.X, core.Y} {
		strategy := result.Strategy(p)
		switch {
		case cells[keepColumn] != "":
		case cells[paramsColumn] != "" && strategy.Dim == 1:
			strategy = strategy.Thin(drawn, 1)
		default:
			continue
		}
		for i, z := range strategy.Points {
			atom := i / strategy.Dim
			rows = append(rows, Coordinate{p.String(), atom + 1, strategy.Weight(atom), i%strategy.Dim + 1, z})
		}
	}
	return rows
}

// atomPanels draw the atoms of each player with one variable against a parameter, with a panel for each setting of the other axes.
func atomPanels(game []row, along string) (panels []figures.Panel) {
	axis, position := axisOf(game, along)
	for _, group := range overseeds.GroupBy(game, settingBeside(game, along)) {
		for _, player := range []string{"x", "y"} {
			dots, isLine := figures.Dots{Name: "atoms (area shows weight)"}, true
			for _, r := range group {
				for _, c := range r.Measured.Strategies {
					if c.Player == player {
						isLine = isLine && c.Coordinate == 1
						dots.X, dots.Y, dots.Weights = append(dots.X, position(r)), append(dots.Y, c.Position), append(dots.Weights, c.Weight)
					}
				}
			}
			if isLine && dots.X != nil {
				kernel.Scale(dots.Weights, 1/float64(len(group)))
				title := strings.TrimSuffix(fmt.Sprint(group[0].Params.Cells["game"], ", ", settingBeside(game, along)(group[0])), ", ")
				panels = append(panels, figures.Panel{Title: title, X: axis, Y: playerAxis(group[0], player, dots.Y), Dots: []figures.Dots{dots}})
			}
		}
	}
	return panels
}

// playerAxis spans the player's domain, if that is the same for every parameter, so that rounding does not fill the panel.
func playerAxis(r row, player string, positions []float64) figures.Axis {
	const margin = 0.08 // of the span, for the largest markers
	lo, hi := kernel.Bounds(positions)
	if domain, err := solve.ParseDomain(r.Params.Cells[player+"_domain"], 1); err == nil && domain.Bounded() {
		lo, hi = min(lo, domain.Range(0).Lo), max(hi, domain.Range(0).Hi)
	}
	room := margin * max(hi-lo, 1e-6*math.Abs(hi), 1e-9)
	return figures.Axis{Label: player, Min: lo - room, Max: hi + room}
}

// axisOf places runs along a column: by its numbers, or in turn if it holds anything else.
func axisOf(game []row, along string) (axis figures.Axis, position func(row) float64) {
	axis.Label = along
	var values []string
	for _, same := range overseeds.GroupBy(game, func(r row) string { return r.Params.Cells[along] }) {
		values = append(values, same[0].Params.Cells[along])
	}
	isText := func(cell string) bool {
		_, err := language.Constant(cell)
		return err != nil
	}
	if slices.ContainsFunc(values, isText) {
		axis.Categories = values
		return axis, func(r row) float64 { return float64(slices.Index(values, r.Params.Cells[along])) }
	}
	return axis, func(r row) float64 {
		number, _ := language.Constant(r.Params.Cells[along])
		return number
	}
}

// settingBeside names a run by the other columns that vary.
func settingBeside(game []row, along string) func(row) string {
	others := slices.DeleteFunc(varying(game), func(column string) bool { return column == along })
	return func(r row) string {
		var parts []string
		for _, column := range others {
			parts = append(parts, column+"="+r.Params.Cells[column])
		}
		return strings.Join(parts, ", ")
	}
}
