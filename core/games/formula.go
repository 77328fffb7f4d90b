package games

import (
	"fmt"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/sheet"
	"github.com/papal-go/papal/internal/game/formula"
)

// Param is the value of a name in a formula: a number c, a list a[i], or a matrix A[i][j].
type Param struct {
	Shape  []int     `json:"shape,omitempty"` // empty, or the length, or the rows and the columns
	Values []float64 `json:"values"`          // row by row
	// RowNames and ColumnNames are a table's labels, if it has any. A list's are its RowNames.
	RowNames    []string `json:"row_names,omitempty"`
	ColumnNames []string `json:"column_names,omitempty"`
	// File lets package solve read a parameter's file again with other labels. Leave it nil.
	File *sheet.File `json:"-"`
}

// Params are a formula's parameters, by name.
type Params map[string]Param

// Formula is the unregularised game with a payoff written in x1…xm and y1…yn, such
// as "x^2 - 2*x*y". Its gradients are automatic and its fields vectorised. The
// syntax is in docs/reference/formulas.md.
func Formula(payoff string, x, y cloud.Domain) (core.Game, error) {
	return FormulaWith(payoff, nil, x, y)
}

// FormulaWith is [Formula] for a payoff with parameters.
func FormulaWith(payoff string, params Params, x, y cloud.Domain) (core.Game, error) {
	parsed, err := formula.ParseWith(payoff, formula.NewContext(params, [2]int{x.Dim(), y.Dim()}))
	if err != nil {
		return core.Game{}, err
	}
	compiled, err := parsed.Payoff(x, y)
	return core.Game{Payoff: compiled, X: x, Y: y}, err
}

// linearForm writes Σ c_k·z_k in a player's variables.
func linearForm(coefficients []float64, player core.Player) string {
	terms := make([]string, len(coefficients))
	for k, c := range coefficients {
		terms[k] = fmt.Sprintf("(%v)*%v%d", c, player, k+1)
	}
	return "(" + strings.Join(terms, "+") + ")"
}

// ifShort is the text of a core.Written payoff, or "" if no formula may be so long.
func ifShort(text string) string {
	if len(text) > formula.MaxLength {
		return ""
	}
	return text
}
