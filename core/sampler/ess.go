package sampler

import (
	"math"

	"github.com/papal-go/papal/internal/kernel"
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
func watch(c *Chains) []float64 {
	dim, width := c.Dim(), min(c.Dim(), watched)
	saved := c.Scratch(c.Len() * width)
	for i := range c.Len() {
		for k := range width {
			saved[i*width+k] = c.Points[i*dim+k]
		}
	}
	return saved
}

// sumBlock measures from origin, a point near the cloud, to avoid cancellation.
func sumBlock(c *Chains, before, origin []float64, acceptance float64) blockSums {
	n, dim := c.Len(), c.Dim()
	s := blockSums{count: float64(n), accepted: acceptance * float64(n), squares: kernel.Dot(c.Points, c.Points)}
	for k, centre := range origin {
		sums := &s.coordinates[k]
		for i := range n {
			a, b := before[i*len(origin)+k]-centre, c.Points[i*dim+k]-centre
			sums.a, sums.b, sums.aa, sums.bb, sums.ab = sums.a+a, sums.b+b, sums.aa+a*a, sums.bb+b*b, sums.ab+a*b
		}
	}
	return s
}

func (s *blockSums) add(other *blockSums) {
	s.count, s.accepted, s.squares = s.count+other.count, s.accepted+other.accepted, s.squares+other.squares
	for k, o := range other.coordinates {
		sums := &s.coordinates[k]
		sums.a, sums.b, sums.aa, sums.bb, sums.ab = sums.a+o.a, sums.b+o.b, sums.aa+o.aa, sums.bb+o.bb, sums.ab+o.ab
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
