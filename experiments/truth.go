package experiments

import (
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/metrics"
)

var players = [...]core.Player{core.X, core.Y}

// truth is a game on the line, or the rotated product of copies of one, with its
// equilibrium. PAPAL's energies on a product are sums over the factors, so every
// error below is a sum of one-dimensional ones, and needs no Monte Carlo.
type truth struct {
	game, factor core.Game
	reference    metrics.Reference // of the factor
	product      *games.RotatedProduct
}

type referenceKey struct {
	game    string
	lambda2 float64
}

var references sync.Map // of referenceKey to func() (metrics.Reference, error)

// newTruth takes a regularised game of the catalogue. A positive lambda2 replaces its
// own, with the prior unchanged.
func newTruth(name string, lambda2 float64, dim int) (*truth, error) {
	entry, err := games.Lookup(name)
	if err != nil {
		return nil, err
	}
	factor := entry.Game
	if lambda2 > 0 {
		factor.Lambda1 = lambda2 * (factor.Lambda1 / factor.Lambda2)
		factor.Lambda2 = lambda2
	}
	solve, _ := references.LoadOrStore(
		referenceKey{name, factor.Lambda2},
		sync.OnceValues(func() (metrics.Reference, error) {
			return metrics.GridReference(context.Background(), factor, 1) // shared, so no one run may cancel it
		}),
	)
	t := &truth{game: factor, factor: factor}
	t.reference, err = solve.(func() (metrics.Reference, error))()
	if err != nil || dim == 1 {
		return t, err
	}
	t.product, err = games.NewRotatedProduct(slices.Repeat([]core.Payoff{factor.Payoff}, dim), 1)
	t.game.Payoff = t.product
	t.game.X = cloud.Real(dim)
	t.game.Y = cloud.Real(dim)
	return t, err
}

// marginals is a player's cloud along each factor.
func (t *truth) marginals(p core.Player, c cloud.Cloud) (each []cloud.Cloud) {
	if t.product != nil {
		c = t.product.Unrotated(p, c)
	}
	for k := range c.Dim {
		each = append(each, c.Marginal(k))
	}
	return each
}

// factors splits densities into those of the factors.
func (t *truth) factors(densities *core.Gibbs) []*core.Gibbs {
	dim := t.game.X.Dim()
	if dim == 1 {
		return []*core.Gibbs{densities}
	}
	identity, split := kernel.NewMatrix(dim, dim), make([]*core.Gibbs, dim)
	for k := range dim {
		identity.Row(k)[k], split[k] = 1, new(core.Gibbs)
	}
	for _, p := range players {
		axes := t.marginals(p, cloud.Cloud{Dim: dim, Points: identity.Data})
		particles := t.marginals(p, densities.Particles[p])
		for k, one := range split {
			one.Energy[p] = tabulate(alongLine{densities.Energy[p], axes[k].Points})
			one.Particles[p] = particles[k]
		}
	}
	return split
}

// gap is the duality gap by quadrature.
func (t *truth) gap(densities *core.Gibbs) (total float64, err error) {
	for _, one := range t.factors(densities) {
		gap, err := metrics.Gap(t.factor, one, 1)
		total += gap.Value
		if err != nil {
			return 0, err
		}
	}
	return total, nil
}

// status is "unmixed" if the particles do not follow their densities along some factor.
func (t *truth) status(ctx context.Context, densities *core.Gibbs) (string, error) {
	for _, one := range t.factors(densities) {
		for _, p := range players {
			if fault, err := metrics.Mixing(ctx, one.Energy[p], t.factor.Prior(p), one.Particles[p], 1); err != nil ||
				fault != "" {
				return string(metrics.Unmixed), err
			}
		}
	}
	return "", nil
}

// divergences is KL(p*‖exp(−energy)) for each player, which the paper's theorem bounds.
func (t *truth) divergences(densities *core.Gibbs) (kl [2]float64) {
	for _, one := range t.factors(densities) {
		for p, exact := range t.reference.Strategies {
			logs := make([]float64, exact.Len())
			one.Energy[p].Eval(exact.Points, logs, nil)
			kernel.Scale(logs, -1)
			logTotal := kernel.Softmax(slices.Clone(logs))
			for i, w := range exact.Weights {
				if w > 0 {
					kl[p] += w * (math.Log(w) - logs[i] + logTotal)
				}
			}
		}
	}
	return kl
}

// distances compares clouds with the equilibrium along each factor. It returns the
// mean of the binned KL, and the root mean square of W2, over players and factors.
func (t *truth) distances(ctx context.Context, clouds [2]cloud.Cloud) (kl, w2 float64, err error) {
	count := float64(2 * t.game.X.Dim())
	for _, p := range players {
		for _, marginal := range t.marginals(p, clouds[p]) {
			distance, err := metrics.W2(ctx, marginal, t.reference.Strategies[p])
			if err != nil {
				return 0, 0, err
			}
			kl = kl + binnedKL(marginal, t.reference.Strategies[p])/count
			w2 = w2 + distance.Value*distance.Value/count
		}
	}
	return kl, math.Sqrt(w2), nil
}

// binnedKL is KL(c‖grid) over 20 bins of about equal mass under the grid.
func binnedKL(c, grid cloud.Cloud) (kl float64) {
	const bins = 20
	var edges []float64
	expected, total := []float64{0}, 0.0
	for i, w := range grid.Weights {
		expected[len(edges)] += w
		total += w
		if total*bins >= float64(len(expected)) && total < 1-0.5/bins {
			edges = append(edges, (grid.Points[i]+grid.Points[i+1])/2)
			expected = append(expected, 0)
		}
	}
	observed := make([]float64, len(expected))
	for i, at := range c.Points {
		observed[sort.SearchFloat64s(edges, at)] += c.Weight(i)
	}
	for bin, mass := range observed {
		if mass > 0 {
			kl += mass * math.Log(mass/expected[bin])
		}
	}
	return kl
}

// doubling says when a count has passed another power-of-two share of its limit.
type doubling struct{ next float64 }

func (d *doubling) due(count float64) bool {
	due := count >= d.next
	for d.next <= count {
		d.next *= 2
	}
	return due
}
