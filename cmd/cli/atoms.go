package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
)

// atomList prints one player's strategy.
type atomList struct {
	player core.Player
	domain cloud.Domain
	names  core.Names
	digits int
	zeros  []float64 // for each coordinate, the size below which it is only rounding
}

// atomRows lists every atom of a small strategy, and the heaviest clusters of a large one.
func atomRows(game core.Game, p core.Player, c cloud.Cloud) (rows [][]string) {
	// These keep a player within a screen.
	const mostAtoms, mostLines, shownClusters, mostListed = 60, 60, 6, 2000
	l := atomList{player: p, domain: game.Domain(p), names: game.Legend.Of(p), digits: 6, zeros: roundings(game.Domain(p), c)}
	isSmall := c.Len() <= mostAtoms
	radius, word := 0.0, "at"
	if !isSmall && l.domain.Wholes() < c.Dim {
		radius, word, l.digits = 0.1, "near", 3
	}
	atoms := c.Thin(4096, 1).Cluster(l.domain, radius)
	if !isSmall || len(c.Points) > mostListed {
		rows = l.briefly(atoms, word, min(shownClusters, atoms.Len()))
	} else if rows = l.inFull(atoms); len(rows) > mostLines {
		rows = l.briefly(atoms, word, atoms.Len())
	}
	rows[0][0] = l.title(c.Len())
	return rows
}

func (l atomList) title(atoms int) string {
	title := l.player.String()
	if l.names.Role != "" {
		title = l.names.Role + ", " + title
	}
	if atoms == 1 {
		return title + " (1 atom)"
	}
	return fmt.Sprintf("%s (%d atoms)", title, atoms)
}

// shownCoordinates fit on a line without names, and a reader can still count them.
const shownCoordinates = 6

// briefly gives a line each to the first atoms, with their first coordinates.
func (l atomList) briefly(atoms cloud.Cloud, word string, count int) (rows [][]string) {
	rest := 1.0
	for i := range count {
		var cells []string
		for k, z := range atoms.Point(i)[:min(atoms.Dim, shownCoordinates)] {
			cells = append(cells, l.coordinate(k, z, l.names.Coordinates != nil))
		}
		if atoms.Dim > shownCoordinates {
			cells = append(cells, "…")
		}
		rows = append(rows, []string{"", fmt.Sprintf("%s %s %s", l.weight(atoms.Weights[i]), word, strings.Join(cells, ", "))})
		rest -= atoms.Weights[i]
	}
	if count < atoms.Len() {
		rows = append(rows, []string{"", l.weight(rest) + " elsewhere"})
	}
	return rows
}

// inFull gives every coordinate of every atom. Of many coordinates, it names those that are not 0.
func (l atomList) inFull(atoms cloud.Cloud) (rows [][]string) {
	const width = 80 // with the first column, the table then fits a wide terminal
	isLong := atoms.Dim > shownCoordinates
	for i := range atoms.Len() {
		var cells []string
		for k, z := range atoms.Point(i) {
			if !isLong || math.Abs(z) > l.zeros[k] {
				cells = append(cells, l.coordinate(k, z, isLong || l.names.Coordinates != nil))
			}
		}
		if len(cells) == 0 {
			cells = []string{"0"}
		} else if len(cells) < atoms.Dim {
			cells = append(cells, "the others 0")
		}
		line := l.weight(atoms.Weights[i]) + " at " + cells[0]
		for _, cell := range cells[1:] {
			if len(line)+len(cell) > width {
				rows, line = append(rows, []string{"", line + ","}), "… "+cell
			} else {
				line += ", " + cell
			}
		}
		rows = append(rows, []string{"", line})
	}
	return rows
}

func (l atomList) coordinate(k int, z float64, isNamed bool) string {
	digits := l.digits
	if math.Abs(z) <= l.zeros[k] {
		z = 0
	}
	if l.domain.Whole(k) {
		digits = 16
	}
	value := l.names.Choice(k, z, digits)
	if number, err := strconv.ParseFloat(value, 64); l.names.Role == "" && l.domain.Whole(k) && err == nil && number != z {
		value = fmt.Sprintf("%.0f (labelled %s)", z, value) // a label that is a number must not pass for the variable
	}
	if !isNamed {
		return value
	}
	return l.names.Coordinate(l.player, k) + " = " + value
}

// weight never shows a weight as 0. One that is left in an answer matters to it.
func (l atomList) weight(w float64) string {
	if w < math.Pow10(1-l.digits) {
		return fmt.Sprintf("%.1e", max(w, 0))
	}
	return fmt.Sprintf("%.*f", l.digits-1, w)
}

// roundings finds what counts as 0 in each coordinate. That is far below the printed digits of the coordinates with the same
// range, or below what a method can tell from 0 at all.
func roundings(domain cloud.Domain, c cloud.Cloud) []float64 {
	const ofLargest, ofRange = 1e-7, 1e-10
	largest := map[cloud.Range]float64{}
	for k := range c.Dim {
		along := c.Marginal(k).Points
		largest[domain.Range(k)] = max(largest[domain.Range(k)], slices.Max(along), -slices.Min(along))
	}
	zeros := make([]float64, c.Dim)
	for k := range zeros {
		if r := domain.Range(k); !domain.Whole(k) && r.Lo <= 0 && r.Hi >= 0 && !math.IsInf(r.Width(), 1) {
			zeros[k] = max(ofLargest*min(largest[r], 1), ofRange*min(r.Width(), 1))
		}
	}
	return zeros
}
