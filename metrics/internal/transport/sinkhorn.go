package transport

import (
	"context"
	"errors"
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Sinkhorn is the debiased entropic cost OT_ε(a,b) − ½OT_ε(a,a) − ½OT_ε(b,b), in the
// log domain, with ε lowered in stages from start. It stores no matrix.
func Sinkhorn(ctx context.Context, a, b cloud.Cloud, start, epsilon float64, workers int) (float64, error) {
	// The potentials count as settled when they move by this share of ε, which is far below the method's own bias.
	const maxRounds, tolerance = 500, 2e-3
	across := [2]*potential{newPotential(a, workers), newPotential(b, workers)}
	selves := [2]*potential{newPotential(a, workers), newPotential(b, workers)}
	temperature := start
	for range maxRounds {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		temperature = max(temperature*0.6, epsilon)
		// The change of a potential, over ε, is the error in its cloud's marginal.
		change := across[0].update(across[1], temperature, 1) + across[1].update(across[0], temperature, 1)
		for _, self := range selves {
			if !self.settled {
				self.settled = self.update(self, temperature, 0.5) < tolerance*epsilon && temperature == epsilon
			}
		}
		if temperature == epsilon && change < tolerance*epsilon && selves[0].settled && selves[1].settled {
			return a.Expect(across[0].values) - a.Expect(selves[0].values) + b.Expect(across[1].values) - b.Expect(selves[1].values), nil
		}
	}
	return 0, errors.New("the Sinkhorn iteration did not converge within its limit")
}

type potential struct {
	cloud.Cloud
	targets Targets
	values  []float64
	workers int
	settled bool
}

func newPotential(c cloud.Cloud, workers int) *potential {
	return &potential{Cloud: c, workers: workers, targets: NewTargets(c), values: make([]float64, c.Len())}
}

// update moves a share of the way to the soft c-transform of other, and returns
// the mean size of the whole way.
func (p *potential) update(other *potential, epsilon, share float64) float64 {
	offsets := other.Masses()
	kernel.Log.Apply(offsets, offsets)
	kernel.Axpy(offsets, 1/epsilon, other.values)
	changes := make([]float64, p.Len())
	parallel.Blocks(p.workers, p.Len(), 64, func(_, lo, hi int) {
		row := make([]float64, other.Len())
		for i := lo; i < hi; i++ {
			other.targets.SquaredDistances(row, p.Point(i))
			kernel.Axpby(row, -1/epsilon, row, 1, offsets)
			change := -epsilon*kernel.Softmax(row) - p.values[i]
			p.values[i], changes[i] = p.values[i]+share*change, math.Abs(change)
		}
	})
	return p.Expect(changes)
}
