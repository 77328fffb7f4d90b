package field

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/space/split"
)

// CouplingAtoms of each player are enough to measure an interaction to about a tenth.
const CouplingAtoms = 128

// Interaction measures how strongly a change in one strategy moves the other's
// field: the top singular value of the doubly centred payoff under x ⊗ y. It also
// returns the spread of the payoffs.
func (f *Fields) Interaction(x, y cloud.Cloud) (strength, spread float64) {
	return interactionOf(kernel.Dense(f.Matrix(x, y), x.Len(), y.Len()), x.Masses(), y.Masses())
}

// InteractionByTerms bounds the interaction by Schur's test on those of the terms. A few atoms
// cannot tell hundreds of independent terms from one strong one, so there it is far lower.
func (f *Fields) InteractionByTerms(x, y cloud.Cloud) float64 {
	l := f.LayoutOf(X)
	if l.terms == 0 {
		return math.Inf(1)
	}
	strengths := make([][]float64, len(l.parts))
	parallel.For(f.workers, len(l.parts), func(_, i int) {
		for _, t := range l.parts[i].terms {
			strengths[i] = append(strengths[i], f.interactionOfTerm(t, x, y))
		}
	})
	var loads [2]split.Loads
	for i, p := range l.parts {
		for k, t := range p.terms {
			loads[X].Add(t.own, strengths[i][k])
			loads[Y].Add(t.other, strengths[i][k])
		}
	}
	return math.Sqrt(loads[X].Heaviest(f.game.Priors[X]) * loads[Y].Heaviest(f.game.Priors[Y]))
}

func (f *Fields) interactionOfTerm(t term, x, y cloud.Cloud) float64 {
	const atoms = CouplingAtoms / 2 // in so few variables, thinning stratifies them
	if t.own.IsBlind() || t.other.IsBlind() {
		return 0
	}
	x, y = t.own.Of(x).Thin(atoms, 1), t.other.Of(y).Thin(atoms, 2)
	m, field := kernel.NewMatrix(y.Len(), x.Len()), f.newField(X, nil)
	for j := range y.Len() {
		row := f.against(t, X, cloud.Cloud{Dim: y.Dim, Points: y.Point(j)}, 1)
		field.evalTerm(&row, x.Points, m.Row(j), nil)
	}
	strength, _ := interactionOf(m, y.Masses(), x.Masses())
	return strength
}

// interactionOf takes the payoffs, which it overwrites, and the masses of their rows and columns.
func interactionOf(m kernel.Matrix, a, b []float64) (strength, spread float64) {
	lo, hi := kernel.Bounds(m.Data)
	if !(hi > lo) || math.IsInf(hi-lo, 0) {
		return 0, 0
	}
	rowMeans := make([]float64, m.Rows)
	columnMeans := make([]float64, m.Cols)
	m.Apply(rowMeans, b)
	m.T().Apply(columnMeans, a)
	mean := kernel.Dot(a, rowMeans)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			m.Row(i)[j] = (v - rowMeans[i] - columnMeans[j] + mean) / (hi - lo) * math.Sqrt(a[i]*b[j])
		}
	}
	left, right := rowMeans, columnMeans
	kernel.Normal(right, 0)
	for range 30 { // power iteration
		kernel.Scale(right, 1/math.Sqrt(kernel.Dot(right, right)))
		m.Apply(left, right)
		strength = math.Sqrt(kernel.Dot(left, left))
		if strength < 1e-12 {
			return 0, hi - lo
		}
		m.T().Apply(right, left)
	}
	return strength * (hi - lo), hi - lo
}
