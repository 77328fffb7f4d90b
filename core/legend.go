package core

import (
	"fmt"
	"strconv"
)

// Legend is what a game's author calls its parts. Answers are printed and drawn in these terms.
type Legend struct {
	Names [2]Names // x's, then y's
	Notes []string // on how the game was read
}

// Names are a player's. Any of them may be missing.
type Names struct {
	// Role is "rows" or "columns" in a matrix game.
	Role        string   `json:"role,omitempty"`
	Coordinates []string `json:"coordinates,omitempty"`
	// Choices has, for each coordinate, the names of its values 1, 2, 3 and so on.
	Choices [][]string `json:"choices,omitempty"`
}

// Of is a player's names. A nil legend has none.
func (l *Legend) Of(p Player) Names {
	if l == nil {
		return Names{}
	}
	return l.Names[p]
}

// Coordinate is the name of a player's coordinate, counted from 0. Without one of its own it is such as x1.
func (n Names) Coordinate(p Player, k int) string {
	if k < len(n.Coordinates) && n.Coordinates[k] != "" {
		return n.Coordinates[k]
	}
	return fmt.Sprintf("%v%d", p, k+1)
}

// Choice is the name of a coordinate's value, or else that value to so many digits.
func (n Names) Choice(k int, value float64, digits int) string {
	place := int(value)
	if k < len(n.Choices) && float64(place) == value && place >= 1 && place <= len(n.Choices[k]) && n.Choices[k][place-1] != "" {
		return n.Choices[k][place-1]
	}
	return strconv.FormatFloat(value, 'g', digits, 64)
}
