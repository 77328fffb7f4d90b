package sharpen

import (
	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
)

// balance finds both players' weights, at which every atom that is played has its player's least loss. The losses are an
// affine map of the change from the weights before, and the first so many atoms are x's. It is nil if it breaks down.
//
// The map is monotone, so Mehrotra's interior-point method solves this as it would a linear program.
func balance(losses kernel.Matrix, before []float64, ofX int, accuracy float64) []float64 {
	const mostIterations, ofReach = 40, 0.995
	b := newBalancing(losses, before, ofX)
	method := linear.Mehrotra{Direction: b.direction, OfReach: ofReach, Damped: true}
	at := linear.Complementary{Values: b.weights, Slacks: b.regrets, Free: b.levels}
	for i := 0; i < mostIterations && !(at.Gap() <= accuracy); i++ {
		b.factorise()
		if !method.Step(at) {
			return nil
		}
	}
	for i, regret := range b.regrets {
		if b.weights[i] < regret {
			b.weights[i] = 0
		}
	}
	for _, own := range [2][]float64{b.weights[:ofX], b.weights[ofX:]} {
		kernel.Scale(own, 1/kernel.Sum(own))
	}
	if kernel.FirstNonFinite(b.weights) >= 0 {
		return nil
	}
	return b.weights
}

type balancing struct {
	// The unknowns are the weights, each atom's loss above its player's least, and those two least losses.
	weights, regrets, levels []float64

	losses kernel.Matrix
	before []float64
	ofX    int
	lu     mat.LU
}

func newBalancing(losses kernel.Matrix, before []float64, ofX int) *balancing {
	n := len(before)
	b := &balancing{losses: losses, before: before, ofX: ofX}
	b.weights, b.levels = make([]float64, n), make([]float64, 2)
	kernel.Fill(b.weights[:ofX], 1/float64(ofX))
	kernel.Fill(b.weights[ofX:], 1/float64(n-ofX))
	// Levels that are low enough make the start feasible.
	b.regrets = b.lossesNow()
	for p, own := range [2][]float64{b.regrets[:ofX], b.regrets[ofX:]} {
		least, most := kernel.Bounds(own)
		b.levels[p] = least - max(most-least, 1e-3)
		kernel.Sub.Apply(own, own, b.levels[p:p+1])
	}
	return b
}

func (b *balancing) playerOf(atom int) int { return min(atom/b.ofX, 1) }

func (b *balancing) lossesNow() []float64 {
	n := len(b.before)
	change, losses := append(make([]float64, n), 1), make([]float64, n)
	kernel.Sub.Apply(change[:n], b.weights, b.before)
	b.losses.Apply(losses, change)
	return losses
}

func (b *balancing) factorise() {
	n := len(b.before)
	system := mat.NewDense(n+2, n+2, nil)
	for i := range n {
		row := system.RawRowView(i)
		copy(row, b.losses.Row(i)[:n])
		row[i] += b.regrets[i] / b.weights[i]
		row[n+b.playerOf(i)] = -1
		system.Set(n+b.playerOf(i), i, 1)
	}
	b.lu.Factorize(system)
}

// direction is Newton's, toward products of weight and regret that equal the targets.
func (b *balancing) direction(targets []float64) linear.Complementary {
	n := len(b.before)
	wanted := append(b.lossesNow(), 1-kernel.Sum(b.weights[:b.ofX]), 1-kernel.Sum(b.weights[b.ofX:]))
	for i := range n {
		wanted[i] = targets[i]/b.weights[i] + b.levels[b.playerOf(i)] - wanted[i]
	}
	solved := mat.NewVecDense(n+2, wanted)
	_ = b.lu.SolveVecTo(solved, false, solved) // an interior-point system is always ill-conditioned, which does no harm
	d := linear.Complementary{Values: wanted[:n], Slacks: make([]float64, n), Free: wanted[n:]}
	for i := range n {
		d.Slacks[i] = (targets[i]-b.regrets[i]*d.Values[i])/b.weights[i] - b.regrets[i]
	}
	return d
}
