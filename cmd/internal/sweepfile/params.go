package sweepfile

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/papal-go/papal/core/games"
	language "github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

const (
	// paramsColumn lists the names of a game's parameters. Each has a column of its own.
	paramsColumn = "params"
	// labelsColumn holds the uses of --labels. No parameter can have its name.
	labelsColumn = "file-labels"
	// fileSuffix marks the column of a parameter that is read from a file, whose contents identify the run.
	fileSuffix   = "_file"
	mostVariants = 10_000 // of one formula
)

// columnOf is a parameter's name, with a prefix where runs.csv has another use for it.
func columnOf(name string) string {
	const prefix = "param_"
	taken := slices.Concat(gameColumns, constraintColumns, optionColumns(), []string{paramsColumn, "seed", "error", "runs"})
	for field := range reflect.TypeFor[Measures]().Fields() {
		if field.Type.Kind() != reflect.Slice { // which is a file of its own
			taken = append(taken, field.Tag.Get("col"))
		}
	}
	if strings.HasSuffix(name, fileSuffix) {
		return prefix + name + "_value"
	}
	if slices.Contains(taken, name) || strings.HasPrefix(name, prefix) {
		return prefix + name
	}
	return name
}

// paramsOf reads a run's parameters, and names the columns that held them.
func paramsOf(cells study.Cells) (params games.Params, columns []string, err error) {
	params, columns = games.Params{}, []string{paramsColumn}
	for name := range strings.FieldsSeq(cells[paramsColumn]) {
		column := columnOf(name)
		text := cells[column]
		if text == "" {
			column += fileSuffix
			text = "@" + cells[column]
		}
		columns = append(columns, column)
		params[name], err = solve.ParseParam(text)
		if err != nil {
			return nil, nil, fmt.Errorf("the parameter %s: %w", name, err)
		}
	}
	return params, columns, nil
}

// spell writes a TOML value as --param takes it.
func spell(value any) string {
	list, ok := value.([]any)
	if !ok {
		return strings.TrimSpace(fmt.Sprint(value))
	}
	separator, items := ",", make([]string, len(list))
	for i, item := range list {
		items[i] = spell(item)
		if _, nested := item.([]any); nested {
			separator = ";"
		}
	}
	return strings.Join(items, separator)
}

// variants has the cells of each combination of a formula's parameters. A file is found from dir.
func (f formula) variants(dir string) ([]study.Cells, error) {
	choices := map[string][]any{}
	for name, value := range f.Params {
		choices[name] = []any{value}
	}
	maps.Copy(choices, f.Axes)
	names := slices.Sorted(maps.Keys(choices))
	all := []study.Cells{{"game": f.Name, "payoff": f.Payoff, "x_domain": f.XDomain, "y_domain": f.YDomain}}
	for p, constraints := range [][]string{f.XConstraints, f.YConstraints} {
		if len(constraints) > 0 {
			all[0][constraintColumns[p]] = strings.Join(constraints, " and ")
		}
	}
	if f.Labels != "" {
		all[0][labelsColumn] = f.Labels
	}
	if names != nil {
		all[0][paramsColumn] = strings.Join(names, " ")
	}
	for _, name := range names {
		if err := language.CheckName(name); err != nil {
			return nil, err
		}
		if count := len(all) * len(choices[name]); count == 0 || count > mostVariants {
			return nil, fmt.Errorf("with %s the formula has %d combinations of parameters; give from 1 to %d", name,
				count, mostVariants)
		}
		var crossed []study.Cells
		for _, before := range all {
			for _, value := range choices[name] {
				cells := maps.Clone(before)
				setParam(cells, columnOf(name), spell(value), dir)
				crossed = append(crossed, cells)
			}
		}
		all = crossed
	}
	return all, nil
}

func setParam(cells study.Cells, column, text, dir string) {
	path, isFile := strings.CutPrefix(text, "@")
	switch {
	case !isFile:
		cells[column] = cmp.Or(text, `""`)
	case filepath.IsAbs(path):
		cells[column+fileSuffix] = path
	default:
		cells[column+fileSuffix] = filepath.Join(dir, path)
	}
}
