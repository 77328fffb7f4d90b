package search

import (
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Dips lists, least first, up to keep of some points where sign·f is below a value and
// locally least. It uses no gradient, so it suits a function that jumps. Off the line, a dip
// is the best of the points within a radius, which is a share of the domain's width.
func Dips(f Func, sign float64, domain cloud.Domain, points cloud.Cloud, below, radius float64, keep int) Minima {
	if points.Dim == 1 {
		slices.Sort(points.Points)
		radius = 0
	}
	values := make([]float64, points.Len())
	f(points.Points, values, nil)
	kernel.Scale(values, sign)
	dips, dipValues := cloud.Cloud{Dim: points.Dim}, []float64(nil)
	for i := 0; i < len(values); i++ {
		// Of a level stretch on the line, the middle is taken.
		first := i
		for points.Dim == 1 && i+1 < len(values) && values[i+1] == values[i] {
			i++
		}
		onSlope := points.Dim == 1 &&
			(first > 0 && values[first-1] < values[i] || i+1 < len(values) && values[i+1] < values[i])
		if values[i] < below && !onSlope {
			dips.Points = append(dips.Points, points.Point((first+i)/2)...)
			dipValues = append(dipValues, values[i])
		}
	}
	return sorted(dips, dipValues).Distinct(domain, radius, keep)
}
