package formula

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// quadraticForm is zᵀQz, which a Composition holds as sign·|Lᵀz|² plus a remainder. So a convex form that is typed with
// products such as x1·x2 becomes a sum of squares. Its numbers are places among the constants.
type quadraticForm struct {
	matrix, factor  [][]int // the lower triangles of Q and of L
	sign, remainder int
	sizes           []float64 // the most that each |z_k| can be
}

// mostQuadratic is the number of variables up to which factorising a form, for each atom, takes a few milliseconds.
const mostQuadratic = 64

// productOf is the two factors of a term's body, if it is a product.
func (c *composer) productOf(body *node) []*node {
	if body.op == opMul {
		return []*node{body.a, body.b}
	}
	return nil
}

// affine is n's expansion, or nil if that holds more than variables.
func (c *composer) affine(n *node) *expansion {
	e := c.expand(n, c.constant(1))
	if slices.ContainsFunc(e.terms, func(term piece) bool { return term.body.op != opVar }) {
		return nil
	}
	return e
}

// withoutProducts returns an expansion's terms. If some are products, it gathers those and the squares of affine functions
// into one quadratic form, and adds that to the sum in their place.
func (c *composer) withoutProducts(e *expansion, sum *Step) []piece {
	terms := e.terms
	if !slices.ContainsFunc(terms, func(term piece) bool { return c.productOf(term.body) != nil }) {
		return terms
	}
	e.terms, e.places = nil, map[*node]int{}
	var variables []*node
	entries := map[[2]int]*node{}
	indexOf := func(variable *node) int {
		if !slices.Contains(variables, variable) {
			variables = append(variables, variable)
		}
		return slices.Index(variables, variable)
	}
	for _, term := range terms {
		factors := c.productOf(term.body)
		if term.body.isSquare() && c.affine(term.body.a) != nil {
			factors = []*node{term.body.a, term.body.a}
		}
		if factors == nil {
			c.keep(e, term.body, term.factor)
			continue
		}
		a, b := c.affine(factors[0]), c.affine(factors[1])
		if a == nil || b == nil {
			c.failed = true
			return nil
		}
		c.collect(e, factors[0], c.mul(term.factor, b.offset))
		for _, right := range b.terms {
			ofRight := c.mul(term.factor, right.factor)
			c.keep(e, right.body, c.mul(ofRight, a.offset))
			for i := 0; i < len(a.terms) && c.spend(); i++ {
				k, l := indexOf(a.terms[i].body), indexOf(right.body)
				entry, place := c.mul(ofRight, a.terms[i].factor), [2]int{max(k, l), min(k, l)}
				if k != l {
					entry = c.scale(0.5, entry)
				}
				if earlier := entries[place]; earlier != nil {
					entry = c.add(earlier, entry)
				}
				entries[place] = entry
			}
		}
	}
	c.failed = c.failed || len(variables) > mostQuadratic
	if !c.failed {
		c.addSquares(sum, variables, entries)
	}
	return e.terms
}

func (c *composer) addSquares(sum *Step, variables []*node, entries map[[2]int]*node) {
	form := quadraticForm{sign: c.place(nil), remainder: c.place(nil)}
	zero := c.place(c.constant(0))
	for k, variable := range variables {
		form.sizes = append(form.sizes, enclosure.Interval(c.domain.Range(variable.index)).Size())
		matrix, factor := slices.Repeat([]int{zero}, k+1), make([]int, k+1)
		for l := range factor {
			factor[l] = c.place(nil)
			if entry := entries[[2]int{k, l}]; entry != nil {
				matrix[l] = c.place(entry)
			}
		}
		form.matrix, form.factor = append(form.matrix, matrix), append(form.factor, factor)
	}
	for l := range variables {
		column := Step{Kind: Sum}
		for k := l; k < len(variables); k++ {
			column.Args = append(column.Args, c.step(variables[k]))
			column.Constants = append(column.Constants, form.factor[k][l])
		}
		column.Constants = append(column.Constants, zero)
		square := Step{Kind: Power, Args: []int{c.emit(column)}, Constants: []int{c.place(c.constant(2))}}
		sum.Args, sum.Constants = append(sum.Args, c.emit(square)), append(sum.Constants, form.sign)
	}
	sum.Args = append(sum.Args, c.emit(Step{Kind: Sum, Constants: []int{form.remainder}}))
	sum.Constants = append(sum.Constants, form.sign)
	c.forms = append(c.forms, form)
}

// factorise sets the sign, L and the remainder. It takes the Cholesky factor of a slightly smaller matrix, so that what
// is left over can be shown not to be negative. The remainder of a form that is neither convex nor concave is NaN.
func (q quadraticForm) factorise(constants []Number) {
	size, trace := len(q.matrix), 0.0
	for k := range size {
		trace += constants[q.matrix[k][k]].Value
	}
	sign := math.Copysign(1, trace)
	// This is above the rounding of a row of LLᵀ, and of constants that came from a function.
	shrink := 8 * float64(size) * enclosure.Margin
	l := kernel.NewMatrix(size, size)
	for k, row := range q.matrix {
		for j, place := range row {
			l.Row(k)[j] = sign * constants[place].Value
		}
	}
	linear.Cholesky(l, func(diagonal, left float64) float64 { return max(left-shrink*math.Abs(diagonal), 0) })
	leftOver := make([][]enclosure.Interval, size)
	for k, row := range q.matrix {
		for j, place := range row {
			constants[q.factor[k][j]] = Number{l.At(k, j), enclosure.Point(l.At(k, j))}
			bounds := constants[place].Bounds.Mul(enclosure.Point(sign))
			for i := range j + 1 {
				bounds = bounds.Add(enclosure.Point(-l.At(k, i)).Mul(enclosure.Point(l.At(j, i))))
			}
			leftOver[k] = append(leftOver[k], bounds)
		}
	}
	constants[q.sign] = Number{sign, enclosure.Point(sign)}
	constants[q.remainder] = q.remainderOf(leftOver, constants)
}

// remainderOf bounds zᵀEz by Gershgorin's argument, with each variable in the units that the form gives it.
func (q quadraticForm) remainderOf(leftOver [][]enclosure.Interval, constants []Number) Number {
	const roundingOnly = 1e-9 // of the diagonal; a larger shortfall shows a form that is not convex
	unit := func(k int) enclosure.Interval {
		return enclosure.Point(math.Sqrt(math.Abs(constants[q.matrix[k][k]].Value)))
	}
	least := enclosure.Point(0)
	for k, row := range leftOver {
		margin := row[k]
		for j := range leftOver {
			if entry := leftOver[max(k, j)][min(k, j)].Size(); j != k && entry != 0 {
				margin = margin.Add(enclosure.Point(-entry).Mul(unit(k)).Div(unit(j)))
			}
		}
		if !(margin.Lo >= -roundingOnly*unit(k).Square().Hi) {
			return Number{math.NaN(), enclosure.Whole}
		}
		least = least.Add(enclosure.Point(min(margin.Lo, 0)).Mul(enclosure.Point(q.sizes[k]).Square()))
	}
	return Number{Bounds: enclosure.Interval{Lo: least.Lo, Hi: math.Inf(1)}}
}
