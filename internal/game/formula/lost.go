package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

func isLost(n *node) bool {
	return n.inexact != nil && !n.inexact.undecided && lostDigits(n.inexact.bounds, n.value)
}

// checkLostConstants refuses a formula whose value depends on a constant that float64 has lost, as
// exp(−800)·exp(400y)·exp(400y) does. Most such constants are harmless, like sin(π) in a sum. So the
// formula is enclosed at some points, and refused only if the lost constants make those enclosures wide.
func checkLostConstants(root *node, domains [2]cloud.Domain) error {
	const (
		// A lost constant shows at most points, so a short formula needs no more than these.
		mostProbes = 128
		mostWork   = 1 << 21 // nodes times probes, which takes about a tenth of a second
		harmless   = 1e-6    // a width, as a share of the payoff's size
	)
	order := ordered(root)
	lost := slices.IndexFunc(order, isLost)
	if lost < 0 {
		return nil
	}
	count := min(mostProbes, 1+mostWork/len(order))
	var points [2]cloud.Cloud
	for p, domain := range domains {
		prior := cloud.Prior{Domain: domain, Variance: math.Inf(1)}
		if !domain.Bounded() {
			prior.Variance = unboundedSpread * unboundedSpread
		}
		points[p] = prior.Sample(count, uint64(p))
	}
	gates := newCircuit(order)
	overflows := slices.ContainsFunc(order, func(n *node) bool { return isLost(n) && math.IsInf(n.value, 0) })
	var widest, size float64
	for i := range count {
		enclose := func(asRounded bool) enclosure.Interval {
			return gates.ranges(func(n *node) enclosure.Interval {
				switch {
				case n.op == opVar:
					return enclosure.Point(points[n.player()].Point(i)[n.index])
				case asRounded && isLost(n):
					return enclosure.Point(n.value)
				}
				return n.bounds()
			})[len(order)-1]
		}
		r := enclose(false)
		// An overflow is as wide when it is rounded, so nothing is put down to the rest of the formula then.
		if overflows || r.Width() > 2*enclose(true).Width() {
			widest = max(widest, r.Width())
		}
		size = max(size, r.Lo, -r.Hi)
	}
	const underflow = 1e-200 // a payoff that is 0 throughout is still enclosed with a width
	if widest <= harmless*size+underflow {
		return nil
	}
	return fmt.Errorf("the payoff depends on a constant that overflows, underflows or cancels in float64, "+
		"and comes out as %.3g; combine it with the terms or factors beside it, as in exp(800*y-800)", order[lost].value)
}
