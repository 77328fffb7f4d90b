package convex

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// declared is the loss of a Go payoff that is core.Convex. Its kinks cannot be rounded off, and its Hessian comes from
// differences of gradients.
type declared struct {
	game        core.Game
	player      core.Player
	region      region
	atom, point []float64
	slope       []float64 // of the plane; nil until it is needed
	hessian     kernel.Matrix
}

func newDeclared(game core.Game, p core.Player, r region, atom []float64) *declared {
	return &declared{game: game, player: p, region: r, atom: slices.Clone(atom)}
}

func (l *declared) pair(point []float64) (x, y []float64) {
	if l.player == core.X {
		return point, l.atom
	}
	return l.atom, point
}

func (l *declared) gradient(point []float64) []float64 {
	grads := [2][]float64{make([]float64, l.game.X.Dim()), make([]float64, l.game.Y.Dim())}
	x, y := l.pair(point)
	if l.game.Ledger.Take(1) {
		l.game.Payoff.Gradient(x, y, grads[core.X], grads[core.Y])
	}
	kernel.Scale(grads[l.player], l.player.Sign())
	return grads[l.player]
}

func (l *declared) at(point []float64, _ float64) float64 {
	l.point, l.slope = append(l.point[:0], point...), nil
	if !l.game.Ledger.Take(1) {
		return math.NaN()
	}
	return l.player.Sign() * l.game.Payoff.Value(l.pair(point))
}

func (l *declared) rescale() {}

func (l *declared) addSlope(dst []float64, weight float64) {
	if l.slope == nil {
		l.slope = l.gradient(l.point)
	}
	kernel.Axpy(dst, weight, l.slope)
}

func (l *declared) addCurvature(to *curvature, weight float64) {
	// The gradient may itself be a difference, so a shorter nudge would show only its noise.
	const nudge = 1e-5
	here, moved := l.gradient(l.point), slices.Clone(l.point)
	l.hessian = kernel.NewMatrix(len(here), len(here))
	for k, z := range l.point {
		middle, _ := l.region.box[k].Centred()
		moved[k] += math.Copysign(nudge*l.region.reach(k, z), middle-z)
		kernel.Axpby(l.hessian.Row(k), 1/(moved[k]-z), l.gradient(moved), -1/(moved[k]-z), here)
		moved[k] = z
	}
	to.addMatrix(l.hessian, weight)
}

func (l *declared) shift(step []float64) {
	for k, length := range step {
		kernel.Axpy(l.slope, length, l.hessian.Row(k))
		l.point[k] = min(max(l.point[k]+length, l.region.box[k].Lo), l.region.box[k].Hi)
	}
}

// addBound gives no bound, unless the payoff encloses its value and its gradient.
func (l *declared) addBound(to *plane, weight enclosure.Interval) {
	enclosed := core.AbilitiesOf(l.game.Payoff).Enclosed
	if enclosed == nil {
		to.constant = enclosure.Whole
		return
	}
	var at, slopes [2][]cloud.Range
	x, y := l.pair(l.point)
	for p, point := range [2][]float64{x, y} {
		for _, z := range point {
			at[p] = append(at[p], cloud.Range{Lo: z, Hi: z})
			slopes[p] = append(slopes[p], cloud.Range(enclosure.Whole))
		}
	}
	weight = weight.Mul(enclosure.Point(l.player.Sign()))
	value := enclosed.Enclose(at[core.X], at[core.Y], slopes[core.X], slopes[core.Y])
	to.constant = to.constant.Add(weight.Mul(enclosure.Interval(value)))
	for k, z := range l.point {
		slope := weight.Mul(enclosure.Interval(slopes[l.player][k]))
		to.slopes[k] = to.slopes[k].Add(slope)
		to.constant = to.constant.Add(slope.Mul(enclosure.Point(-z)))
	}
}
