// Package search finds the local minima of a function on a bounded domain, by
// scanning and polishing. It may miss a minimum narrower than the scan.
package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Func evaluates a batch of points. values or grads may be nil.
type Func func(points, values, grads []float64)

// Size is how many points a search takes, by the number of variables.
type Size struct{ Line, Plane, More int }

func (s Size) of(dim int) int { return [...]int{s.Line, s.Plane, s.More}[min(dim, 3)-1] }

// Effort sizes a search.
type Effort struct {
	Scan       Size // points scanned
	Starts     Size // of those, how many are polished at most
	Iterations int  // of gradient descent
	Valleys    int  // how many of the best are then followed by a method of second order
	Compass    int  // how many of the best are then polished without gradients, for kinks
	Training   int  // steps of Adam, in many variables
	// For a caller that knows the function's structure, these are the steps into which to cut a budget, and whether to start from
	// the extremes of its inner expressions.
	BudgetSteps  int
	FollowsLeads bool
	Seed         uint64 // of the scan with more than two variables
	Cut          bool   // it is less than was wanted
}

// A grid has 2^k + 1 points a side, so that it holds a box's middle and its quarters.
var (
	// Rough suits a smooth function that is dear to compute.
	Rough = Effort{
		Scan:       Size{Line: 257, Plane: 17 * 17, More: 256},
		Starts:     Size{Line: 8, Plane: 8, More: 8},
		Iterations: 20,
	}
	// Quick suits a search that is repeated many times: it costs about as much as the
	// matrix game in a round of double oracle.
	Quick = Effort{
		Scan:        Size{Line: 1025, Plane: 65 * 65, More: 4096},
		Starts:      Size{Line: 128, Plane: 64, More: 64},
		Iterations:  30,
		BudgetSteps: 120,
	}
	// Thorough suits a figure that is reported. It scans sixteen times as many points,
	// and polishes to the last digit.
	Thorough = Effort{
		Scan:         Size{Line: 16385, Plane: 257 * 257, More: 65536},
		Starts:       Size{Line: 512, Plane: 256, More: 512},
		Iterations:   150,
		Valleys:      8,
		Compass:      16,
		Training:     1000,
		BudgetSteps:  840,
		FollowsLeads: true,
	}
)

// For scales an effort to a strategy with many atoms, which has as many local optima.
func (e Effort) For(atoms int, seed uint64) Effort {
	// There may be an optimum between any two atoms, and it needs several points to be seen.
	const pointsBetweenAtoms = 8
	e.Starts = Size{max(e.Starts.Line, atoms), max(e.Starts.Plane, atoms), max(e.Starts.More, atoms)}
	e.Scan.Line = max(e.Scan.Line, pointsBetweenAtoms*atoms+1)
	e.Seed = seed
	return e
}

// Thinned has a share of the points and of the starts, and polishes them as well as before.
func (e Effort) Thinned(share float64) Effort {
	const fewestScanned, fewestStarts = 129, 6
	thin := func(s Size, fewest int) Size {
		part := func(count int) int { return min(count, max(fewest, int(share*float64(count)))) }
		return Size{part(s.Line), part(s.Plane), part(s.More)}
	}
	e.Scan, e.Starts = thin(e.Scan, fewestScanned), thin(e.Starts, fewestStarts)
	e.Valleys, e.Compass = int(math.Ceil(share*float64(e.Valleys))), int(math.Ceil(share*float64(e.Compass)))
	e.Training = int(share * float64(e.Training))
	return e
}

// CutTo shrinks a search that would take more than so many pairs, where a value and a gradient take the given numbers of them.
// Half of the pairs then go to the scan, and half to a few descents.
func (e Effort) CutTo(pairs float64, forValue, forGradient int, domain cloud.Domain) Effort {
	const (
		usedShare = 0.25 // of the iterations, since most descents end early
		// A smaller search would miss so much that its result would mislead. If the pairs cannot pay for this one, it has none.
		scannedForEachDim, fewestIterations, mostIterations = 32, 4, 20
	)
	e = e.within(domain.Dim())
	scanned, starts := e.Scan.of(domain.Freedom()), e.Starts.of(domain.Freedom())
	if domain.Freedom() >= manyVariables && float64(trainedStarts*e.Training)*float64(forGradient) > pairs/2 {
		e.Training = 0
	}
	needed := float64(scanned*forValue) + usedShare*float64(starts*e.Iterations)*float64(forGradient)
	if min(needed, domain.Count()*float64(forValue)) <= pairs {
		return e
	}
	steps := int(pairs / 2 / float64(forGradient))
	scanned = min(scanned, max(scannedForEachDim*domain.Freedom(), int(pairs/2/float64(forValue))))
	starts = max(1, min(starts, steps/mostIterations/2)) // the player's own atoms add as many
	return Effort{
		Scan:       Size{scanned, scanned, scanned},
		Starts:     Size{starts, starts, starts},
		Iterations: min(mostIterations, max(fewestIterations, steps/2)),
		Seed:       e.Seed,
		Cut:        true,
	}
}

// within bounds the coordinates that a search holds at once. In hundreds of variables
// they would take gigabytes, and seconds in which nothing can stop it.
func (e Effort) within(dim int) Effort {
	// These count coordinates. The largest is 8 MiB.
	const scanned, polished, compassed = 1 << 20, 1 << 15, 1 << 14
	e.Scan.More = min(e.Scan.More, max(1, scanned/dim))
	e.Starts.More = min(e.Starts.More, max(1, polished/dim))
	e.Valleys = min(e.Valleys, max(1, compassed/(dim*dim)))
	e.Compass = min(e.Compass, compassed/(dim*dim))
	return e
}

// Minima are distinct points with their values, least first.
type Minima struct {
	Points cloud.Cloud
	Values []float64
}

// Join is the points of both, least first.
func (m Minima) Join(other Minima) Minima {
	points := cloud.Cloud{Dim: m.Points.Dim, Points: slices.Concat(m.Points.Points, other.Points.Points)}
	return sorted(points, slices.Concat(m.Values, other.Values))
}

func (m Minima) first(count int) Minima {
	count = min(count, len(m.Values))
	return Minima{cloud.Cloud{Dim: m.Points.Dim, Points: m.Points.Points[:count*m.Points.Dim]}, m.Values[:count]}
}

// Signed is sign·f.
func Signed(f Func, sign float64) Func {
	return func(points, values, grads []float64) {
		f(points, values, grads)
		kernel.Scale(values, sign)
		kernel.Scale(grads, sign)
	}
}

// sameMinimum, as a share of the width, is how near two descents to one minimum come.
const sameMinimum = 1e-7

// Minimise looks for the minima of sign·f. The atoms of own are among the starts, so
// no atom is better than the first result.
func Minimise(f Func, sign float64, domain cloud.Domain, own cloud.Cloud, effort Effort) Minima {
	signed := Signed(f, sign)
	effort = effort.within(domain.Dim())
	keep := effort.Starts.of(domain.Freedom())
	scanned := effort.Scan.of(domain.Freedom())
	if domain.Count() <= float64(scanned) { // every point is tried
		return Ranked(signed, domain.Corners(scanned)).first(keep)
	}
	starts, spacing := scan(signed, domain, scanned, keep, effort.Seed)
	if own.Len() > 0 {
		starts.Points = append(starts.Points, Ranked(signed, own).Distinct(domain, spacing/2, keep).Points.Points...)
	}
	values := descend(signed, domain, starts, spacing, effort.Iterations)
	found := sorted(starts, values).Distinct(domain, sameMinimum, len(values))
	if domain.Wholes() > 0 {
		found = hop(signed, domain, found, effort)
	}
	if effort.Training > 0 && domain.Freedom() >= manyVariables && domain.Wholes() == 0 {
		found = found.Join(train(signed, domain, found, effort))
	}
	if n := min(effort.Valleys, len(found.Values)); n > 0 && domain.Freedom() > 1 {
		for i := range n {
			found.Values[i] = followValley(signed, domain, found.Points.Point(i))
		}
		found = sorted(found.Points, found.Values)
	}
	if n := min(effort.Compass, len(found.Values)); n > 0 {
		compass(signed, domain, cloud.Cloud{Dim: domain.Dim(), Points: found.Points.Points[:n*domain.Dim()]},
			found.Values[:n], spacing)
		found = sorted(found.Points, found.Values)
	}
	return found
}

// Descend polishes each start, which it overwrites. firstMove is a share of the domain's width.
func Descend(f Func, domain cloud.Domain, starts cloud.Cloud, firstMove float64, iterations int) Minima {
	return sorted(starts, descend(f, domain, starts, firstMove, iterations))
}

// scan returns promising starts, and the scan's spacing as a share of the domain's width.
func scan(f Func, domain cloud.Domain, count, keep int, seed uint64) (starts cloud.Cloud, spacing float64) {
	dim := domain.Dim()
	side := math.Pow(float64(count), 1/float64(domain.Freedom()))
	if dim > 2 || domain.Constrained() || domain.Wholes() > 0 {
		ranked := Ranked(f, domain.Scatter(count, seed))
		if domain.Freedom() > mostDense {
			return ranked.ofDistinctBasins(keep), 0.5 / side
		}
		return ranked.Distinct(domain, 0.5/side, keep).Points, 0.5 / side
	}
	n := int(math.Round(side))
	grid := domain.Grid(n)
	values := make([]float64, grid.Len())
	f(grid.Points, values, nil)
	dips, dipValues := cloud.Cloud{Dim: dim}, []float64(nil)
	for i, v := range values {
		lowest := true
		for stride := 1; stride < len(values); stride *= n {
			at := i / stride % n
			lowest = lowest && !(at > 0 && values[i-stride] < v) && !(at < n-1 && values[i+stride] < v)
		}
		if lowest {
			dips.Points = append(dips.Points, grid.Point(i)...)
			dipValues = append(dipValues, v)
		}
	}
	return sorted(dips, dipValues).Distinct(domain, 0, keep).Points, 1 / side
}

// mostDense is the free variables up to which a scan has points in every basin of a fair size.
const mostDense = 3

// ofDistinctBasins picks starts from a ranked scan. Its lowest points all lie round the broadest well, so only half of the starts are
// those. The others are taken evenly from every rank, and so fall into each basin by its size, whatever its depth there.
func (m Minima) ofDistinctBasins(keep int) cloud.Cloud {
	lowest := m.first(keep - keep/2).Points
	starts, rest := lowest.Clone(), len(m.Values)-lowest.Len()
	count := min(keep/2, rest)
	for i := range count {
		starts.Points = append(starts.Points, m.Points.Point(lowest.Len()+i*rest/count)...)
	}
	return starts
}

// Ranked is the points of c in the order of their values.
func Ranked(f Func, c cloud.Cloud) Minima {
	values := make([]float64, c.Len())
	f(c.Points, values, nil)
	return sorted(c, values)
}

func sorted(c cloud.Cloud, values []float64) Minima {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(values[a], values[b]), a-b) })
	out := Minima{Points: cloud.Cloud{Dim: c.Dim, Points: make([]float64, 0, len(c.Points))}}
	for _, i := range order {
		out.Points.Points = append(out.Points.Points, c.Point(i)...)
		out.Values = append(out.Values, values[i])
	}
	return out
}

// Distinct keeps, in order, up to keep points that are not Near an earlier one.
func (m Minima) Distinct(domain cloud.Domain, radius float64, keep int) Minima {
	out := Minima{Points: cloud.Cloud{Dim: m.Points.Dim}}
	for i := 0; i < len(m.Values) && len(out.Values) < keep; i++ {
		if Near(domain, out.Points, m.Points.Point(i), radius) < 0 {
			out.Points.Points = append(out.Points.Points, m.Points.Point(i)...)
			out.Values = append(out.Values, m.Values[i])
		}
	}
	return out
}

// Near is the first point of c that is within radius of point along every
// coordinate, as a share of the domain's width, and has the same whole numbers. It is −1 if there is none.
func Near(domain cloud.Domain, c cloud.Cloud, point []float64, radius float64) int {
next:
	for i := range c.Len() {
		for k, v := range c.Point(i) {
			if math.Abs(domain.Offset(k, v, point[k])) > radius*domain.Range(k).Width() {
				continue next
			}
		}
		for k, v := range c.Point(i) {
			if v != point[k] && domain.Whole(k) {
				continue next
			}
		}
		return i
	}
	return -1
}
