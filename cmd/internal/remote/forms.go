package remote

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// withData is a function that is a mean over rows, which stay with the client.
type withData struct{ *payoff }

// Batch implements core.Stochastic. A batch of all the rows or more is the function itself.
func (d withData) Batch(size int, rng *rand.Rand) core.Payoff {
	if size >= d.function.Rows {
		return d.payoff
	}
	batch := *d.payoff
	batch.requests.rows = make([]float64, size)
	for i := range size {
		batch.requests.rows[i] = float64(rng.IntN(d.function.Rows))
	}
	batch.connect()
	return &batch
}

// products is a function that the client has declared to be Σ_k a_k(x)·b_k(y).
type products struct{ *payoff }

// Moments implements core.Separable. If the client has failed, the solve is over and they do not matter.
func (s products) Moments(p core.Player, strategy cloud.Cloud) []float64 {
	r := s.requests
	asked := request{Head: Head{"moments"}, Player: p.String(), Clouds: []Shape{{strategy.Len(), strategy.Dim, true}}}
	moments, err := ask(r.client.alive, r.client, asked, anyCount, r.rounded(p, strategy.Points), strategy.Masses())
	if err != nil || len(moments) == 0 {
		return []float64{math.NaN()}
	}
	return moments
}

// MomentField implements core.Separable. The moments stand for one atom of an opponent who plays the factors themselves, so that
// calls are cut to size, and differences are taken, as for any function.
func (s products) MomentField(p core.Player, moments, points, values, grads []float64) {
	r := s.requests
	byMoments := core.BlockFunc{NoGradient: s.NoGradient, Precision: s.Precision}
	byMoments.Field = func(ctx context.Context, _ core.Player, opponent cloud.Cloud, points, values, grads []float64) error {
		return r.fieldOf(ctx, request{Moments: true}, p, opponent, points, values, grads)
	}
	byMoments.Matrix = func(ctx context.Context, own, opponent cloud.Cloud, payoffs []float64) error {
		opponent.Weights = []float64{1}
		return byMoments.Field(ctx, p, opponent, own.Points, payoffs, nil)
	}
	fields, err := core.NewFields(core.Game{Payoff: byMoments, X: r.domains[p], Y: cloud.Real(len(moments))}, 1)
	if err != nil {
		panic(fmt.Sprint("a valid domain has become invalid: ", err))
	}
	kernel.Fill(values, math.NaN())
	fields.Against(core.X, onePoint(moments)).Eval(points, values, grads)
}
