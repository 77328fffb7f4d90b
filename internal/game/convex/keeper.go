package convex

import (
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
)

// keeper solves for a Newton step that leaves some equations as they are. With the Hessian H and the equations' weights E, that
// is H⁻¹(v − Eᵀν), where the multipliers ν solve E·H⁻¹Eᵀν = E·H⁻¹v.
type keeper struct {
	equations []linear.Row
	hessian   *curvature
	across    [][]float64 // the columns of H⁻¹Eᵀ
	schur     *curvature  // E·H⁻¹Eᵀ
}

func newKeeper(equations []linear.Row, hessian *curvature) keeper {
	k := keeper{equations: equations, hessian: hessian}
	if len(equations) == 0 {
		return k
	}
	// With H = RᵀR, the rows of R⁻ᵀEᵀ are a root of E·H⁻¹Eᵀ.
	roots := kernel.NewMatrix(hessian.dim, len(equations))
	for j, equation := range equations {
		column := slices.Clone(equation.Weights)
		hessian.solveLower(column)
		for i, entry := range column {
			roots.Row(i)[j] = entry
		}
		hessian.solveUpper(column)
		k.across = append(k.across, column)
	}
	k.schur = newCurvature(len(equations))
	k.schur.reset()
	for i := range roots.Rows {
		k.schur.addRow(roots.Row(i), 1)
	}
	k.schur.factorise()
	return k
}

// solve turns v into the step.
func (k keeper) solve(v []float64) {
	// Most of v may lie along the equations' normals, where it cancels in the step. Removing that part first saves digits.
	k.relieve(v)
	rest := k.multipliers(v)
	k.hessian.solve(v)
	for j, multiplier := range rest {
		kernel.Axpy(v, -multiplier, k.across[j])
	}
}

// root turns v into a vector whose square is the product of v and its step.
func (k keeper) root(v []float64) {
	k.relieve(v)
	k.hessian.solveLower(v)
}

// relieve removes from v the combination of the equations' normals that their multipliers balance.
func (k keeper) relieve(v []float64) {
	for j, multiplier := range k.multipliers(v) {
		kernel.Axpy(v, -multiplier, k.equations[j].Weights)
	}
}

func (k keeper) multipliers(v []float64) (multipliers []float64) {
	for _, column := range k.across {
		multipliers = append(multipliers, kernel.Dot(column, v))
	}
	if multipliers != nil {
		k.schur.solve(multipliers)
	}
	return multipliers
}
