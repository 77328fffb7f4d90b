package sampler

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// watched is the number of leading coordinates whose autocorrelation is measured.
const watched = 4

// blockSums is what one block adds to a move's statistics. Blocks are added up in
// order, so the result does not depend on who ran them.
type blockSums struct {
	count, accepted, squares float64
	coordinates              [watched]struct{ a, b, aa, bb, ab float64 } // a before the move, b after
}

// watch saves the watched coordinates of a block.
func watch(c cloud.Cloud, saved []float64) []float64 {
	dim, width := c.Dim, min(c.Dim, watched)
	for i := range c.Len() {
		for k := range width {
			saved[i*width+k] = c.Points[i*dim+k]
		}
	}
	return saved
}

// sumBlock measures from origin, a point near the cloud, to avoid cancellation.
func sumBlock(c cloud.Cloud, before, origin []float64, acceptance float64) blockSums {
	n, dim := c.Len(), c.Dim
	s := blockSums{count: float64(n), accepted: acceptance * float64(n), squares: kernel.Dot(c.Points, c.Points)}
	for k, centre := range origin {
		sums := &s.coordinates[k]
		for i := range n {
			a, b := before[i*len(origin)+k]-centre, c.Points[i*dim+k]-centre
			sums.a = sums.a + a
			sums.b = sums.b + b
			sums.aa = sums.aa + a*a
			sums.bb = sums.bb + b*b
			sums.ab = sums.ab + a*b
		}
	}
	return s
}

func (s *blockSums) add(other *blockSums) {
	s.count = s.count + other.count
	s.accepted = s.accepted + other.accepted
	s.squares = s.squares + other.squares
	for k, o := range other.coordinates {
		sums := &s.coordinates[k]
		sums.a = sums.a + o.a
		sums.b = sums.b + o.b
		sums.aa = sums.aa + o.aa
		sums.bb = sums.bb + o.bb
		sums.ab = sums.ab + o.ab
	}
}

func (s *blockSums) effectiveSize() float64 {
	worst := 0.0
	for _, c := range s.coordinates {
		rho := (s.count*c.ab - c.a*c.b) / math.Sqrt((s.count*c.aa-c.a*c.a)*(s.count*c.bb-c.b*c.b))
		if rho > worst {
			worst = min(rho, 1)
		}
	}
	return s.count * (1 - worst) / (1 + worst)
}
