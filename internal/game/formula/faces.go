package formula

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/space/inset"
)

// offInfiniteFaces is the formula to compute. Where a player's loss is infinite on a face of its domain, as −log x is at 0, that player's
// points are first moved a hair's breadth inside. Proofs and convexity keep the formula as it was.
func (f *Formula) offInfiniteFaces(domains [2]cloud.Domain) *Formula {
	mayBeInfinite := func(n *node) bool {
		return n.op == opDiv && n.b.op != opConst || n.op == opPow || n.calls("log") || n.calls("log1p") || n.calls("atanh") ||
			n.calls("lgamma") || n.calls("gamma")
	}
	order := ordered(f.root)
	if !slices.ContainsFunc(order, mayBeInfinite) {
		return f
	}
	var maps [2]*inset.Map
	for _, p := range players {
		if pull := inset.Of(domains[p]); slices.Contains(pull.Moves, true) && f.avoidsAFace(p, domains, pull) {
			maps[p] = &pull
		}
	}
	if maps == [2]*inset.Map{} {
		return f
	}
	f.Lock()
	defer f.Unlock()
	moved := map[*node]*node{nil: nil}
	for _, n := range order {
		moved[n] = f.withOperands(n, moved[n.a], moved[n.b], moved[n.c])
		if pull := maps[n.player()]; n.op == opVar && pull != nil && pull.Moves[n.index] {
			moved[n] = f.offset(pull.Share*pull.Centre[n.index], f.scale(1-pull.Share, n))
		}
	}
	return &Formula{graph: f.graph, root: moved[f.root], dims: f.dims}
}

// avoidsAFace reports a point at which a player's loss is infinite against some opponent, though it is finite just inside.
func (f *Formula) avoidsAFace(p core.Player, domains [2]cloud.Domain, pull inset.Map) bool {
	const opponents = 16
	typed := newField(f.graph, f.root, p, domains[p].Dim(), true)
	faces := inset.Faces(domains[p])
	rivals := inset.Of(domains[p.Opponent()]).Pull(domains[p.Opponent()].Scatter(opponents, 2))
	onFace, inside := make([]float64, faces.Len()), make([]float64, faces.Len())
	typed.eval(rivals, faces.Points, onFace, nil)
	typed.eval(rivals, pull.Pull(faces).Points, inside, nil)
	for i, value := range onFace {
		if math.IsInf(p.Sign()*value, 1) && !math.IsInf(inside[i], 0) && !math.IsNaN(inside[i]) {
			return true
		}
	}
	return false
}
