package sweepfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/papal-go/papal/solve"
)

// option is an axis of a sweep: one of solve's own options, or a solver's setting.
type option struct {
	solve.AnySetting
	// set is nil for a solver's setting. It gets a value that Parse has spelled.
	set func(options *solve.Options, value string)
}

func allOptions() []option {
	number := func(text string) float64 {
		value, _ := strconv.ParseFloat(text, 64)
		return value
	}
	up := math.Inf(1)
	all := []option{
		{solve.Setting[string]{Name: "solver", Default: "papal", Choices: solve.MethodNames},
			func(o *solve.Options, value string) { o.Solver = value }},
		{solve.Setting[bool]{Name: "refine"},
			func(o *solve.Options, value string) { o.Refine = new(value == "true") }},
		{solve.Setting[float64]{Name: "lambda1", Max: up},
			func(o *solve.Options, value string) { o.Lambda1 = new(number(value)) }},
		{solve.Setting[float64]{Name: "lambda2", Max: up},
			func(o *solve.Options, value string) { o.Lambda2 = new(number(value)) }},
		{solve.Setting[float64]{Name: "tol", Max: up, ZeroIsOpen: true},
			func(o *solve.Options, value string) { o.Tolerance = number(value) }},
		{solve.Setting[int]{Name: "max-evaluations", Max: 1e15, ZeroIsOpen: true},
			func(o *solve.Options, value string) { o.MaxEvaluations = int64(number(value)) }},
	}
	for _, setting := range solve.AllSettings() {
		all = append(all, option{AnySetting: setting})
	}
	return all
}

func optionColumns() (columns []string) {
	for _, o := range allOptions() {
		columns = append(columns, o.Describe().Column())
	}
	return columns
}

// optionNamed is nil for a column that is no option's.
func optionNamed(column string) *option {
	place := slices.Index(optionColumns(), column)
	if place < 0 {
		return nil
	}
	return &allOptions()[place]
}

// unset is the cell of an option that the file does not name.
func (o *option) unset() string {
	if d := o.Describe(); d.ZeroIsOpen || d.Type == "string" {
		return d.Default
	}
	return ""
}

func setOption(options *solve.Options, column, cell string) error {
	o := optionNamed(column)
	if o == nil {
		return fmt.Errorf("no solver of this program has the setting %s", column)
	}
	choice, err := o.Parse(cell)
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", column, err)
	case o.set != nil:
		o.set(options, choice.String())
	default:
		options.Settings = append(options.Settings, choice)
	}
	return nil
}
