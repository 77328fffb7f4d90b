package games

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/papal-go/papal/internal/game/formula"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Location is a payoff with data: x looks for the densest place in a sample that an
// adversary shifts by y. G(x, y, ξ) = −exp(−(x − y − ξ)²/(2·width²)), for one number ξ.
func Location(data []float64, width float64) (core.Stochastic, error) {
	if len(data) == 0 || kernel.FirstNonFinite(data) >= 0 || !(width > 0) || math.IsInf(width, 0) {
		return nil, errors.New("Location needs finite data, at least one point of it, and a positive width")
	}
	return location{slices.Clone(data), width}, nil
}

type location struct {
	data  []float64
	width float64
}

func (location) Dim(core.Player) int { return 1 }

func (l location) Batch(size int, rng *rand.Rand) core.Payoff {
	batch := location{make([]float64, size), l.width}
	for i := range batch.data {
		batch.data[i] = l.data[rng.IntN(len(l.data))]
	}
	return batch
}

func (l location) Value(x, y []float64) (value float64) {
	for _, datum := range l.data {
		value -= math.Exp(-math.Pow((x[0]-y[0]-datum)/l.width, 2) / 2)
	}
	return value / float64(len(l.data))
}

func (l location) Gradient(x, y, gradX, gradY []float64) {
	l.Field(core.X, cloud.Cloud{Dim: 1, Points: y}, x, nil, gradX)
	gradY[0] = -gradX[0]
}

// Field is a Gaussian kernel sum with a centre for each atom and datum.
func (l location) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	n := len(l.data)
	centres := cloud.Cloud{
		Dim:     1,
		Points:  memory.Floats(n * opponent.Len()),
		Weights: memory.Floats(n * opponent.Len()),
	}
	for j, atom := range opponent.Points {
		for i, datum := range l.data {
			centres.Points[j*n+i] = atom + player.Sign()*datum
			centres.Weights[j*n+i] = -opponent.Weight(j) / float64(n)
		}
	}
	kernel.GaussianField(l.width, kernel.Dense(centres.Points, centres.Len(), 1), centres.Weights, points, values,
		grads)
}

func locationEntry() Entry {
	rng := kernel.Key(1).Named("location").Rand()
	data := make([]float64, 256)
	for i := range data {
		data[i] = 0.3*rng.NormFloat64() + 1
		if rng.Float64() < 0.4 {
			data[i] -= 2.5
		}
	}
	return Entry{
		Name:  "location",
		About: "find the mode of 256 data points that an adversary shifts",
		Game: core.Game{
			Payoff:  must(Location(data, 0.5)),
			X:       cloud.Real(1),
			Y:       cloud.Real(1),
			Lambda1: 0.025,
			Lambda2: 0.05,
		},
	}
}

// Formula implements core.Written.
func (l location) Formula() string {
	var text strings.Builder
	for _, datum := range l.data[:min(len(l.data), formula.MaxLength)] {
		fmt.Fprintf(&text, "-exp(-(x-y-(%v))^2/w)", datum)
	}
	return ifShort(fmt.Sprintf("w = %v; (%s)/%d", 2*l.width*l.width, text.String(), len(l.data)))
}
