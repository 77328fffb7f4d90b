package quadrature

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
)

// A domain with whole numbers gets a grid of its continuous coordinates at each point of those.

// Parts lists a domain's whole coordinates, and its continuous ones.
func Parts(domain cloud.Domain) (wholes, smooth []int) {
	for k := range domain.Dim() {
		if domain.Whole(k) {
			wholes = append(wholes, k)
		} else {
			smooth = append(smooth, k)
		}
	}
	return wholes, smooth
}

// SmoothDim is the number of continuous coordinates.
func SmoothDim(domain cloud.Domain) int { return domain.Dim() - domain.Wholes() }

// Covers reports the domains of a game that grids can solve.
func Covers(x, y cloud.Domain) bool { return Applies(x) && Applies(y) || CoversWholes(x, y) }

// CoversWholes reports two domains that grids can cover, of which at least one has whole numbers.
func CoversWholes(x, y cloud.Domain) bool {
	// So many pairs of nodes make a matrix of 100 MB, and the smallest useful grids have these sides.
	const mostPairs, mostNodes, onLine, inPlane = 12_500_000, 1 << 20, 60, 26
	if x.Wholes()+y.Wholes() == 0 {
		return false
	}
	pairs := 1.0
	for _, domain := range []cloud.Domain{x, y} {
		wholes, smooth := Parts(domain)
		if smooth != nil && !Applies(domain.Select(smooth)) {
			return false
		}
		nodes := [...]float64{1, onLine, inPlane * inPlane}[len(smooth)]
		if wholes != nil {
			nodes *= domain.Select(wholes).Count()
		}
		if nodes*float64(domain.Dim()) > mostNodes {
			return false
		}
		pairs *= nodes
	}
	return pairs <= mostPairs
}

// WholePoints is every point of a domain's whole numbers, with 0 in its other coordinates. Without whole numbers, that is one point.
func WholePoints(domain cloud.Domain) cloud.Cloud {
	wholes, _ := Parts(domain)
	if wholes == nil {
		return cloud.Cloud{Dim: domain.Dim(), Points: make([]float64, domain.Dim())}
	}
	own := domain.Select(wholes)
	list := own.Corners(int(math.Round(own.Count())))
	points := cloud.Cloud{Dim: domain.Dim(), Points: make([]float64, list.Len()*domain.Dim())}
	for i := range list.Len() {
		for j, k := range wholes {
			points.Point(i)[k] = list.Point(i)[j]
		}
	}
	return points
}

// Beside is a point of a domain's whole numbers, with each of some points of its continuous coordinates.
func Beside(domain cloud.Domain, whole []float64, smoothPoints cloud.Cloud) cloud.Cloud {
	_, smooth := Parts(domain)
	joined := cloud.Cloud{Dim: domain.Dim()}
	for i := range max(1, smoothPoints.Len()) {
		joined.Points = append(joined.Points, whole...)
		for j, k := range smooth {
			joined.Point(i)[k] = smoothPoints.Point(i)[j]
		}
	}
	return joined
}

// SmoothRanges are those of the continuous coordinates, among a range for each.
func SmoothRanges(domain cloud.Domain, ranges []cloud.Range) (kept []cloud.Range) {
	_, smooth := Parts(domain)
	for _, k := range smooth {
		kept = append(kept, ranges[k])
	}
	return kept
}

// over lays a rule on a box of a domain.
func over(domain cloud.Domain, ranges []cloud.Range, side int, rule func([]cloud.Range, int) Grid) Grid {
	if domain.Wholes() == 0 {
		return rule(ranges, side)
	}
	each := Grid{LogWeights: []float64{0}}
	if SmoothDim(domain) > 0 {
		each = rule(SmoothRanges(domain, ranges), side)
	}
	all, wholes := Grid{Nodes: cloud.Cloud{Dim: domain.Dim()}}, WholePoints(domain)
	for i := range wholes.Len() {
		all.Nodes.Points = append(all.Nodes.Points, Beside(domain, wholes.Point(i), each.Nodes).Points...)
		all.LogWeights = append(all.LogWeights, each.LogWeights...)
	}
	return all
}
