package baselines

import (
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/kernel"
	"gonum.org/v1/gonum/mat"
)

// polish solves the conditions of a sparse equilibrium by Newton's method: each
// player's atoms all earn the same, and are stationary unless at a wall. A bracket of
// width ε fixes atoms and weights only to about √ε; this gives the other digits. The
// result is kept if its bracket is narrower.
func (o *oracle) polish() {
	const mostUnknowns, iterations, nudge = 240, 4, 1e-7
	c := o.newConditions()
	n := len(c.unknowns)
	if n > mostUnknowns {
		return
	}
	for range iterations {
		residuals := c.residuals()
		jacobian := mat.NewDense(len(residuals), n, nil)
		for j, u := range c.unknowns {
			saved, step := *u.value, nudge*u.scale
			if saved+step > u.most {
				step = -step
			}
			*u.value = saved + step
			moved := c.residuals()
			*u.value = saved
			kernel.Axpby(moved, u.scale/step, moved, -u.scale/step, residuals)
			jacobian.SetCol(j, moved)
		}
		// Least squares, since an equilibrium that is not isolated makes the system singular.
		var svd mat.SVD
		if kernel.FirstNonFinite(jacobian.RawMatrix().Data) >= 0 || !svd.Factorize(jacobian, mat.SVDThin) || svd.Rank(1e-7) == 0 {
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
	for _, p := range players {
		strategy, err := c.strategies[p].Normalised()
		if err != nil { // a weight went negative, so these were not the right atoms
			return
		}
		trial[p], _ = o.judge(p, strategy)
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
	strategies [2]cloud.Cloud
	free       [2][]int // the coordinates among the unknowns
	unknowns   []unknown
}

func (o *oracle) newConditions() *conditions {
	c := &conditions{fields: o.run.Fields, payoffUnit: o.tolerance / o.Tolerance}
	for _, p := range players {
		s, domain := o.best[p].strategy.Clone(), o.run.Game().Domain(p)
		s.Weights = s.Masses()
		for i := range s.Weights {
			c.unknowns = append(c.unknowns, unknown{&s.Weights[i], 1, math.Inf(1)})
		}
		for i, z := range s.Points {
			if r := domain.Range(i % s.Dim); domain.Periodic() || min(z-r.Lo, r.Hi-z) > 1e-9*r.Width() {
				c.free[p], c.unknowns = append(c.free[p], i), append(c.unknowns, unknown{&s.Points[i], r.Width(), r.Hi})
			}
		}
		c.strategies[p] = s
	}
	return c
}

func (c *conditions) residuals() (all []float64) {
	for _, p := range players {
		own := c.strategies[p]
		values, grads := make([]float64, own.Len()), make([]float64, len(own.Points))
		c.fields.Against(p, c.strategies[p.Opponent()]).Eval(own.Points, values, grads)
		all = append(all, kernel.Sum(own.Weights)-1)
		for _, v := range values[1:] {
			all = append(all, (v-values[0])/c.payoffUnit)
		}
		for _, i := range c.free[p] {
			all = append(all, grads[i]*c.fields.Game().Domain(p).Range(i%own.Dim).Width()/c.payoffUnit)
		}
	}
	return all
}
