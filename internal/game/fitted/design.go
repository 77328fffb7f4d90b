package fitted

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
)

// Spread is pairs that cover both domains evenly, from some place in their order on. They follow a Kronecker sequence, which is
// bent toward the walls as Chebyshev's points are, since a fit is worst there.
func (g *Process) Spread(first, count int, key kernel.Key) (pairs [2]cloud.Cloud) {
	const bend = 0.75 // the share of the way from even points to Chebyshev's
	dims, ratio := len(g.prior)-1, 2.0
	for range 40 { // the root of r^(d+1) = r + 1 gives the most even sequence
		ratio = math.Pow(1+ratio, 1/float64(dims+1))
	}
	for p, domain := range g.domains {
		pairs[p] = cloud.Cloud{Dim: domain.Dim(), Points: make([]float64, count*domain.Dim())}
		for j := range pairs[p].Points {
			k := j % domain.Dim()
			axis := p*g.domains[core.X].Dim() + k
			_, share := math.Modf(key.Uniform(axis) + float64(first+j/domain.Dim())*math.Pow(ratio, -float64(axis+1)))
			share += bend * ((1-math.Cos(math.Pi*share))/2 - share)
			pairs[p].Points[j] = domain.Range(k).Lo + share*domain.Range(k).Width()
		}
		if domain.Constrained() {
			pairs[p] = domain.Scatter(count, uint64(key.With(p).With(first)))
		}
	}
	return pairs
}

// shaken moves each point at random, by a share of each range that lies between two bounds.
func shaken(domain cloud.Domain, points cloud.Cloud, least, most float64, key kernel.Key) cloud.Cloud {
	moved := cloud.Cloud{Dim: points.Dim, Points: make([]float64, len(points.Points))}
	kernel.Normal(moved.Points, key)
	for j, z := range points.Points {
		reach := least * math.Pow(most/least, key.Named("reach").Uniform(j/points.Dim))
		moved.Points[j] = z + reach*domain.Range(j%points.Dim).Width()*moved.Points[j]
	}
	domain.Project(moved.Points)
	return moved
}

// drawn is draws from a cloud, in a random order.
func drawn(c cloud.Cloud, count int, key kernel.Key) cloud.Cloud {
	picks, draws := c.Resample(count, uint64(key)), cloud.Cloud{Dim: c.Dim}
	key.Named("order").Rand().Shuffle(count, func(i, j int) { picks[i], picks[j] = picks[j], picks[i] })
	for _, i := range picks {
		draws.Points = append(draws.Points, c.Point(i)...)
	}
	return draws
}

// replies is points of a player, both scattered and around its atoms, with how much more each loses than the best of them.
func (g *Process) replies(m *Model, p core.Player, strategies [2]cloud.Cloud, key kernel.Key) (points cloud.Cloud, excess []float64) {
	const scattered, around, nearest, furthest = 3000, 600, 0.003, 0.15
	domain := g.domains[p]
	points = domain.Scatter(scattered, uint64(key))
	points.Points = append(points.Points, shaken(domain, drawn(strategies[p], around, key), nearest, furthest, key).Points...)
	excess = m.field(p, strategies[p.Opponent()], points)
	kernel.Scale(excess, p.Sign())
	kernel.Sub.Apply(excess, excess, []float64{slices.Min(excess)})
	return points, excess
}

// Focused is pairs in which one player's atoms meet the other's good replies. Those lose about doubt more than the best, or less.
func (g *Process) Focused(m *Model, strategies [2]cloud.Cloud, doubt float64, count int, key kernel.Key) (pairs [2]cloud.Cloud) {
	const nearest, furthest = 0.005, 0.08 // a pair tells most when it is not quite another
	for _, p := range runs.Players {
		key := key.With(int(p))
		good, excess := g.replies(m, p, strategies, key)
		kernel.Scale(excess, -1/max(doubt, kernel.SmallestNormal))
		kernel.Softmax(excess)
		good.Weights = excess
		var halves [2]cloud.Cloud
		halves[p] = drawn(good, (count+int(p))/2, key.Named("replies"))
		halves[p.Opponent()] = drawn(strategies[p.Opponent()], (count+int(p))/2, key.Named("atoms"))
		for q, half := range halves {
			moved := shaken(g.domains[q], half, nearest, furthest, key.Named("shake").With(q))
			pairs[q] = cloud.Cloud{Dim: half.Dim, Points: append(pairs[q].Points, moved.Points...)}
		}
	}
	for q, own := range pairs { // a limit may cut the list short, so the halves take turns
		pairs[q].Points = nil
		for i := range count {
			pairs[q].Points = append(pairs[q].Points, own.Point(i/2+(1-i%2)*(count/2))...)
		}
	}
	return pairs
}

// contenders is a player's atoms, its best replies, and a sample of the rest.
func (g *Process) contenders(m *Model, p core.Player, strategies [2]cloud.Cloud, key kernel.Key) cloud.Cloud {
	const atoms, best, others = 40, 120, 140
	points, excess := g.replies(m, p, strategies, key)
	order := make([]int, len(excess))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(excess[i], excess[j]) })
	kept := cloud.Cloud{Dim: points.Dim, Points: slices.Clone(strategies[p].Thin(atoms, 1).Points)}
	for rank := range best + others {
		place := rank
		if rank >= best { // the worse a reply, the less likely it is the true best
			share := float64(rank-best) / others
			place = best + int(share*share*float64(len(order)-best))
		}
		kept.Points = append(kept.Points, points.Point(order[place])...)
	}
	return kept
}
