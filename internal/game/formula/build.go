package formula

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/check"
)

// builder turns syntax into nodes, and writes sums out.
type builder struct {
	source
	Context
	*graph
	names          map[string]*node // the named parts, and the indices of the sums that are open
	dims           [2]int
	terms, symbols int                  // counted against the limits
	tables         map[string]*function // the parameters that a player indexes
	indexings      []indexing
	sums           map[string]*indexed // those that are open, by their indices' names
	loops          *loops              // nil if every sum is to be written out
	guard          *node               // 0 where the branch that is being built is not taken
}

var (
	variableName = regexp.MustCompile(`^([xy])_?(0|[1-9]\d*)?$`)
	plainName    = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)
	numbers      = map[string]float64{"pi": math.Pi, "π": math.Pi, "e": math.E}
)

// CheckName refuses a name that a parameter, a part or an index cannot have.
func CheckName(name string) error {
	switch {
	case !plainName.MatchString(name):
		return fmt.Errorf("%.40q is not a name", name)
	case variableName.MatchString(name):
		return fmt.Errorf("the name %.40s is a player's variable", name)
	case isFunction(name) && !slices.Contains(sharedNames, name) || slices.Contains(keywords, name):
		return fmt.Errorf("the name %s is a function's", name)
	}
	return nil
}

func (b *builder) known(name string) bool {
	_, isParam := b.Params[name]
	return isParam || b.names[name] != nil
}

func (b *builder) define(name token, value *node) {
	if err := CheckName(name.text); err != nil {
		b.fail(name.at, "%v", err)
	}
	if b.known(name.text) {
		b.fail(name.at, "%.40s already has a value; choose another name", name.text)
	}
	b.names[name.text] = value
}

func (b *builder) build(s *syntax) *node {
	switch s.form {
	case numberSyntax:
		return b.constant(s.value)
	case nameSyntax:
		return b.lookUp(s)
	case callSyntax:
		return b.buildCall(s)
	case chainSyntax:
		return b.buildChain(s)
	}
	operand := b.build(s.operands[0])
	switch s.text {
	case "not":
		return b.compare("==", operand, b.constant(0))
	case "-":
		return b.scale(-1, operand)
	}
	return operand
}

var arithmetic = map[string]func(g *graph, a, b *node) *node{
	"+": (*graph).add, "-": (*graph).sub, "*": (*graph).mul, "/": (*graph).div, "^": (*graph).power,
}

// buildChain reads a < b < c as a < b and b < c. What an and or an or has already settled is not built.
func (b *builder) buildChain(s *syntax) *node {
	left := b.build(s.operands[0])
	result := left
	for i, operator := range s.operators {
		if settled := b.settled(operator.text, result); settled != nil {
			return settled
		}
		right := b.under(b.neededWhere(operator.text, result), s.operands[i+1])
		switch combine := arithmetic[operator.text]; {
		case combine != nil:
			result = combine(b.graph, result, right)
		case operator.text == "and":
			result = b.choose(result, b.truth(right), b.constant(0))
		case operator.text == "or":
			result = b.choose(result, b.constant(1), b.truth(right))
		case i == 0:
			result = b.compare(operator.text, left, right)
		default:
			result = b.mul(result, b.compare(operator.text, left, right))
		}
		left = right
	}
	return result
}

// neededWhere is 0 where what came before an operator has settled the result.
func (b *builder) neededWhere(operator string, soFar *node) *node {
	switch operator {
	case "and":
		return soFar
	case "or":
		return b.compare("==", soFar, b.constant(0))
	}
	return b.constant(1)
}

func (b *builder) settled(operator string, soFar *node) *node {
	switch {
	case operator == "and" && soFar.is(0):
		return soFar
	case operator == "or" && soFar.isTrue():
		return b.constant(1)
	}
	return nil
}

func (b *builder) lookUp(s *syntax) *node {
	name := s.text
	if param, ok := b.Params[name]; ok {
		return b.entry(s, param)
	}
	if name == "x" || name == "y" {
		if len(s.operands) > 1 {
			b.fail(s.at, "%s takes one index, not %d", name, len(s.operands))
		}
		if len(s.operands) == 1 {
			index := b.build(s.operands[0])
			if index.op != opConst {
				return b.chosenCoordinate(s, index)
			}
			if open := b.openSum(s.operands[0]); open != nil {
				open.players[name[0]-'x'] = true
			}
			return b.coordinate(s, b.wholeOf(index, s.operands[0], "an index"), "%s[%d]")
		}
	}
	if ours := strings.ToLower(name); s.operands != nil && !b.known(name) && isFunction(ours) {
		b.fail(s.at, "a function takes round brackets and a small letter; write %s(x)", ours)
	}
	value := b.plain(s)
	if s.operands != nil {
		b.fail(s.at, "%.40s is one number, and takes no index", name)
	}
	return value
}

func (b *builder) plain(s *syntax) *node {
	name := s.text
	if value := b.names[name]; value != nil {
		return value
	}
	if value, ok := numbers[name]; ok {
		return b.irrational(value)
	}
	match := variableName.FindStringSubmatch(name)
	if match == nil && isFunction(name) {
		b.fail(s.at, "%s is a function; write %s(x)", name, name)
	}
	if match == nil {
		choices := slices.Concat(slices.Sorted(maps.Keys(b.Params)), slices.Sorted(maps.Keys(b.names)),
			[]string{"x", "y", "x1", "y1", "x2", "y2", "x3", "y3", "pi", "e"}, FunctionNames())
		b.unknown("name", s, choices, "the variables are x1…xm and y1…yn, and --param gives any other name a value")
	}
	index := 1
	if match[2] != "" {
		index, _ = strconv.Atoi(match[2]) // too large a number gives the largest
	}
	return b.coordinate(s, index, "%s%d")
}

func (b *builder) unknown(kind string, s *syntax, choices []string, advice string) {
	name := s.text
	if name == "xy" || name == "yx" {
		choices = []string{name[:1] + "*" + name[1:]}
	}
	// Any one letter is near to any other, so that would be no help.
	if nearest := check.Nearest(name, choices); nearest != "" && (len(name) > 1 || strings.EqualFold(name, nearest)) {
		advice = "did you mean " + nearest + "?"
	}
	b.fail(s.at, "unknown %s %.40q; %s", kind, name, advice)
}

// coordinate is a player's variable, counted from 1. spelling shows it as it was typed.
func (b *builder) coordinate(s *syntax, index int, spelling string) *node {
	player := core.Player(s.text[0] - 'x')
	switch size := b.Sizes[player]; {
	case index < 1 && size == 0 || index > MaxVariable:
		b.fail(s.at, spelling+" is out of range: a variable's index runs from 1 to the limit of %d", player, index,
			MaxVariable)
	case size > 0 && (index < 1 || index > size):
		b.fail(s.at, "the formula uses "+spelling+", which is out of range: %s has %d coordinates, counted from 1",
			player, index, player, size)
	}
	b.dims[player] = max(b.dims[player], index)
	return b.variable(player, index-1)
}

// entry reads a matrix of one row or one column as a list too, and a list of one as a number.
func (b *builder) entry(s *syntax, param Param) *node {
	shape := param.Shape
	if len(s.operands) != len(shape) {
		shape = slices.DeleteFunc(slices.Clone(shape), func(size int) bool { return size == 1 })
		for len(shape) == 0 && len(s.operands) > 0 || len(param.Values) == 1 && len(shape) < len(s.operands) {
			shape = append(shape, 1)
		}
	}
	if len(s.operands) != len(shape) {
		kinds := [...]string{"one number", "a list, as in %[1]s[i]", "a matrix, as in %[1]s[i][j]"}
		b.fail(s.at, "%[1]s is "+kinds[len(shape)], s.text)
	}
	place := b.constant(0)
	for k, size := range shape {
		what := "entries"
		if len(shape) == 2 {
			what = [...]string{"rows", "columns"}[k]
		}
		index := b.index(b.build(s.operands[k]), s.operands[k], size, s.text, what)
		place = b.add(b.scale(float64(size), place), b.offset(-1, index))
		if len(shape) == len(param.Shape) {
			b.noteIndex(b.side(s.text, k), s.operands[k], index)
		} else if long := slices.Index(param.Shape, size); long >= 0 {
			b.noteIndex(b.side(s.text, long), s.operands[k], index)
		}
	}
	return b.read(s.text, param.Values, place)
}

// whole is the value of an expression that must be a whole number.
func (b *builder) whole(s *syntax, role string) int { return b.wholeOf(b.build(s), s, role) }

func (b *builder) wholeOf(n *node, s *syntax, role string) int {
	// float64 holds whole numbers exactly up to about largest. An index such as 0.1*30 is whole only up to
	// rounding.
	const largest, rounding = 1e15, 1e-9
	if n.op != opConst {
		b.fail(s.at, "%s cannot depend on x or y", role)
	}
	if !(math.Abs(n.value-math.Round(n.value)) <= rounding) {
		b.fail(s.at, "%s must be a whole number, and this is %v", role, n.value)
	}
	return int(min(max(math.Round(n.value), -largest), largest))
}

func (b *builder) buildCall(s *syntax) *node {
	if foreign := b.buildForeign(s); foreign != nil {
		return foreign
	}
	name := canonicalName(s.text)
	callee, isComposite := composites[name]
	switch {
	case b.known(s.text) && s.module == "" && isFunction(name):
		b.fail(s.at, "syntax error: %s has a value here, so a product needs a *; for the function, write special.%[1]s(…)", s.text)
	case b.isIndexed(s):
		return b.buildIndexed(s)
	case name == "if":
		b.needArguments(s, 3)
		return b.buildIf(s)
	case functions[name] != nil:
		b.needArguments(s, 1)
		return b.call(name, b.build(s.operands[0]))
	case name == "sum" || name == "prod" || name == "mean":
		b.fail(s.at, "write %s(i, 1, n, term), where i is a name that has no value yet", name)
	case variableName.MatchString(name) || b.known(name):
		b.fail(s.at, "syntax error: %.40s is not a function; a product needs a *, and an index [ ]", name)
	case !isComposite:
		b.unknown("function", s, FunctionNames(), "the functions are "+strings.Join(FunctionNames(), ", "))
	}
	if extra := len(s.operands) - callee.arity; extra <= 0 || extra > callee.optional {
		b.needArguments(s, callee.arity)
	}
	arguments := make([]*node, len(s.operands))
	for i, operand := range s.operands {
		arguments[i] = b.build(operand)
	}
	return callee.build(b.graph, arguments)
}

func (b *builder) needArguments(s *syntax, arity int) {
	if count := len(s.operands); count != arity && (arity != twoOrMore || count < 2) {
		wanted := [...]string{twoOrMore: "two or more arguments", "one argument", "two arguments", "three arguments"}
		b.fail(s.at, "%s takes %s, not %d", s.text, wanted[arity], count)
	}
}

// buildIf passes over a branch that a constant condition rules out, whose indices may be out of range.
func (b *builder) buildIf(s *syntax) *node {
	condition := b.build(s.operands[0])
	switch {
	case condition.is(0):
		return b.build(s.operands[2])
	case condition.isTrue():
		return b.build(s.operands[1])
	}
	return b.choose(condition, b.under(condition, s.operands[1]), b.under(b.compare("==", condition, b.constant(0)), s.operands[2]))
}
