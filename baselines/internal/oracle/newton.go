package oracle

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/baselines/internal/runs"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// polish solves the conditions of a sparse equilibrium by Newton's method: each
// player's atoms all earn the same, and are stationary unless at a wall. A bracket of
// width ε fixes atoms and weights only to about √ε; this gives the other digits. The
// result is kept if its bracket is narrower.
func (o *state) polish() {
	// The Jacobian is dense, so its size is limited. Near a solution, each iteration doubles the digits.
	const mostUnknowns, iterations = 240, 4
	c := o.newConditions()
	if len(c.unknowns) > mostUnknowns {
		return
	}
	for range iterations {
		if o.ended() {
			return
		}
		residuals := c.residuals()
		jacobian := c.jacobian(residuals)
		// Least squares, since an equilibrium that is not isolated makes the system singular.
		var svd mat.SVD
		if kernel.FirstNonFinite(jacobian.RawMatrix().Data) >= 0 || !svd.Factorize(jacobian, mat.SVDThin) ||
			svd.Rank(1e-7) == 0 {
			return
		}
		var change mat.VecDense
		svd.SolveVecTo(&change, mat.NewVecDense(len(residuals), residuals), svd.Rank(1e-7))
		for j, u := range c.unknowns {
			*u.value -= u.scale * change.AtVec(j)
		}
		for p, strategy := range c.strategies {
			o.run.Game().Domain(core.Player(p)).Project(strategy.Points)
		}
	}
	var trial [2]guarantee
	for _, p := range runs.Players {
		strategy, err := c.strategies[p].Normalised()
		if err != nil { // a weight went negative, so these were not the right atoms
			return
		}
		trial[p], _ = o.judge(p, strategy, thoroughly)
	}
	if trial[core.X].loss+trial[core.Y].loss < o.width() {
		o.best = trial
	}
}

// unknown is a weight, or a coordinate that is not at a wall.
type unknown struct {
	value       *float64
	scale, most float64
}

type conditions struct {
	fields     *core.Fields
	payoffUnit float64
	focus      [2]cloud.Domain // whose widths are the units of length
	bound      [2][]bool       // whether a constraint holds each atom
	strategies [2]cloud.Cloud
	free       [2][]int // the coordinates among the unknowns
	unknowns   []unknown
}

func (o *state) newConditions() *conditions {
	c := &conditions{fields: o.run.Fields, payoffUnit: o.scale, focus: o.focus}
	for _, p := range runs.Players {
		s, domain := o.best[p].strategy.Clone(), o.run.Game().Domain(p)
		s.Weights = s.Masses()
		for i := range s.Weights {
			c.unknowns = append(c.unknowns, unknown{&s.Weights[i], 1, math.Inf(1)})
		}
		for i, z := range s.Points {
			if !domain.AtWall(i%s.Dim, z) {
				k := i % s.Dim
				c.free[p] = append(c.free[p], i)
				c.unknowns = append(c.unknowns, unknown{&s.Points[i], o.focus[p].Range(k).Width(), domain.Range(k).Hi})
			}
		}
		constraint, constrained := domain.Constraint()
		for i := range s.Len() {
			// An atom within this share of a ball's surface is kept on it. A search places atoms about this well.
			const onSurface = 1e-7
			c.bound[p] = append(c.bound[p], constrained && constraint.Excess(s.Point(i)) > -onSurface*constraint.Level)
		}
		c.strategies[p] = s
	}
	return c
}

// jacobian is in units of each unknown's scale, by differences that step away from a wall.
func (c *conditions) jacobian(residuals []float64) *mat.Dense {
	const nudge = 1e-7 // near the square root of float64's precision
	origin := make([]float64, len(c.unknowns))
	signs := make([]float64, len(c.unknowns))
	for j, u := range c.unknowns {
		origin[j], signs[j] = *u.value, 1
		if *u.value+nudge*u.scale > u.most {
			signs[j] = -1
		}
	}
	moveBy := func(steps []float64) {
		for j, u := range c.unknowns {
			*u.value = origin[j] + signs[j]*steps[j]*u.scale
		}
	}
	still := make([]float64, len(origin))
	defer moveBy(still)
	jacobian := mat.NewDense(len(residuals), len(origin), nil)
	fd.Jacobian(jacobian, func(moved, steps []float64) {
		moveBy(steps)
		copy(moved, c.residuals())
	}, still, &fd.JacobianSettings{Step: nudge, OriginValue: residuals})
	jacobian.Apply(func(_, j int, v float64) float64 { return signs[j] * v }, jacobian)
	return jacobian
}

func (c *conditions) residuals() (all []float64) {
	for _, p := range runs.Players {
		own := c.strategies[p]
		values := make([]float64, own.Len())
		grads := make([]float64, len(own.Points))
		c.fields.Against(p, c.strategies[p.Opponent()]).Eval(own.Points, values, grads)
		all = append(all, kernel.Sum(own.Weights)-1)
		for _, v := range values[1:] {
			all = append(all, (v-values[0])/c.payoffUnit)
		}
		all = append(all, c.constrain(p, grads)...)
		for _, i := range c.free[p] {
			all = append(all, grads[i]*c.focus[p].Range(i%own.Dim).Width()/c.payoffUnit)
		}
	}
	return all
}

// constrain takes from each bound atom's gradient the part that the constraint bears, and
// returns how far each is from meeting it.
func (c *conditions) constrain(p core.Player, grads []float64) (excesses []float64) {
	own := c.strategies[p]
	constraint, _ := c.fields.Game().Domain(p).Constraint()
	normals := make([]float64, len(grads))
	for _, i := range c.free[p] {
		normals[i] = constraint.Normal(own.Points[i])
	}
	for i, bound := range c.bound[p] {
		if bound {
			normal := normals[i*own.Dim:][:own.Dim]
			grad := grads[i*own.Dim:][:own.Dim]
			kernel.Axpy(grad, -kernel.Dot(grad, normal)/kernel.Dot(normal, normal), normal)
			excesses = append(excesses, constraint.Excess(own.Point(i))/constraint.Level)
		}
	}
	return excesses
}
