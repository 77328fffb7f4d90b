package games

import (
	"fmt"
	"slices"

	"github.com/papal-go/papal/internal/game/formula"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// LinearGAN is the payoff of the paper's Figure 2, f(θ, w) = wᵀ(m − θ). The generator
// θ emits θ + z with z ~ N(0, I), the data are N(m, I), and the critic w is linear.
func LinearGAN(target []float64) core.Payoff { return linearGAN{slices.Clone(target)} }

type linearGAN struct{ target []float64 }

func (g linearGAN) Dim(core.Player) int { return len(g.target) }

func (g linearGAN) Value(theta, w []float64) float64 {
	return kernel.Dot(w, g.target) - kernel.Dot(w, theta)
}

func (g linearGAN) Gradient(theta, w, gradTheta, gradW []float64) {
	kernel.Axpby(gradTheta, -1, w, 0, w)
	kernel.Sub.Apply(gradW, g.target, theta)
}

// Moments is the slope and then the intercept of the opponent's field, which is affine.
func (g linearGAN) Moments(player core.Player, strategy cloud.Cloud) []float64 {
	moments := append(strategy.Mean(), 0)
	slope := moments[:len(g.target)]
	if player == core.X {
		kernel.Axpby(slope, kernel.Sum(strategy.Masses()), g.target, -1, slope)
	} else {
		moments[len(slope)] = kernel.Dot(slope, g.target)
		kernel.Scale(slope, -1)
	}
	return moments
}

func (g linearGAN) MomentField(_ core.Player, moments, points, values, grads []float64) {
	dim := len(g.target)
	for i := range values {
		values[i] = kernel.Dot(moments[:dim], points[i*dim:]) + moments[dim]
	}
	for ; len(grads) > 0; grads = grads[dim:] {
		copy(grads, moments[:dim])
	}
}

// Formula implements core.Written.
func (g linearGAN) Formula() string {
	if len(g.target) > formula.MaxVariable {
		return ""
	}
	return ifShort(fmt.Sprintf("%s - sum(i, 1, %d, x[i]*y[i])", linearForm(g.target, core.Y), len(g.target)))
}

// Bilinear implements core.Bilinear.
func (linearGAN) Bilinear() {}
