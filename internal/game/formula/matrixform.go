package formula

import (
	"context"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// matrixForm computes a long bilinear formula by its matrix, so nothing need be compiled. It is core.Separable.
type matrixForm struct {
	*pairwise
	matrix func() kernel.Matrix // Bilinear's
}

// asMatrix is nil unless the formula is long, and affine in both players.
func (f *Formula) asMatrix(direct *pairwise) *matrixForm {
	const fewestNodes = 5000 // a shorter formula is compiled in milliseconds
	if f.root.id < fewestNodes || f.Affine() != [2]bool{true, true} {
		return nil
	}
	form := f.Bilinear(context.Background(), [2]int{direct.Dim(core.X), direct.Dim(core.Y)})
	if form == nil {
		return nil
	}
	return &matrixForm{direct, sync.OnceValue(func() kernel.Matrix {
		matrix := kernel.NewMatrix(form.Factors[core.X], form.Factors[core.Y])
		for i, entry := range form.Entries {
			matrix.Data[i], _ = entry.Centred()
		}
		return matrix
	})}
}

// Moments are the slopes that a strategy gives its opponent, and then a constant.
func (m *matrixForm) Moments(player core.Player, strategy cloud.Cloud) []float64 {
	matrix := m.matrix()
	if player == core.X {
		matrix = matrix.T()
	}
	moments := make([]float64, matrix.Rows)
	matrix.Apply(moments, append(strategy.Mean(), kernel.Sum(strategy.Masses())))
	return moments
}

func (m *matrixForm) MomentField(player core.Player, moments, points, values, grads []float64) {
	dim := m.Dim(player)
	for i := range len(points) / dim {
		if values != nil {
			values[i] = kernel.Dot(moments[:dim], points[i*dim:]) + moments[dim]
		}
		if grads != nil {
			copy(grads[i*dim:], moments[:dim])
		}
	}
}

func (m *matrixForm) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	m.MomentField(player, m.Moments(player.Opponent(), opponent), points, values, grads)
}

// Nanoseconds implements core.Priced.
func (m *matrixForm) Nanoseconds() float64 {
	return pointOverhead + samplerPasses*2*arithmeticCost*float64(m.Dim(core.X)+m.Dim(core.Y))
}
