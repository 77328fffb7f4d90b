package interpolant

import (
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// Applies reports a game in which each player picks a point of an interval or of a circle.
func Applies(game core.Game) bool {
	onLine := func(d cloud.Domain) bool { return d.Dim() == 1 && d.Bounded() && quadrature.Applies(d) }
	return onLine(game.X) && onLine(game.Y)
}

const (
	// Past this many nodes a side, the payoff has a kink or features so fine that a series would be slow.
	fewestNodes, mostNodes = 16, 512
	// rounding is the error of a series that has converged, as a share of the payoff's size.
	rounding = 1e-13
	// deviations is how far the worst of a million rounded values may be off, in units of their typical error.
	deviations = 30
)

// A series is also checked along so many lines in each variable, at so many times as many points as a side has.
const lines, alongLine = 8, 16

// CheckedPairs is about the pairs that Fit takes to check a series.
func CheckedPairs(side int) float64 { return float64(side * (side + 2*lines*alongLine)) }

// Fit doubles the degree until the series agrees with the payoff at side × side pairs that it was not fitted to, and along some
// lines as finely as a search would scan them. It is nil if no degree does. precision is that of a core.BlockFunc.
// The error is also held below mostError, which may be +Inf.
func Fit(fields *core.Fields, side int, precision, mostError float64) *Series {
	const trialSide = 24
	game := fields.Game()
	sample := func(rows, columns int) check {
		x, y := game.X.Grid(rows), game.Y.Grid(columns)
		return check{x, y, fields.Matrix(x, y)}
	}
	trial := sample(trialSide, trialSide)
	for nodes := fewestNodes; nodes <= min(mostNodes, side) && fields.Err() == nil; nodes *= 2 {
		s, payoffs := through(fields, nodes)
		lo, hi := payoffs.Lo, payoffs.Hi
		allowed := max(rounding*max(-lo, hi), deviations*precision*(hi-lo))
		// A series must pass with room to spare here, since the dear checks are made only once.
		const spare = 4
		if s.Error = trial.errorOf(s); !(s.Error <= allowed/spare) {
			continue
		}
		if s.Error > mostError { // it has converged, so no higher degree would do
			return nil
		}
		allowed = min(allowed, mostError)
		for _, size := range [][2]int{{side, side}, {alongLine*(side-1) + 1, lines}, {lines, alongLine*(side-1) + 1}} {
			s.Error = max(s.Error, sample(size[0], size[1]).errorOf(s))
			if !(s.Error <= allowed) || fields.Err() != nil {
				return nil
			}
		}
		return s
	}
	return nil
}

// check is the payoff at every pair of some points.
type check struct {
	x, y    cloud.Cloud
	payoffs []float64
}

func (c check) errorOf(s *Series) float64 {
	differences := s.matrix(c.x, c.y).Data
	kernel.Axpy(differences, -1, c.payoffs)
	lo, hi := kernel.Bounds(differences)
	return max(-lo, hi)
}

// through is the series that meets the payoff at so many Chebyshev nodes a side, and the range of the payoff there.
func through(fields *core.Fields, count int) (*Series, cloud.Range) {
	s := &Series{ranges: [2]cloud.Range{fields.Game().X.Range(0), fields.Game().Y.Range(0)}}
	// cosine is T_k at node i. Its angle is reduced in whole numbers, which keeps every digit.
	cosine := func(k, i int) float64 { return math.Cos(math.Pi * float64(k*(2*i+1)%(4*count)) / float64(2*count)) }
	transform := kernel.NewMatrix(count, count)
	nodes := [2]cloud.Cloud{{Dim: 1}, {Dim: 1}}
	for i := range count {
		for k := range count {
			transform.Row(k)[i] = float64(min(k+1, 2)) * cosine(k, i) / float64(count)
		}
		for p, r := range s.ranges {
			nodes[p].Points = append(nodes[p].Points, r.Lo+r.Width()*(1+cosine(1, i))/2)
		}
	}
	payoffs := kernel.Dense(fields.Matrix(nodes[core.X], nodes[core.Y]), count, count)
	lo, hi := kernel.Bounds(payoffs.Data)
	s.coefficients = trimmed(product(product(transform, payoffs), transform.T()), max(-lo, hi))
	return s, cloud.Range{Lo: lo, Hi: hi}
}

// trimmed drops the last rows and columns, where they hold only the rounding of a payoff of that size.
func trimmed(coefficients kernel.Matrix, size float64) kernel.Matrix {
	const negligible = 3e-16
	rows, columns := 1, 1
	for k := range coefficients.Rows {
		for l, c := range coefficients.Row(k) {
			if math.Abs(c) > negligible*size {
				rows, columns = max(rows, k+1), max(columns, l+1)
			}
		}
	}
	return coefficients.Block(0, 0, rows, columns)
}
