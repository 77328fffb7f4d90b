// Package formula compiles a payoff written as text into a fast core.Payoff, and encloses
// it on cells for proofs.
//
// The text becomes a graph in which equal subexpressions are one node. Derivatives
// and sums over the opponent's atoms are nodes too, so one evaluator serves for
// values, gradients and moments, and whatever depends on one player is computed once.
package formula

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/sheet"
)

// The limits on a formula.
const (
	MaxLength   = 100_000   // characters
	MaxNesting  = 200       // levels of brackets, signs and powers
	MaxVariable = 1000      // the n of xn and yn
	MaxTerms    = 2_000_000 // of its sums and products, once they are written out
	// MaxSymbols bounds the numbers, names and operators in those terms.
	MaxSymbols = 25 * MaxTerms
)

var (
	errEmpty    = errors.New("the formula is empty")
	errTooLarge = errors.New("with its sums written out, the formula is too large")
)

// Formula is a parsed payoff.
type Formula struct {
	*graph
	root *node
	// unstabilised is the root as it was typed, if large exponentials have since been rewritten. Otherwise it is nil.
	unstabilised *node
	dims         [2]int
	indexings    []indexing
	// data is nil unless the formula is a loop over rows. Its root is then the body. A short loop is written out, and keeps its
	// looped twin for batches.
	data     *data
	looped   *Formula
	bilinear *Bilinear // once it has been multiplied out
}

// Dim is the highest index among the player's variables, and at least 1.
func (f *Formula) Dim(p core.Player) int { return max(1, f.dims[p]) }

// Parse reads a formula in x1…xm and y1…yn. An error points at its place.
func Parse(text string) (*Formula, error) { return ParseWith(text, Context{}) }

// Context is what a formula's names refer to.
type Context struct {
	Params map[string]Param
	// Sizes is each player's number of coordinates, or 0 if the formula is to say.
	Sizes [2]int
	// Uses is filled in by parsing, and by giving the formula its domains. It may be nil.
	Uses Uses
}

// Param is a number, a list, or a matrix row by row.
type Param struct {
	Shape  []int     `json:"shape,omitempty"` // empty, or the length, or the rows and columns
	Values []float64 `json:"values"`
	// The rest is games.Param's.
	RowNames    []string    `json:"row_names,omitempty"`
	ColumnNames []string    `json:"column_names,omitempty"`
	File        *sheet.File `json:"-"`
}

func (p Param) validate() error {
	count := 1
	for _, side := range p.Shape {
		count *= min(max(side, 0), len(p.Values)+1)
	}
	if len(p.Shape) > 2 || count != len(p.Values) || count == 0 {
		return fmt.Errorf("its shape %v does not fit its %d values", p.Shape, len(p.Values))
	}
	for k, names := range [][]string{p.RowNames, p.ColumnNames} {
		if names != nil && (k >= len(p.Shape) || len(names) != p.Shape[k]) {
			return fmt.Errorf("its shape %v does not fit its %d names", p.Shape, len(names))
		}
	}
	if i := kernel.FirstNonFinite(p.Values); i >= 0 {
		return fmt.Errorf("it holds %v; every number must be finite", p.Values[i])
	}
	return nil
}

// ParseWith is Parse for a formula with parameters.
func ParseWith(text string, context Context) (*Formula, error) {
	first := new(loops)
	f, again, err := parseWith(text, context, first)
	for again != nil && again.rows > 0 {
		f, again, err = parseWith(text, context, &loops{rows: again.rows})
	}
	isShort := f != nil && f.data != nil && f.Rows() < longRows
	if again == nil && !isShort && (err == nil || first.rows == 0) {
		return f, err
	}
	// A loop cannot take all that a written sum can, such as a bound that depends on the row.
	written, _, fault := parseWith(text, context, nil)
	switch {
	case err != nil && errors.Is(fault, errTooLarge):
		return nil, err
	case fault == nil && isShort:
		written.looped = f
	}
	return written, fault
}

// parseWith keeps some sums as loops, unless those are nil. If they will not do, it says how to start again.
func parseWith(text string, context Context, l *loops) (f *Formula, again *rebuild, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case rebuild:
			again = &cause
		default:
			panic(cause)
		}
	}()
	err = withBuilder(text, context, func(b *builder) {
		if l != nil {
			b.loops, l.known = l, map[columnKey]*node{}
		}
		parts, payoff := parseSyntax(b.source)
		for _, part := range parts {
			b.define(part.name, b.sized(part.body))
		}
		f = b.finish(b.sized(payoff))
	})
	return f, nil, err
}

func (b *builder) finish(root *node) *Formula {
	f := &Formula{graph: b.graph, root: root, dims: b.dims, indexings: b.indexings}
	if b.loops == nil || !b.loops.isUsed {
		return f
	}
	body := b.body(root)
	if body == nil || !slices.ContainsFunc(ordered(body), isColumn) {
		panic(rebuild{})
	}
	f.data = new(data)
	f.root, f.data.rows = b.loops.table(b.graph, body)
	return f
}

// withBuilder checks a text's length and parameters, and returns the mistake that work finds in it.
func withBuilder(text string, context Context, work func(*builder)) (err error) {
	runes := source(text)
	if len(runes) > MaxLength {
		return fmt.Errorf("the formula has %d characters; the limit is %d", len(runes), MaxLength)
	}
	for _, name := range slices.Sorted(maps.Keys(context.Params)) {
		if err := cmp.Or(CheckName(name), context.Params[name].validate()); err != nil {
			return fmt.Errorf("the parameter %.40q: %w", name, err)
		}
	}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case mistake:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	b := &builder{source: runes, Context: context, graph: newGraph(), names: map[string]*node{}, tables: map[string]*function{}}
	b.guard, b.sums = b.constant(1), map[string]*indexed{}
	if b.Uses == nil {
		b.Uses = Uses{}
	}
	work(b)
	return nil
}

// Constant evaluates a formula that has no variables, such as 2*pi.
func Constant(text string) (float64, error) {
	f, err := Parse(text)
	if err != nil {
		return 0, err
	}
	if f.root.op != opConst {
		return 0, errors.New("it is not a constant")
	}
	return f.root.value, nil
}

// NewContext takes games.Params. That type is released, so it cannot be an alias of this package's.
func NewContext[P ~struct {
	Shape       []int       `json:"shape,omitempty"`
	Values      []float64   `json:"values"`
	RowNames    []string    `json:"row_names,omitempty"`
	ColumnNames []string    `json:"column_names,omitempty"`
	File        *sheet.File `json:"-"`
}](params map[string]P, sizes [2]int) Context {
	context := Context{Params: map[string]Param{}, Sizes: sizes, Uses: Uses{}}
	for name, param := range params {
		context.Params[name] = Param(param)
	}
	return context
}
