// Package transport solves optimal transport between clouds, for the squared
// Euclidean cost.
package transport

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Targets is a cloud laid out coordinate by coordinate, for distances to all of it at once.
type Targets struct{ coordinates kernel.Matrix }

// NewTargets copies a cloud's points.
func NewTargets(c cloud.Cloud) Targets {
	m := kernel.NewMatrix(c.Dim, c.Len())
	for i, v := range c.Points {
		m.Row(i % c.Dim)[i/c.Dim] = v
	}
	return Targets{m}
}

// SquaredDistances sets dst[j] = ‖point − target j‖². It takes differences, since
// the expanded square cancels for close points.
func (t Targets) SquaredDistances(dst, point []float64) {
	var buffer [1024]float64
	clear(dst)
	for lo := 0; lo < len(dst); lo += len(buffer) {
		sums := dst[lo:min(lo+len(buffer), len(dst))]
		offsets := buffer[:len(sums)]
		for k := range point {
			kernel.Sub.Apply(offsets, t.coordinates.Row(k)[lo:][:len(sums)], point[k:k+1])
			kernel.Mul.Apply(offsets, offsets, offsets)
			kernel.Add.Apply(sums, sums, offsets)
		}
	}
}
