package solve

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/solve/internal/spelling"
)

// The values of Problem.Rows.
const (
	RowsMaximise = "maximise"
	RowsMinimise = "minimise"
)

// matrixName is the parameter that holds a Problem's Matrix.
const matrixName = "A"

// Settled is the problem as Build takes it. A Matrix has become a formula, and each file has the reading that Labels, its
// own looks and the formula's indices give it. A file that could still mean two things is an error.
func (p Problem) Settled() (Problem, error) {
	settled, err := p.settle()
	return settled, invalid(err)
}

func (p Problem) settle() (_ Problem, err error) {
	if p.isSettled {
		return p, nil
	}
	isMatrix := p.Matrix != nil
	if err := p.checkMatrix(); err != nil {
		return p, err
	}
	p.Params = maps.Clone(p.Params)
	if isMatrix {
		p.Params = games.Params{matrixName: *p.Matrix}
	}
	readings, err := spelling.Labels(p.Labels, p.Params)
	if err != nil {
		return p, fmt.Errorf("`labels`: %w", err)
	}
	var doubts []string
	if isMatrix && p.Matrix.File != nil && len(readings) == 0 {
		readings[matrixName], doubts, err = spelling.SettleMatrix(p.Matrix.File)
	} else {
		doubts, err = spelling.Settle(p.Params, readings, p.usesWith)
	}
	if err != nil {
		return p, err
	}
	for _, name := range slices.Sorted(maps.Keys(readings)) {
		param, notes, err := spelling.Read(p.Params[name].File, readings[name])
		if err != nil {
			return p, err
		}
		p.Params[name], p.notes = param, append(p.notes, notes...)
	}
	p.notes, p.isSettled = append(p.notes, doubts...), true
	if isMatrix {
		return p.asFormula()
	}
	return p, nil
}

func (p Problem) usesWith(params games.Params) (formula.Uses, error) {
	p.Params = params
	_, uses, err := p.compile()
	return uses, err
}

func (p *Problem) checkMatrix() error {
	switch {
	case p.Matrix == nil && p.Rows != "":
		return errors.New("`rows` needs `matrix`")
	case p.Matrix == nil:
		return nil
	case p.Game+p.Payoff+p.XDomain+p.YDomain != "" || len(p.Params)+len(p.XConstraints)+len(p.YConstraints) > 0:
		return errors.New("a `matrix` is the whole game, so it takes no payoff, domain, parameter or constraint")
	}
	switch rows := strings.ToLower(cmp.Or(p.Rows, RowsMaximise)); rows {
	case RowsMaximise, "maximize", "max":
		p.Rows = RowsMaximise
	case RowsMinimise, "minimize", "min":
		p.Rows = RowsMinimise
	default:
		return fmt.Errorf("`rows` is %.40q; it must be %s or %s", p.Rows, RowsMaximise, RowsMinimise)
	}
	return nil
}

// rowPlayer picks the rows of a matrix game. x always minimises, so the value is in the table's own terms.
func (p Problem) rowPlayer() core.Player {
	if p.Rows == RowsMinimise {
		return core.X
	}
	return core.Y
}

func (p Problem) asFormula() (Problem, error) {
	shape, rows := p.Params[matrixName].Shape, p.rowPlayer()
	if len(shape) != 2 {
		return p, errors.New("`matrix` must have rows and columns")
	}
	domains := [2]*string{&p.XDomain, &p.YDomain}
	*domains[rows] = fmt.Sprint("integer:1:", shape[0])
	*domains[rows.Opponent()] = fmt.Sprint("integer:1:", shape[1])
	p.Matrix, p.Payoff = nil, fmt.Sprintf("%s[%v][%v]", matrixName, rows, rows.Opponent())
	return p, nil
}

// legend is nil if there is nothing to name or to note.
func (p Problem) legend(game core.Game, uses formula.Uses) *core.Legend {
	if len(p.Params) == 0 {
		return nil
	}
	legend := spelling.Legend(game, p.Params, uses)
	legend.Notes = slices.Concat(p.notes, legend.Notes)
	if p.Rows != "" {
		legend.Names[p.rowPlayer()].Role, legend.Names[p.rowPlayer().Opponent()].Role = rowsRole, columnsRole
	}
	return &legend
}

const rowsRole, columnsRole = "rows", "columns"

// Move is a row or a column of a matrix game.
type Move struct {
	Name        string  `json:"name"` // the table's, or else its number from 1
	Probability float64 `json:"probability"`
}

// name puts a game's names into a summary, and for a matrix game each row's and column's probability.
func (s *Summary) name(game core.Game, answer core.Answer) {
	const allDigits = -1
	for _, p := range players {
		names := game.Legend.Of(p)
		if names.Role != "" || names.Coordinates != nil || names.Choices != nil {
			s.Names = &game.Legend.Names
		}
		if names.Role == "" {
			continue
		}
		moves, strategy := make([]Move, int(game.Domain(p).Count())), answer.Strategy(p)
		for i := range moves {
			moves[i].Name = names.Choice(0, float64(i+1), allDigits)
		}
		for i, place := range strategy.Points {
			moves[int(place)-1].Probability += strategy.Weight(i)
		}
		if names.Role == rowsRole {
			s.Rows = moves
		} else {
			s.Columns = moves
		}
	}
}
