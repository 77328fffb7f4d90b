package transport

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/parallel"
)

// Plan is an optimal cost with its certificate: U[i] + V[j] is nowhere above the
// cost of a pair, and their weighted sum is the cost.
type Plan struct {
	Cost float64
	U, V []float64
}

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

	var shortlist []arc
	for tolerance := 1e-14 * price; ; t.refresh() {
		if err := ctx.Err(); err != nil {
			return Plan{}, err
		}
		fresh := t.scan(costs, 2*tolerance, workers)
		if len(fresh) == 0 {
			break
		}
		shortlist = append(t.prune(shortlist, 4*(n+m)), fresh...)
		t.optimise(shortlist, tolerance)
	}

	plan := Plan{U: t.potentials[:n], V: t.potentials[n : n+m]}
	kernel.Scale(plan.V, -1)
	for _, v := range t.vertices[:t.root] {
		plan.Cost += float64(v.flow) / float64(total) * v.cost
	}
	return plan, nil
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
