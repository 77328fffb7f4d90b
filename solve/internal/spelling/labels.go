package spelling

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/sheet"
	"github.com/papal-go/papal/internal/game/formula"
)

// Labels reads the uses of --labels. Each is a kind of labels, for one parameter as in A=header or else for every file.
// The result has an entry for each parameter that they settle.
func Labels(texts []string, params games.Params) (map[string]sheet.Labels, error) {
	settled, named := map[string]sheet.Labels{}, map[string]sheet.Labels{}
	for _, text := range texts {
		name, kind, isNamed := strings.Cut(text, "=")
		if !isNamed {
			kind = text
		}
		labels, err := sheet.ParseLabels(kind)
		if err != nil {
			return nil, err
		}
		name = strings.TrimSpace(name)
		if isNamed && params[name].File == nil {
			return nil, fmt.Errorf("%.40q is not a parameter that is read from a file", name)
		}
		if isNamed {
			named[name] = labels
			continue
		}
		for name, param := range params {
			if param.File != nil {
				settled[name] = labels
			}
		}
		if len(settled) == 0 {
			return nil, fmt.Errorf("no table is read from a file")
		}
	}
	maps.Copy(settled, named)
	return settled, nil
}

// Read is a file as a parameter, with notes on all that was not taken as an entry.
func Read(file *sheet.File, labels sheet.Labels) (games.Param, []string, error) {
	table, err := file.Table(labels)
	if err != nil {
		return games.Param{}, nil, err
	}
	param := games.Param{Shape: []int{table.Rows(), table.Columns}, Values: table.Values, File: file}
	param.RowNames, param.ColumnNames = table.RowNames, table.ColumnNames
	return param, table.Notes, nil
}

// edge is the first row of a file, or its first column. It lies on the side of the same number.
type edge int

const (
	header edge = iota
	rowNames
)

var edges = [...]edge{header, rowNames}

func (e edge) evidence(file *sheet.File) sheet.Evidence {
	return [...]sheet.Evidence{file.Header, file.RowNames}[e]
}

func (e edge) in(labels *sheet.Labels) *bool { return [...]*bool{&labels.Header, &labels.RowNames}[e] }

// doubt says that an edge could be read in two ways, and how to settle that. prefix is such as "A=".
func (e edge) doubt(file *sheet.File, labels sheet.Labels, prefix string) string {
	with, without := labels, labels
	*e.in(&with), *e.in(&without) = true, false
	if other := 1 - e; other.evidence(file) >= sheet.Faint && !*other.in(&labels) && e.evidence(file) < sheet.Likely {
		return fmt.Sprintf("%s: %s could be labels or entries, and so could %s; say which are labels with `labels` %s%s",
			file.Path, file.Edge(e == header), file.Edge(other == header), prefix, "none, header, rownames or both")
	}
	return fmt.Sprintf("%s: %s could be labels or entries; give `labels` %s%v if they are labels, or %s%v if not",
		file.Path, file.Edge(e == header), prefix, with, prefix, without)
}

// SettleMatrix picks the reading of a whole game's table. It refuses one that could well be read in another way.
func SettleMatrix(file *sheet.File) (labels sheet.Labels, notes []string, err error) {
	labels = file.Likeliest()
	for _, e := range edges {
		switch evidence := e.evidence(file); {
		case evidence == sheet.Strong, evidence == sheet.Counting, evidence == sheet.Likely && file.Mixes(e == header):
			return labels, nil, fmt.Errorf("%s", e.doubt(file, labels, ""))
		case evidence == sheet.Faint && notes == nil:
			notes = append(notes, e.doubt(file, labels, "")+"; they were read as entries")
		}
	}
	return labels, notes, nil
}

// Settle picks the reading of each file that has no entry in settled. Where an edge could be labels or entries, it
// asks which rows and columns the formulas reach: usesOf compiles them with some parameters.
func Settle(params games.Params, settled map[string]sheet.Labels, usesOf func(games.Params) (formula.Uses, error)) (notes []string, err error) {
	trial := maps.Clone(params)
	var doubtful []string
	for _, name := range slices.Sorted(maps.Keys(params)) {
		file := params[name].File
		if file == nil {
			continue
		}
		labels, isSettled := settled[name]
		if !isSettled {
			labels = widest(file)
			settled[name] = labels
		}
		if !isSettled && isDoubtful(file) {
			doubtful = append(doubtful, name)
		}
		trial[name], _, err = Read(file, labels)
		if err != nil {
			return nil, fmt.Errorf("%.40s: %w", name, err)
		}
	}
	if doubtful == nil {
		return nil, nil
	}
	uses, err := usesOf(trial)
	if err != nil { // a list with its labels looks like a matrix; any other mistake is met again later
		tryNarrowest(trial, doubtful, settled, usesOf)
		return nil, nil
	}
	for _, name := range doubtful {
		labels := settled[name]
		own, err := settleByUse(params[name].File, &labels, uses[name], name+"=")
		if err != nil {
			return nil, err
		}
		settled[name], notes = labels, append(notes, own...)
	}
	return notes, nil
}

func isDoubtful(file *sheet.File) bool {
	return slices.ContainsFunc(edges[:], func(e edge) bool { return e.evidence(file) > sheet.None && e.evidence(file) < sheet.Sure })
}

// widest is the reading that keeps every edge which can be read as numbers.
func widest(file *sheet.File) (labels sheet.Labels) {
	labels = file.Likeliest()
	labels.RowNames = labels.RowNames && (file.RowNames == sheet.Sure || file.Mixes(false) || file.IsShort())
	return labels
}

// tryNarrowest takes as labels every edge that counts, if the formulas then compile.
func tryNarrowest(trial games.Params, doubtful []string, settled map[string]sheet.Labels, usesOf func(games.Params) (formula.Uses, error)) {
	narrowest := map[string]sheet.Labels{}
	for _, name := range doubtful {
		file := trial[name].File
		narrowest[name] = sheet.Labels{Header: file.Header >= sheet.Counting, RowNames: file.RowNames >= sheet.Counting}
		trial[name], _, _ = Read(file, narrowest[name]) // if that fails, so do the formulas
	}
	if _, err := usesOf(trial); err == nil {
		maps.Copy(settled, narrowest)
	}
}

// settleByUse takes an edge as labels if the formula reaches just as much as that leaves.
func settleByUse(file *sheet.File, labels *sheet.Labels, sides []*formula.Side, prefix string) (notes []string, err error) {
	for _, e := range edges {
		if sides == nil || *e.in(labels) || e.evidence(file) == sheet.None {
			continue
		}
		side, evidence := sides[e], e.evidence(file)
		spare := 0 // of the last rows or columns
		for spare < len(side.Reached) && !side.Reached[len(side.Reached)-1-spare] {
			spare++
		}
		// A table of data often has columns that a formula has no need of, but seldom just one row.
		isOneShort := spare == 1 && (side.Played || e == header)
		switch {
		case spare > 0 && evidence == sheet.Likely, isOneShort && evidence == sheet.Counting:
			*e.in(labels) = true
		case isOneShort && (evidence == sheet.Strong || len(side.Reached) <= 3 || e == header && len(sides[rowNames].Reached) < 3):
			return nil, fmt.Errorf("%s", e.doubt(file, *labels, prefix))
		case spare > 0 || evidence == sheet.Counting && e == header && side.Reached[0]:
			notes = append(notes, e.doubt(file, *labels, prefix)+"; they were read as entries")
		}
	}
	return notes, nil
}
