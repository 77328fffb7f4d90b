package sharpen

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/patch"
)

// nudge, as a share of the width, is the step of a difference of gradients. It is near the root of float64's precision.
const nudge = 1e-7

// mover is an atom that has weight, with its principal directions. Those are the eigenvectors of its field's Hessian.
type mover struct {
	atom       int
	face       patch.Face
	directions kernel.Matrix // one to a row
	curvatures []float64     // their sizes, so that an atom on a ridge is sent down it
	first      int           // of its directions, among all of the player's
}

// side is one player's part of a model.
type side struct {
	strategy cloud.Cloud
	movers   []mover
	losses   []float64 // at each atom
	slopes   []float64 // of the loss, along each direction of each mover
}

// model is the game to second order round two strategies. Payoffs are in units of the scale.
type model struct {
	sides [2]side
	// payoffs has a row for each of x's atoms, and then one for the derivative along each of its directions. Its columns are
	// the same for y.
	payoffs kernel.Matrix
}

// newModel lets an atom leave a wall that its gradient pulls it from, unless held is set.
func newModel(arena Arena, strategies [2]cloud.Cloud, held bool) *model {
	m, fields, scale := new(model), arena.Fields, arena.Scale
	for _, p := range runs.Players {
		field := fields.Against(p, strategies[p.Opponent()].Above(0))
		m.sides[p] = newSide(field, p.Sign()/scale, arena.Domains[p], strategies[p], held)
	}
	x, y := &m.sides[core.X], &m.sides[core.Y]
	m.payoffs = kernel.NewMatrix(len(x.losses)+len(x.slopes), len(y.losses)+len(y.slopes))
	fill := func(row, point []float64) {
		grads := make([]float64, len(y.strategy.Points))
		fields.Against(core.Y, cloud.Cloud{Dim: len(point), Points: point}).Eval(y.strategy.Points, row[:len(y.losses)], grads)
		y.along(row[len(y.losses):], grads)
		kernel.Scale(row, 1/scale)
	}
	parallel.For(fields.Workers(), len(x.losses), func(_, i int) { fill(m.payoffs.Row(i), x.strategy.Point(i)) })
	parallel.For(fields.Workers(), len(x.movers), func(_, i int) {
		own, moved := x.movers[i], make([]float64, x.strategy.Dim)
		for k := range own.face.Dim() {
			row := m.payoffs.Row(len(x.losses) + own.first + k)
			own.differentiate(row, m.payoffs.Row(own.atom), x.strategy.Point(own.atom), moved, k, fill)
		}
		own.turn(m.payoffs.Block(len(x.losses)+own.first, 0, own.face.Dim(), m.payoffs.Cols))
	})
	return m
}

// nudged sets moved to the point after a nudge along one coordinate of the face, away from any wall. It returns the nudge.
func (m mover) nudged(moved, point []float64, k int) float64 {
	step := make([]float64, m.face.Dim())
	step[k] = nudge
	if m.face.Reach(point, step, 1) < 1 {
		step[k] = -nudge
	}
	m.face.Move(moved, point, step, 1)
	return step[k]
}

// differentiate sets row to the derivative, along one coordinate of the face, of what fill gives at a point.
func (m mover) differentiate(row, atPoint, point, moved []float64, k int, fill func(row, point []float64)) {
	length := m.nudged(moved, point, k)
	fill(row, moved)
	kernel.Sub.Apply(row, row, atPoint)
	kernel.Scale(row, 1/length)
}

// turn takes rows that belong to the face's coordinates to the principal directions.
func (m mover) turn(rows kernel.Matrix) {
	turned := kernel.NewMatrix(rows.Rows, rows.Cols)
	kernel.MulAdd(turned, m.directions, rows)
	for k := range rows.Rows {
		copy(rows.Row(k), turned.Row(k))
	}
}

func newSide(field *core.Field, unit float64, domain cloud.Domain, strategy cloud.Cloud, held bool) side {
	sense := func(points []float64) (values, grads []float64) {
		values, grads = make([]float64, len(points)/strategy.Dim), make([]float64, len(points))
		field.EvalAll(points, values, grads)
		kernel.Scale(values, unit)
		kernel.Scale(grads, unit)
		return values, grads
	}
	losses, grads := sense(strategy.Points)
	s, dim := side{strategy: strategy, losses: losses}, strategy.Dim
	var probes, nudges []float64
	for i, weight := range strategy.Weights {
		pull := grads[i*dim:][:dim]
		if held {
			pull = nil
		}
		own := mover{atom: i, face: patch.FaceAt(domain, strategy.Point(i), pull), first: len(nudges)}
		if weight == 0 || own.face.Dim() == 0 {
			continue
		}
		s.movers = append(s.movers, own)
		for k := range own.face.Dim() {
			probes = append(probes, strategy.Point(i)...)
			nudges = append(nudges, own.nudged(probes[len(probes)-dim:], strategy.Point(i), k))
		}
	}
	_, probed := sense(probes)
	for i := range s.movers {
		own := &s.movers[i]
		size := own.face.Dim()
		here, hessian := make([]float64, size), kernel.NewMatrix(size, size)
		own.face.Slopes(here, strategy.Point(own.atom), grads[own.atom*dim:])
		for k := range size {
			probe := own.first + k
			own.face.Slopes(hessian.Row(k), probes[probe*dim:], probed[probe*dim:])
			kernel.Axpby(hessian.Row(k), 1/nudges[probe], hessian.Row(k), -1/nudges[probe], here)
		}
		own.directions, own.curvatures = principal(hessian)
	}
	s.slopes = make([]float64, len(nudges))
	s.along(s.slopes, grads)
	return s
}

// principal is the eigenvectors of a matrix's symmetric part, and the sizes of its eigenvalues. They are zeros if it is not finite.
func principal(hessian kernel.Matrix) (directions kernel.Matrix, curvatures []float64) {
	size := hessian.Rows
	directions, curvatures = kernel.NewMatrix(size, size), make([]float64, size)
	symmetric := mat.NewSymDense(size, nil)
	for k := range size {
		for l := range k + 1 {
			symmetric.SetSym(k, l, (hessian.At(k, l)+hessian.At(l, k))/2)
		}
	}
	var eigen mat.EigenSym
	if kernel.FirstNonFinite(hessian.Data) >= 0 || !eigen.Factorize(symmetric, true) {
		return directions, curvatures
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		curvatures[k] = math.Abs(value)
		mat.Col(directions.Row(k), k, &vectors)
	}
	return directions, curvatures
}

// along sets dst to the derivative along each direction of each mover, given a gradient at each atom.
func (s *side) along(dst, grads []float64) {
	slopes := make([]float64, s.strategy.Dim)
	for _, own := range s.movers {
		size := own.face.Dim()
		own.face.Slopes(slopes[:size], s.strategy.Point(own.atom), grads[own.atom*s.strategy.Dim:])
		own.directions.Apply(dst[own.first:][:size], slopes[:size])
	}
}
