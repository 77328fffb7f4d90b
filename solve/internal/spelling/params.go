package spelling

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/sheet"
	"github.com/papal-go/papal/internal/game/formula"
)

// Param is solve.ParseParam.
func Param(text string) (games.Param, error) {
	text = strings.TrimSpace(text)
	if path, ok := strings.CutPrefix(text, "@"); ok {
		return readParam(path)
	}
	if strings.HasPrefix(text, "{") {
		return decodeParam(text)
	}
	if strings.HasPrefix(text, "[") { // as Python and JSON write lists
		text = strings.NewReplacer("[", "", "]", "").Replace(rowBreak.ReplaceAllString(text, ";"))
	}
	var param games.Param
	rows, columns := strings.Split(strings.TrimRight(text, "; "), ";"), 0
	for i, row := range rows {
		cells := strings.Split(strings.TrimRight(row, ", "), ",")
		if i > 0 && len(cells) != columns {
			return param, fmt.Errorf("row %d has %d numbers, and the first has %d", i+1, len(cells), columns)
		}
		columns = len(cells)
		for _, cell := range cells {
			value, err := formula.Constant(cell)
			if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
				return param, fmt.Errorf("%.40q is not a finite number; write 0.125, 3,4,5, 1,2;3,4 or @FILE", cell)
			}
			param.Values = append(param.Values, value)
		}
	}
	switch {
	case len(rows) > 1:
		param.Shape = []int{len(rows), columns}
	case strings.Contains(text, ","):
		param.Shape = []int{columns}
	}
	return param, nil
}

var rowBreak = regexp.MustCompile(`\]\s*,?\s*\[`)

func readParam(path string) (games.Param, error) {
	file, err := sheet.Read(path)
	if err != nil {
		return games.Param{}, err
	}
	param, _, err := Read(file, file.Likeliest())
	return param, err
}

// decodeParam reads a parameter as a summary holds it.
func decodeParam(text string) (param games.Param, err error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&param); err != nil {
		return param, fmt.Errorf("it begins with {, but is not a parameter in JSON: %w", err)
	}
	return param, nil
}

var word = regexp.MustCompile(`[\pL\pN_.]+`)

// WithNumbers writes the parameters that are numbers into a domain's text, as in simplex:3:budget.
func WithNumbers(domain string, params games.Params) string {
	parts := strings.Split(domain, ";")
	for i, part := range parts {
		kind, arguments, found := strings.Cut(part, ":")
		if !found {
			continue
		}
		parts[i] = kind + ":" + word.ReplaceAllStringFunc(arguments, func(name string) string {
			if values := params[name].Values; len(values) == 1 {
				return fmt.Sprintf("(%v)", values[0])
			}
			return name
		})
	}
	return strings.Join(parts, ";")
}

// Params is solve.ParseParams.
func Params(texts []string) (games.Params, error) {
	params := games.Params{}
	for _, text := range texts {
		name, value, ok := strings.Cut(text, "=")
		name = strings.TrimSpace(name)
		if !ok {
			return nil, fmt.Errorf("%.40q: write NAME=VALUE, as in c=0.125", text)
		}
		if _, twice := params[name]; twice {
			return nil, fmt.Errorf("%.40s is given twice", name)
		}
		param, err := Param(value)
		if err != nil {
			return nil, fmt.Errorf("%.40s: %w", name, err)
		}
		params[name] = param
	}
	return params, nil
}
