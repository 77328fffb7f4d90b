package transport

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Plan is an optimal cost with its certificate: U[i] + V[j] is nowhere above the
// cost of a pair by more than Slack, and their weighted sum is the cost.
type Plan struct {
	Cost  float64
	Slack float64
	U, V  []float64
}

const (
	// resolution is the share of the potentials' size below which a reduced cost may be rounding.
	resolution = 1e-14
	// openShare is the share of the cost that the certificate may leave open.
	openShare = 1e-10
	// roundingMass is the most by which two sums of normalised weights differ through rounding alone.
	roundingMass = 0x1p-46
)

type arc struct {
	source, sink int32
	cost         float64
}

// Exact is the network simplex method, which has no iteration limit. It pivots among
// a short list of promising arcs, and scans all pairs only to renew that list.
// Weights must be positive; they are rounded to whole multiples of about 2⁻⁶⁰.
func Exact(ctx context.Context, a, b cloud.Cloud, workers int) (Plan, error) {
	n, m := a.Len(), b.Len()
	costs, targets := kernel.NewMatrix(n, m), NewTargets(b)
	dearest := make([]float64, n)
	parallel.Blocks(workers, n, 16, func(_, lo, hi int) {
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			targets.SquaredDistances(costs.Row(i), a.Point(i))
			_, dearest[i] = kernel.Bounds(costs.Row(i))
		}
	})
	price := 1.5*slices.Max(dearest) + math.SmallestNonzeroFloat64
	total := int64(1<<60) / int64(n*m) * int64(n*m) // equal weights need no rounding
	t := newTree(wholeMasses(a, total), wholeMasses(b, total), price)

	plan := Plan{U: make([]float64, n), V: make([]float64, m)}
	for scale := price; ; {
		tolerance, err := t.settle(ctx, costs, scale, workers)
		if err != nil {
			return Plan{}, err
		}
		kernel.Axpy(plan.U, 1, t.potentials[:n])
		kernel.Axpy(plan.V, -1, t.potentials[n:n+m])
		plan.Cost, plan.Slack = t.costBetween(a, b, total), 2*tolerance
		if plan.Slack <= openShare*plan.Cost || plan.Cost == 0 || tolerance < 1e-290 {
			return plan, nil
		}
		// Far points have hidden the differences between near ones.
		t.rebase(costs, workers)
		scale = 100 * tolerance
	}
}

// settle pivots until no pair's reduced cost is below twice the tolerance that it returns.
func (t *tree) settle(ctx context.Context, costs kernel.Matrix, scale float64, workers int) (float64, error) {
	var shortlist []arc
	for ; ctx.Err() == nil; t.refresh() {
		lo, hi := kernel.Bounds(t.potentials)
		tolerance := resolution * max(scale, -lo, hi)
		fresh := t.scan(costs, 2*tolerance, workers)
		if len(fresh) == 0 {
			return tolerance, nil
		}
		shortlist = append(t.prune(shortlist, 4*len(t.vertices)), fresh...)
		t.optimise(shortlist, tolerance)
	}
	return 0, ctx.Err()
}

// rebase replaces each cost by its reduced cost, computed without cancellation. The best
// plan stays the same, and the potentials start again from about 0.
func (t *tree) rebase(costs kernel.Matrix, workers int) {
	reduced := func(cost float64, source, sink int32) float64 {
		partial, first := twoSum(cost, -t.potentials[source])
		sum, second := twoSum(partial, t.potentials[sink])
		return sum + (first + second)
	}
	parallel.Blocks(workers, costs.Rows, 16, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			row := costs.Row(i)
			for j, cost := range row {
				row[j] = reduced(cost, int32(i), t.sources+int32(j))
			}
		}
	})
	for v := range t.root {
		source, sink := t.ends(v)
		t.vertices[v].cost = reduced(t.vertices[v].cost, source, sink)
	}
	t.refresh()
}

// twoSum is a + b as rounded, and what the rounding lost.
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	ofB := sum - a
	return sum, (a - (sum - ofB)) + (b - ofB)
}

// ends is the tail and the head of the arc between v and its parent.
func (t *tree) ends(v int32) (source, sink int32) {
	if v < t.sources {
		return v, t.vertices[v].parent
	}
	return t.vertices[v].parent, v
}

// costBetween prices the tree's flows from the points themselves.
func (t *tree) costBetween(a, b cloud.Cloud, total int64) (cost float64) {
	for v := range t.root {
		source, sink := t.ends(v)
		if source == t.root || sink == t.root {
			continue
		}
		i, j := int(source), int(sink-t.sources)
		mass := Moved(float64(t.vertices[v].flow)/float64(total), a.Weight(i), b.Weight(j))
		for k, z := range a.Point(i) {
			cost += mass * (z - b.Point(j)[k]) * (z - b.Point(j)[k])
		}
	}
	return cost
}

// Moved is the mass that counts of a flow between two atoms. One that is only the
// rounding of their weights does not, or a far point would make much of it.
func Moved(flow, from, to float64) float64 {
	// A flow that is this small a share of its atom's mass is rounding, and not transport.
	const sliver = 1e-3
	lighter := min(from, to)
	if flow < roundingMass && flow < sliver*lighter {
		return 0
	}
	return min(flow, lighter)
}

// wholeMasses shares out total, at least 1 to each point.
func wholeMasses(c cloud.Cloud, total int64) []int64 {
	masses, left := make([]int64, c.Len()), total
	for i := range masses {
		masses[i] = total / int64(len(masses))
		if c.Weights != nil {
			masses[i] = max(1, int64(c.Weights[i]*float64(total)))
		}
		left -= masses[i]
	}
	masses[slices.Index(masses, slices.Max(masses))] += left
	return masses
}

func (t *tree) reduced(e arc) float64 { return e.cost - t.potentials[e.source] + t.potentials[e.sink] }

// scan prices every pair, and returns for each source a few of its best arcs that
// would lower the cost.
func (t *tree) scan(costs kernel.Matrix, tolerance float64, workers int) []arc {
	// Keeping the least cost of each segment makes it cheap to find a source's few best arcs.
	const segment, perSource = 128, 4
	found := make([][]arc, (costs.Rows+63)/64)
	parallel.Blocks(workers, costs.Rows, 64, func(_, lo, hi int) {
		row := make([]float64, costs.Cols)
		least := make([]float64, (costs.Cols+segment-1)/segment)
		for i := lo; i < hi; i++ {
			kernel.Add.Apply(row, costs.Row(i), t.potentials[t.sources:t.root])
			for s := range least {
				least[s], _ = kernel.Bounds(row[s*segment : min((s+1)*segment, len(row))])
			}
			for range perSource {
				best, _ := kernel.Bounds(least)
				if !(best-t.potentials[i] < -tolerance) {
					break
				}
				s := slices.Index(least, best)
				j := s*segment + slices.Index(row[s*segment:], best)
				found[lo/64] = append(found[lo/64], arc{int32(i), t.sources + int32(j), costs.At(i, j)})
				row[j] = math.Inf(1)
				least[s], _ = kernel.Bounds(row[s*segment : min((s+1)*segment, len(row))])
			}
		}
	})
	return slices.Concat(found...)
}

// prune keeps about the given number of the arcs of least reduced cost.
func (t *tree) prune(arcs []arc, keep int) []arc {
	if len(arcs) <= keep {
		return arcs
	}
	var sample []float64
	for i := 0; i < len(arcs); i += 1 + len(arcs)/512 {
		sample = append(sample, t.reduced(arcs[i]))
	}
	slices.Sort(sample)
	cut := sample[len(sample)*keep/len(arcs)]
	return slices.DeleteFunc(arcs, func(e arc) bool { return t.reduced(e) >= cut })
}

// optimise pivots on the best arc of each block in turn, until none improves.
func (t *tree) optimise(arcs []arc, tolerance float64) {
	block := int(math.Sqrt(float64(len(arcs)))) + 1
	// Rounding in the potentials is kept from growing by a limit on one round's pivots.
	for lo, idle, pivots := 0, 0, 0; idle < len(arcs) && pivots < 4*len(t.vertices); {
		hi := min(lo+block, len(arcs))
		best, least := none, -tolerance
		for i, e := range arcs[lo:hi] {
			if r := t.reduced(e); r < least {
				best, least = lo+i, r
			}
		}
		idle += hi - lo
		if best != none {
			t.pivot(arcs[best], least)
			idle, pivots = 0, pivots+1
		}
		lo = hi % len(arcs)
	}
}
