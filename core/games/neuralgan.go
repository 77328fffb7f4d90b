package games

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/digitdata"
)

// NeuralGAN is a GAN on data in the unit cube. A particle of x is a sample, and one of y is a
// hidden unit w on the unit sphere, so that a mixed strategy of y is a network with two layers.
// With m the data's mean,
//
//	f(x, w) = tanh(3·w·(x − m, 1)) − mean over the data u of tanh(3·w·(u − m, 1))
//
// It is core.Summed and core.Stochastic. Its value is 0, which the data itself attains.
type NeuralGAN struct {
	units *units
	data  dataTerm
}

// sharpness is the 3 above. It lets a unit bend within the spread of data that fills the cube.
const sharpness = 3

// NewNeuralGAN copies the data.
func NewNeuralGAN(data cloud.Cloud) (*NeuralGAN, error) {
	if data.Dim < 1 {
		return nil, errors.New("the data has no coordinates")
	}
	data, err := data.In(cloud.Box(cloud.Repeat(0, 1, data.Dim)...))
	if err != nil {
		return nil, fmt.Errorf("the data: %w", err)
	}
	u := &units{mean: data.Mean()}
	inputs := u.inputs(make([]float64, data.Len()*(data.Dim+1)), data.Points)
	return &NeuralGAN{u, dataTerm{u, inputs, data.Masses()}}, nil
}

// Game is the unregularised game on the cube and the sphere.
func (g *NeuralGAN) Game() core.Game {
	return core.Game{Payoff: g, X: cloud.Box(cloud.Repeat(0, 1, g.Dim(core.X))...), Y: cloud.Sphere(g.Dim(core.Y))}
}

// Activations counts the times that a unit has met a sample or a datum, in this payoff and
// its batches. That is the work, and is what a comparison should keep equal.
func (g *NeuralGAN) Activations() int64 { return g.units.activations.Load() }

// Dim implements core.Sized.
func (g *NeuralGAN) Dim(player core.Player) int { return g.units.dim(player) }

// Value implements core.Payoff.
func (g *NeuralGAN) Value(x, y []float64) float64 { return valueByField(neuralBatch{g.data}, x, y) }

// Gradient implements core.Payoff.
func (g *NeuralGAN) Gradient(x, y, gradX, gradY []float64) {
	neuralBatch{g.data}.Gradient(x, y, gradX, gradY)
}

// Terms implements core.Summed. The data's term has no x, and so needs no history.
func (g *NeuralGAN) Terms(core.Player) []core.Term {
	all := make([]int, g.Dim(core.Y))
	for k := range all {
		all[k] = k
	}
	x, w := core.Coordinates(all[:len(all)-1]...), core.Coordinates(all...)
	return []core.Term{{Payoff: g.units, X: x, Y: w}, {Payoff: g.data, Y: w}}
}

// Batch implements core.Stochastic.
func (g *NeuralGAN) Batch(size int, rng *rand.Rand) core.Payoff {
	return neuralBatch{g.data.drawn(size, rng)}
}

// neuralBatch is the whole payoff on some of the data.
type neuralBatch struct{ data dataTerm }

func (b neuralBatch) Value(x, y []float64) float64          { return valueByField(b, x, y) }
func (b neuralBatch) Gradient(x, y, gradX, gradY []float64) { gradientByField(b, x, y, gradX, gradY) }

func (b neuralBatch) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	b.data.units.Field(player, opponent, points, values, grads)
	moreValues, moreGrads := memory.Like(values), memory.Like(grads)
	b.data.Field(player, opponent, points, moreValues, moreGrads)
	kernel.Axpy(values, 1, moreValues)
	kernel.Axpy(grads, 1, moreGrads)
}

func digitsEntry() Entry {
	training, _ := digitdata.Load()
	return Entry{
		Name:   "digits",
		About:  "a GAN with a neural critic, on 1,198 handwritten digits",
		Source: digitdata.Credit,
		Game:   must(NewNeuralGAN(training.Cloud)).Game(),
	}
}
