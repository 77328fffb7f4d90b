package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/internal/game/scales"
)

// examiner finds out, in a few dozen small calls, what a formula would tell us: whether the function takes its pairs one by
// one, how precise it is, whether its gradient is right, and whether it jumps.
type examiner struct {
	ctx    context.Context // once it has ended the payoffs are zeros, which show nothing
	fields *core.Fields
	points [2]cloud.Cloud // each player's, at which the other's are tried
	spread float64        // of the payoffs there
	error  float64        // the standard deviation of a value, from noise or from rounding
	isCut  bool           // a check was left out
}

// ErrFunction marks an error as the fault of the client's function.
var ErrFunction = errors.New("a fault of the function")

type functionError struct{ error }

func (functionError) Is(target error) bool { return target == ErrFunction }

var players = [...]core.Player{core.X, core.Y}

// examine changes the payoff to suit what it finds. It skips the checks for which the limits of a solve leave no room.
func examine(ctx context.Context, game core.Game, bound *payoff, gradient Gradient) (notes []string, err error) {
	// These counts differ from each other and from any usual dimension, so that a mix-up of axes cannot go unseen.
	const pointsOfX, pointsOfY = 13, 11
	const share = 0.25 // of the limits
	// A network's calls are dear, and its library has batched the pairs and taken the gradient.
	if bound.function.Coordinates != [2]int{} || max(game.X.Dim(), game.Y.Dim()) > formula.MaxVariable && gradient != Given {
		return nil, callOnce(ctx, game)
	}
	facts.Price(ctx, game)
	ctx, done := game.Ledger.Share(ctx, game.Ledger.ForProbe(share))
	defer done()
	fields, err := core.NewFields(game, 1)
	if err != nil {
		return nil, err
	}
	e := &examiner{ctx: ctx, fields: fields, points: [2]cloud.Cloud{game.X.Scatter(pointsOfX, 1), game.Y.Scatter(pointsOfY, 2)}}
	e.error = scales.Noise(fields, e.points[core.X], e.points[core.Y])
	if err := e.checkPairs(); err != nil {
		return nil, err
	}
	e.error = max(e.error, e.roughness(core.X), e.roughness(core.Y))
	if e.spread > 0 && ctx.Err() == nil {
		const coarsest = 1e-4 // a longer difference would say little about the slope
		bound.Precision = min(e.error/e.spread, coarsest)
	}
	for _, p := range players {
		if bound.NoGradient || gradient == Automatic && large.Is(game) { // differences could not take its place
			break
		}
		fault := e.faultOfGradient(p, bound.Precision)
		if fault != "" && gradient == Given {
			return nil, cmp.Or[error](fields.Err(), functionError{fmt.Errorf("the gradient disagrees with differences: %s", fault)})
		}
		if fault != "" {
			bound.NoGradient = true
			notes = append(notes, "the automatic gradient disagrees with differences, so those are used: "+fault)
		}
	}
	bound.jumps = e.findsJump(core.X) || e.findsJump(core.Y)
	if e.isCut || ctx.Err() != nil {
		notes = append(notes, "the limits left no room to check the function fully, as for jumps")
	}
	if bound.jumps {
		notes = append(notes, "the payoff jumps, which a search can miss; written as a formula, it would get a proof")
	}
	return notes, fields.Err()
}

// callOnce meets a function's faults, and its client's notes, before the solve begins.
func callOnce(ctx context.Context, game core.Game) error {
	fields, err := core.NewFields(game, 1)
	if err != nil {
		return err
	}
	defer fields.Until(ctx)()
	fields.Matrix(game.X.Scatter(1, 1), game.Y.Scatter(1, 2))
	return fields.Err()
}

// checkPairs compares some payoffs of a block with those of the same pairs alone. It also sets the spread.
func (e *examiner) checkPairs() error {
	const (
		pairs = 3
		// A library may round differently in blocks of another shape, and may work in float32.
		agreement, deviations = 1e-4, 10
	)
	x, y := e.points[core.X], e.points[core.Y]
	block := kernel.Dense(e.fields.Matrix(x, y), x.Len(), y.Len())
	lo, hi := kernel.Bounds(block.Data)
	e.spread = hi - lo
	for i := 0; i < pairs && e.fields.Err() == nil; i++ {
		row, column := x.Len()-1-i, 1+2*i
		alone := e.fields.Matrix(onePoint(x.Point(row)), onePoint(y.Point(column)))[0]
		together := block.At(row, column)
		if math.Abs(alone-together) > agreement*max(-lo, hi)+deviations*e.error && e.fields.Err() == nil && e.ctx.Err() == nil {
			const mixed = "the payoff at x = %.6g, y = %.6g is %.6g alone, but %.6g in a block with other points; " +
				"it must not sum, index or draw random numbers along a block's axes"
			return functionError{fmt.Errorf(mixed, x.Point(row), y.Point(column), alone, together)}
		}
	}
	return e.fields.Err()
}

func onePoint(point []float64) cloud.Cloud { return cloud.Cloud{Dim: len(point), Points: point} }

// along is points on a player's line, which runs from one of its points to the next. Whole numbers stay as they are.
func (e *examiner) along(p core.Player, line int, shares ...float64) cloud.Cloud {
	domain, own := e.fields.Game().Domain(p), e.points[p]
	from, to := own.Point(line), own.Point((line+1)%own.Len())
	points := cloud.Cloud{Dim: own.Dim}
	for _, share := range shares {
		for k, z := range from {
			if !domain.Whole(k) {
				z += share * (to[k] - z)
			}
			points.Points = append(points.Points, z)
		}
	}
	domain.Project(points.Points)
	return points
}

// evenly is count shares from first on.
func evenly(first, spacing float64, count int) (shares []float64) {
	for i := range count {
		shares = append(shares, first+float64(i)*spacing)
	}
	return shares
}

// payoffs has a row for each of a player's points, and a column for each of the opponent's.
func (e *examiner) payoffs(p core.Player, points cloud.Cloud) kernel.Matrix {
	pair := e.points
	pair[p] = points
	matrix := kernel.Dense(e.fields.Matrix(pair[core.X], pair[core.Y]), pair[core.X].Len(), pair[core.Y].Len())
	if p == core.Y {
		return matrix.T()
	}
	return matrix
}

// roughness is the error of a value from any cause, such as float32 or the tolerance of an integrator. Over a very short
// stretch, a sixth difference removes the function and leaves that error.
func (e *examiner) roughness(p core.Player) float64 {
	const start, spacing = 0.37, 1e-4 // anywhere but in the middle, where a kink often is
	sixth := []float64{1, -6, 15, -20, 15, -6, 1}
	payoffs := e.payoffs(p, e.along(p, 0, evenly(start, spacing, len(sixth))...))
	sizes := make([]float64, payoffs.Cols)
	payoffs.T().Apply(sizes, sixth)
	for j, size := range sizes {
		sizes[j] = math.Abs(size) / math.Sqrt(kernel.Dot(sixth, sixth))
	}
	slices.Sort(sizes)
	return sizes[len(sizes)*2/3] // about one standard deviation, and not moved by a kink that one column has met
}

// faultOfGradient compares the gradient with a difference along each of a player's lines. It is "" if they agree.
func (e *examiner) faultOfGradient(p core.Player, precision float64) (fault string) {
	const (
		middle, leastStep     = 0.37, 1e-6
		agreement, deviations = 1e-3, 20
		leastFaults           = 2 // one line may straddle a kink
	)
	step := max(math.Cbrt(precision), leastStep)
	shares := evenly(middle-2*step, step, 5)
	probes, centres := cloud.Cloud{Dim: e.points[p].Dim}, cloud.Cloud{Dim: e.points[p].Dim}
	for line := range e.points[p].Len() {
		probes.Points = append(probes.Points, e.along(p, line, shares...).Points...)
		centres.Points = append(centres.Points, probes.Point(line*len(shares)+2)...)
	}
	field := e.fields.Against(p, e.points[p.Opponent()])
	values, grads := field.Values(probes), make([]float64, len(centres.Points))
	field.EvalAll(centres.Points, nil, grads)
	faults, chord := 0, make([]float64, probes.Dim)
	for line := range centres.Len() {
		first := line * len(shares)
		kernel.Sub.Apply(chord, probes.Point(first+3), probes.Point(first+1))
		predicted := kernel.Dot(grads[line*probes.Dim:][:probes.Dim], chord)
		seen, seenOverTwice := values[first+3]-values[first+1], values[first+4]-values[first]
		bend := math.Abs(values[first+3] - 2*values[first+2] + values[first+1])
		allowed := agreement*math.Abs(seen) + math.Abs(seenOverTwice-2*seen) + bend + deviations*(e.error+0x1p-52*math.Abs(values[first]))
		if math.Abs(predicted-seen) > allowed {
			faults++
			length := math.Copysign(math.Sqrt(kernel.Dot(chord, chord)), chord[0])
			const words = "at %v = %.6g, its mean slope over some points of %v is %.6g along one direction, and theirs is %.6g"
			fault = fmt.Sprintf(words, p, centres.Point(line), p.Opponent(), predicted/length, seen/length)
		}
	}
	if faults < leastFaults || e.ctx.Err() != nil {
		return ""
	}
	return fault
}

// findsJump takes the most abrupt change along a player's lines, and closes in on it. A jump does not shrink as it does so.
func (e *examiner) findsJump(p core.Player) bool {
	const (
		lines, steps = 4, 32
		narrowest    = 1e-11 // of a line, where a root's change has become too small to count
		// A smaller change, as a share of the spread or in standard deviations of a value, is no jump that matters.
		leastShare, deviations = 1e-4, 20
	)
	type stretch struct {
		line         int
		start, width float64
	}
	var stretches []stretch
	for line := range lines {
		stretches = append(stretches, stretch{line, 0, 1})
	}
	for stretches[0].width > narrowest {
		points := cloud.Cloud{Dim: e.points[p].Dim}
		for _, s := range stretches {
			points.Points = append(points.Points, e.along(p, s.line, evenly(s.start, s.width/steps, steps+1)...).Points...)
		}
		if float64(points.Len()*e.points[p.Opponent()].Len()) > e.fields.Game().Ledger.Reach() {
			e.isCut = true
			return false
		}
		payoffs := e.payoffs(p, points)
		var sharpest stretch
		mostBend := 0.0
		for row := range payoffs.Rows {
			s, i := stretches[row/(steps+1)], row%(steps+1)
			for j := 0; j < payoffs.Cols && i > 0 && i < steps; j++ {
				bend := math.Abs(payoffs.At(row-1, j) - 2*payoffs.At(row, j) + payoffs.At(row+1, j))
				if bend > mostBend {
					mostBend, sharpest = bend, stretch{s.line, s.start + float64(i-1)*s.width/steps, 2 * s.width / steps}
				}
			}
		}
		if !(mostBend > leastShare*e.spread+deviations*e.error) || e.ctx.Err() != nil {
			return false
		}
		stretches = []stretch{sharpest}
	}
	return true
}
