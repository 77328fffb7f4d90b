package formula

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/check"
)

// The limits on a formula.
const (
	MaxLength   = 100_000 // characters
	MaxNesting  = 200     // levels of brackets, signs and powers
	MaxVariable = 1000    // the n of xn and yn
)

// Formula is a parsed payoff. It is not safe for concurrent use; its payoffs are.
type Formula struct {
	graph *graph
	root  *node
	dims  [2]int
	text  []rune
}

// Dim is the highest index among the player's variables, and at least 1.
func (f *Formula) Dim(p core.Player) int { return max(1, f.dims[p]) }

// Parse reads a formula in x1…xm and y1…yn. An error points at its column.
func Parse(source string) (*Formula, error) {
	f := &Formula{graph: newGraph(), text: []rune(source)}
	if len(f.text) > MaxLength {
		return nil, fmt.Errorf("the formula has %d characters; the limit is %d", len(f.text), MaxLength)
	}
	clean, err := f.screen()
	if err != nil {
		return nil, err
	}
	config := conf.CreateNew()
	config.MaxNodes = MaxLength
	tree, err := parser.ParseWithConfig(clean, config)
	if syntax, ok := errors.AsType[*file.Error](err); ok {
		return nil, f.syntaxError(syntax, clean)
	} else if err != nil {
		return nil, err
	}
	f.root, err = f.build(tree.Node, 0)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Constant evaluates a formula that has no variables, such as 2*pi.
func Constant(source string) (float64, error) {
	f, err := Parse(source)
	if err != nil {
		return 0, err
	}
	if f.root.op != opConst {
		return 0, errors.New("it is not a constant")
	}
	return f.root.value, nil
}

// lookalikes are what a formula pasted from a paper has in place of ASCII.
var lookalikes = map[rune]rune{'−': '-', '–': '-', '×': '*', '·': '*', '⋅': '*', '∗': '*', '÷': '/'}

// screen blanks # comments, and refuses what expr would read in a way of its own.
// Each character keeps its place.
func (f *Formula) screen() (string, error) {
	clean, open, comment := make([]rune, len(f.text)), []int(nil), false
	for i, r := range f.text {
		comment = r == '#' || comment && r != '\n'
		if comment || unicode.IsSpace(r) {
			r = ' '
		} else if plain, ok := lookalikes[r]; ok {
			r = plain
		}
		clean[i] = r
		switch {
		case r == '(':
			open = append(open, i)
			if len(open) > MaxNesting {
				return "", f.tooDeep(i)
			}
		case r == ')' && len(open) == 0:
			return "", f.errorAt(i, "syntax error: this bracket closes nothing")
		case r == ')':
			open = open[:len(open)-1]
		case (r == '/' || r == '*') && i > 0 && clean[i-1] == '/':
			return "", f.errorAt(i, "syntax error: unexpected %q", r)
		case !unicode.IsLetter(r) && !strings.ContainsRune("0123456789 +-*/^.,_", r):
			return "", f.errorAt(i, "syntax error: unexpected %q; the operators are + - * / ^ and **", r)
		}
	}
	if len(open) > 0 {
		return "", f.errorAt(open[len(open)-1], "syntax error: this bracket is never closed")
	}
	if strings.TrimSpace(string(clean)) == "" {
		return "", errors.New("the formula is empty")
	}
	return strings.TrimRight(string(clean), " "), nil
}

var tokenKind = regexp.MustCompile(`token \w+\((.*)\)`)

func (f *Formula) syntaxError(e *file.Error, clean string) error {
	switch {
	case strings.Contains(e.Message, "nesting"):
		return f.tooDeep(e.From)
	case strings.Contains(e.Message, "EOF"), strings.Contains(e.Message, "end of expression"):
		return f.errorAt(len([]rune(clean)), "syntax error: the formula ends too soon")
	case strings.Contains(e.Message, "bad number"),
		strings.Contains(e.Message, "Identifier"),
		strings.Contains(e.Message, `Bracket("(")`):
		e.Message += "; a product needs a *"
	}
	return f.errorAt(e.From, "syntax error: %.120s", tokenKind.ReplaceAllString(e.Message, "$1"))
}

func (f *Formula) tooDeep(at int) error {
	return f.errorAt(at, "the formula is nested too deeply; the limit is %d levels", MaxNesting)
}

// errorAt shows the text round a character, with a caret under it.
func (f *Formula) errorAt(at int, format string, args ...any) error {
	const context = 40
	at = min(max(at, 0), len(f.text))
	line, start, end := 1, 0, at
	for i, r := range f.text[:at] {
		if r == '\n' {
			line, start = line+1, i+1
		}
	}
	for end < min(len(f.text), at+context) && f.text[end] != '\n' {
		end++
	}
	place := fmt.Sprintf("column %d", at-start+1)
	if line > 1 {
		place = fmt.Sprintf("line %d, %s", line, place)
	}
	start = max(start, at-context)
	excerpt := strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, string(f.text[start:end]))
	return fmt.Errorf("%s: %s\n    %s\n    %s^", place, fmt.Sprintf(format, args...), excerpt,
		strings.Repeat(" ", at-start))
}

var operators = map[string]func(g *graph, a, b *node) *node{
	"+":  (*graph).add,
	"-":  (*graph).sub,
	"*":  (*graph).mul,
	"/":  (*graph).div,
	"^":  (*graph).power,
	"**": (*graph).power,
}

// build turns syntax into nodes. A chain such as a+b+c is one level, however long.
func (f *Formula) build(syntax ast.Node, depth int) (*node, error) {
	at := syntax.Location().From
	if depth > 3*MaxNesting { // a bracket may hold a sum of products of powers
		return nil, f.tooDeep(at)
	}
	switch n := syntax.(type) {
	case *ast.IntegerNode:
		return f.graph.constant(float64(n.Value)), nil
	case *ast.FloatNode:
		return f.graph.constant(n.Value), nil
	case *ast.IdentifierNode:
		return f.name(n.Value, at)
	case *ast.BuiltinNode:
		return f.call(n.Name, n.Arguments, at, depth)
	case *ast.CallNode:
		if callee, ok := n.Callee.(*ast.IdentifierNode); ok {
			return f.call(callee.Value, n.Arguments, at, depth)
		}
	case *ast.UnaryNode:
		if factor, ok := map[string]float64{"+": 1, "-": -1}[n.Operator]; ok {
			a, err := f.build(n.Node, depth+1)
			if err != nil {
				return nil, err
			}
			return f.graph.scale(factor, a), nil
		}
	case *ast.BinaryNode:
		if combine, ok := operators[n.Operator]; ok {
			a, err := f.build(n.Left, depth)
			if err != nil {
				return nil, err
			}
			b, err := f.build(n.Right, depth+1)
			if err != nil {
				return nil, err
			}
			return combine(f.graph, a, b), nil
		}
	}
	return nil, f.errorAt(at, "syntax error: this is not arithmetic")
}

var variableName = regexp.MustCompile(`^([xy])(0|[1-9]\d*)?$`)

func (f *Formula) name(name string, at int) (*node, error) {
	if value, ok := map[string]float64{"pi": math.Pi, "π": math.Pi, "e": math.E}[name]; ok {
		return f.graph.constant(value), nil
	}
	match := variableName.FindStringSubmatch(name)
	if _, isComposite := composites[name]; match == nil && (isComposite || functions[name] != nil) {
		return nil, f.errorAt(at, "%s is a function; write %s(x)", name, name)
	} else if match == nil {
		return nil, f.unknown(
			"name",
			name,
			at,
			append([]string{"x", "y", "x1", "y1", "x2", "y2", "x3", "y3", "pi", "e"}, FunctionNames()...),
			"the variables are x1…xm and y1…yn",
		)
	}
	index, player := 1, core.Player(name[0]-'x')
	if match[2] != "" {
		index, _ = strconv.Atoi(match[2]) // too large a number gives the largest
	}
	if index < 1 || index > MaxVariable {
		return nil, f.errorAt(at, "%.40s is out of range: a variable's index runs from 1 to the limit of %d", name,
			MaxVariable)
	}
	f.dims[player] = max(f.dims[player], index)
	return f.graph.variable(player, index-1), nil
}

func (f *Formula) unknown(kind, name string, at int, choices []string, otherwise string) error {
	if name == "xy" || name == "yx" {
		choices = []string{name[:1] + "*" + name[1:]}
	}
	if nearest := check.Nearest(name, choices); nearest != "" {
		otherwise = "did you mean " + nearest + "?"
	}
	return f.errorAt(at, "unknown %s %.40q; %s", kind, name, otherwise)
}

func (f *Formula) call(name string, syntax []ast.Node, at, depth int) (*node, error) {
	callee, ok := composites[name]
	if functions[name] != nil {
		callee = scaled(1, name)
	} else if !ok && variableName.MatchString(name) {
		return nil, f.errorAt(at, "syntax error: %.40s is not a function; a product needs a *", name)
	} else if !ok {
		return nil, f.unknown("function", name, at, FunctionNames(),
			"the functions are "+strings.Join(FunctionNames(), ", "))
	}
	if len(syntax) != callee.arity && (callee.arity != 0 || len(syntax) < 2) {
		return nil, f.errorAt(at, "%s takes %s, not %d", name,
			[...]string{"two or more arguments", "one argument", "two arguments"}[callee.arity], len(syntax))
	}
	var result *node
	for i, argument := range syntax {
		a, err := f.build(argument, depth+1)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			result = a
		} else {
			result = callee.build(f.graph, result, a)
		}
	}
	if callee.arity == 1 {
		result = callee.build(f.graph, result, nil)
	}
	return result, nil
}
