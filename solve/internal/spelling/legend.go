package spelling

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/game/formula"
)

// Legend names a game's coordinates and choices after the tables that they index, and notes the entries that no index reaches.
func Legend(game core.Game, params games.Params, uses formula.Uses) (legend core.Legend) {
	for _, name := range slices.Sorted(maps.Keys(uses)) {
		param := params[name]
		for k, side := range uses[name] {
			labels, what := param.RowNames, "row"
			switch {
			case len(param.Shape) == 1:
				what = "entry"
			case k == 1:
				labels, what = param.ColumnNames, "column"
			}
			if missed := unreached(side, labels); missed != "" {
				note := fmt.Sprintf("no index reaches %s %s of %s, which has %d", what, missed, name, len(side.Reached))
				isLastAlone := slices.Index(side.Reached, false) == len(side.Reached)-1
				if param.File != nil && isLastAlone && [...][]string{param.ColumnNames, param.RowNames}[k] == nil {
					note += fmt.Sprintf("; if the first %s holds labels, say so with `labels`", what)
				}
				legend.Notes = append(legend.Notes, note)
			}
			if labels != nil {
				nameAfter(&legend, game, side, labels)
			}
		}
	}
	return legend
}

// nameAfter gives a side's labels to what is indexed alike. The first table to name something keeps it.
func nameAfter(legend *core.Legend, game core.Game, side *formula.Side, labels []string) {
	for p, isBeside := range side.Beside {
		names := &legend.Names[p]
		if isBeside && names.Coordinates == nil {
			names.Coordinates = make([]string, game.Domain(core.Player(p)).Dim())
			copy(names.Coordinates, labels)
		}
	}
	for _, picker := range side.PickedBy {
		names := &legend.Names[picker.Player]
		if names.Choices == nil {
			names.Choices = make([][]string, game.Domain(picker.Player).Dim())
		}
		if names.Choices[picker.Coordinate] == nil {
			names.Choices[picker.Coordinate] = labels
		}
	}
}

// unreached lists the places that no index reaches, as in "2 (draw), 5 to 9".
func unreached(side *formula.Side, labels []string) string {
	const mostRuns = 4
	var runs []string
	for first := 0; first < len(side.Reached); first++ {
		if side.Reached[first] {
			continue
		}
		last := first
		for last+1 < len(side.Reached) && !side.Reached[last+1] {
			last++
		}
		switch {
		case len(runs) == mostRuns:
			return strings.Join(runs, ", ") + " and more"
		case last > first:
			runs = append(runs, fmt.Sprintf("%d to %d", first+1, last+1))
		case labels != nil:
			runs = append(runs, fmt.Sprintf("%d (%.24s)", first+1, labels[first]))
		default:
			runs = append(runs, fmt.Sprint(first+1))
		}
		first = last
	}
	return strings.Join(runs, ", ")
}
