package formula

import (
	"cmp"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// probes are pairs at which a faster form of a formula must agree with the one typed. That
// guards against one that cancels or overflows, as (x−y)² expanded does on [1e8, 1e8+1],
// and exp(x)·exp(−y) on [700, 720].
type probes struct {
	at    [2]cloud.Cloud
	typed kernel.Matrix // a row for each of y's points
}

const (
	// probeCount points of each player give a thousand pairs, which takes well under a millisecond.
	probeCount = 32
	// unboundedSpread is the standard deviation of probes on R^d, which reach as far as a prior's draws go.
	unboundedSpread = 5
	// agreement is the error allowed, as a share of what either player can change by moving
	// alone. The whole range would be too lenient: most of it may be where nobody plays.
	agreement = 1e-10
	rounding  = 1e-14 // relative to the payoff itself
)

func newProbes(typed *pairwise, domains [2]cloud.Domain) *probes {
	p := &probes{typed: kernel.NewMatrix(probeCount, probeCount)}
	for player, domain := range domains {
		const mostDrawn = 16 // coordinates of a polytope, past which a draw takes long and its box serves as well
		if len(domain.Cuts()) > 0 && domain.Dim() > mostDrawn && domain.Bounded() && domain.Wholes() == 0 {
			domain = cloud.Box(domain.Ranges()...)
		}
		domains[player], p.at[player] = domain, domain.Scatter(probeCount, uint64(player))
		if !domain.Bounded() {
			kernel.Scale(p.at[player].Points, unboundedSpread)
		}
	}
	// A few of each player's points go as near to the other's as they can, where differences cancel.
	const nearCount = 4
	for player, domain := range domains {
		own, other := p.at[player], p.at[1-player]
		for i := player * nearCount; i < (player+1)*nearCount; i++ {
			copy(own.Point(i), other.Point(probeCount-1-i))
			domain.Project(own.Point(i))
		}
	}
	p.fill(p.typed, typed.Field)
	return p
}

type fieldFunc func(player core.Player, opponent cloud.Cloud, points, values, grads []float64)

// fill sets a row for each of y's points.
func (p *probes) fill(payoffs kernel.Matrix, field fieldFunc) {
	other := p.at[core.Y]
	for j := range probeCount {
		field(core.X, cloud.Cloud{Dim: other.Dim, Points: other.Point(j)}, p.at[core.X].Points, payoffs.Row(j), nil)
	}
}

func (p *probes) agree(field fieldFunc) bool {
	fast := kernel.NewMatrix(probeCount, probeCount)
	p.fill(fast, field)
	ofX, ofY := spreads(p.typed), spreads(p.typed.T())
	for place, want := range p.typed.Data {
		// A player who can change nothing at all sets no scale.
		a, b := ofX[place/probeCount], ofY[place%probeCount]
		scale := min(cmp.Or(a, b), cmp.Or(b, a))
		if finite(want) == want && !(math.Abs(fast.Data[place]-want) <= agreement*scale+rounding*math.Abs(want)) {
			return false
		}
	}
	return true
}

// spreads is the range of each row's finite entries.
func spreads(m kernel.Matrix) []float64 {
	all := make([]float64, m.Rows)
	for i := range all {
		lo, hi := math.Inf(1), math.Inf(-1)
		for j := range m.Cols {
			if v := m.At(i, j); finite(v) == v {
				lo, hi = min(lo, v), max(hi, v)
			}
		}
		if hi-lo > rounding*max(hi, -lo) {
			all[i] = hi - lo
		}
	}
	return all
}
