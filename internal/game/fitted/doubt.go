package fitted

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
	"github.com/papal-go/papal/internal/game/runs"
)

// Doubt is what the fit's own error may add to that of two strategies.
type Doubt struct {
	// Gains is how much more each player's best reply is expected to gain on the payoff than on the model.
	Gains [2]float64
	// Error is the standard deviation of their sum.
	Error float64
	// Field is that of a field's value at a good reply.
	Field float64
}

// Doubt draws fields that agree with the known pairs. Their spread is widened if it is too narrow for the last pairs, each of which is
// predicted from the earlier ones alone. noise is the variance of a known payoff from call to call.
func (g *Process) Doubt(m *Model, strategies [2]cloud.Cloud, lastPairs int, noise float64, key kernel.Key) Doubt {
	const draws, rounding = 400, 1e-13 // the second is of a covariance
	var contenders [2]cloud.Cloud
	var fields []float64
	for _, p := range runs.Players {
		contenders[p] = g.contenders(m, p, strategies, key.With(int(p)))
		fields = append(fields, m.field(p, strategies[p.Opponent()], contenders[p])...)
	}
	covariance, innovations := g.covarianceOfFields(m, strategies, contenders)
	last := innovations[len(innovations)-lastPairs:]
	variance := max(m.variance, kernel.Dot(last, last)/float64(lastPairs), kernel.SmallestNormal)
	// A kink leaves a misfit that no number of calls averages away. The nugget and the noise are each known only roughly.
	const noiseMargin = 2
	misfit := max(0, (g.prior.nugget()-leastNugget)*m.variance-noiseMargin*noise) / variance
	var d Doubt
	deviations := make([]float64, covariance.Rows)
	for i := range covariance.Rows {
		covariance.Row(i)[i] += misfit + rounding
		deviations[i] = math.Sqrt(max(0, variance*covariance.At(i, i)))
	}
	slices.Sort(deviations)
	d.Field = deviations[len(deviations)/2]
	linear.Cholesky(covariance, func(_, left float64) float64 { return max(left, rounding) })

	ofX := contenders[core.X].Len()
	normals, sums, truth := make([]float64, len(fields)), make([]float64, draws), make([]float64, len(fields))
	for draw := range draws {
		kernel.Normal(normals, key.Named("draw").With(draw))
		for i, field := range fields {
			truth[i] = field + math.Sqrt(variance)*kernel.Dot(covariance.Row(i)[:i+1], normals)
		}
		gains := [2]float64{slices.Min(fields[:ofX]) - slices.Min(truth[:ofX]), slices.Max(truth[ofX:]) - slices.Max(fields[ofX:])}
		kernel.Axpy(d.Gains[:], 1.0/draws, gains[:])
		sums[draw] = gains[core.X] + gains[core.Y]
	}
	d.Error = stat.StdDev(sums, nil)
	return d
}

// covarianceOfFields is that of x's field at its contenders and of y's at its own, given the pairs, for a prior of variance 1.
// It also gives each pair's error when it is predicted from the earlier ones, in standard deviations.
func (g *Process) covarianceOfFields(m *Model, strategies, contenders [2]cloud.Cloud) (covariance kernel.Matrix, innovations []float64) {
	n, count := g.Len(), contenders[core.X].Len()+contenders[core.Y].Len()
	withPairs, covariance := kernel.NewMatrix(count, n), kernel.NewMatrix(count, count)
	// A field at one point is a mean under two strategies, one of which is that point. The kernel is a product over the players.
	var framed, toAtoms [2][]float64
	for _, p := range runs.Players {
		framed[p] = m.frames[p].of(contenders[p].Points)
		toAtoms[p] = m.nearness(p, strategies[p], framed[p])
	}
	first := [2]int{0, contenders[core.X].Len()}
	for _, p := range runs.Players {
		other := p.Opponent()
		ofOpponent := m.nearness(other, strategies[other], m.centres[other].Data)
		amongAtoms := strategies[other].Expect(m.nearness(other, strategies[other], m.frames[other].of(strategies[other].Points)))
		for i := range contenders[p].Len() {
			point, row := onePoint(contenders[p].Point(i)), covariance.Row(first[p]+i)
			kernel.Mul.Apply(withPairs.Row(first[p]+i), m.nearness(p, point, m.centres[p].Data), ofOpponent)
			kernel.Axpy(row[first[p]:][:contenders[p].Len()], amongAtoms, m.nearness(p, point, framed[p]))
			kernel.Axpy(row[first[other]:][:contenders[other].Len()], toAtoms[p][i], toAtoms[other])
		}
	}
	factor, _ := g.factor(g.prior, withPairs) // the fit has made the same one
	explained := factor.Block(n+1, 0, count, n)
	kernel.Axpby(withPairs.Data, -1, explained.Data[:count*n], 0, withPairs.Data)
	kernel.MulAdd(covariance, withPairs, explained.T())
	return covariance, factor.Row(n)
}
