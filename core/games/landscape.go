package games

import (
	"fmt"
	"math"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// landscapeVariance is that of each well, as we read it off the paper's Figure 1.
const landscapeVariance = 0.05 * 0.05

var landscapeMinima = [3][2]float64{{1, 0}, {-0.5, math.Sqrt(3) / 2}, {-0.5, -math.Sqrt(3) / 2}}

// Landscape is the game of the paper's Figure 1, with its three minima. The payoff
// ignores y: f(x) = −log[⅓ Σ_k N(x; c_k, 0.05²·I)]. The prior is N(0, I).
func Landscape() (game core.Game, minima cloud.Cloud) {
	minima.Dim = 2
	for _, c := range landscapeMinima {
		minima.Points = append(minima.Points, c[:]...)
	}
	return core.Game{Payoff: landscape{}, X: cloud.Real(2), Y: cloud.Real(1), Lambda1: 0.15, Lambda2: 0.3}, minima
}

type landscape struct{}

func (landscape) Dim(player core.Player) int { return 2 - int(player) }

func (landscape) at(x []float64) (value float64, grad [2]float64) {
	var wells [3]float64
	for k, c := range landscapeMinima {
		wells[k] = ((x[0]-c[0])*(x[0]-c[0]) + (x[1]-c[1])*(x[1]-c[1])) / (2 * landscapeVariance)
	}
	nearest, total := min(wells[0], wells[1], wells[2]), 0.0
	for k, c := range landscapeMinima {
		share := math.Exp(nearest - wells[k])
		total, grad[0], grad[1] = total+share, grad[0]+share*(x[0]-c[0]), grad[1]+share*(x[1]-c[1])
	}
	grad[0], grad[1] = grad[0]/(total*landscapeVariance), grad[1]/(total*landscapeVariance)
	return nearest - math.Log(total/(3*2*math.Pi*landscapeVariance)), grad
}

func (l landscape) Value(x, _ []float64) float64 {
	value, _ := l.at(x)
	return value
}

func (l landscape) Gradient(x, _, gradX, gradY []float64) {
	_, grad := l.at(x)
	gradX[0], gradX[1], gradY[0] = grad[0], grad[1], 0
}

// Moments is E f for x, and the total weight for y.
func (l landscape) Moments(player core.Player, strategy cloud.Cloud) []float64 {
	if player == core.Y {
		return []float64{kernel.Sum(strategy.Masses())}
	}
	mean := 0.0
	for i := range strategy.Len() {
		mean += strategy.Weight(i) * l.Value(strategy.Point(i), nil)
	}
	return []float64{mean}
}

func (l landscape) MomentField(player core.Player, moments, points, values, grads []float64) {
	if player == core.Y {
		kernel.Fill(values, moments[0])
		clear(grads)
		return
	}
	for i := range len(points) / 2 {
		value, grad := l.at(points[2*i:])
		if values != nil {
			values[i] = moments[0] * value
		}
		if grads != nil {
			grads[2*i], grads[2*i+1] = moments[0]*grad[0], moments[0]*grad[1]
		}
	}
}

func landscapeEntry() Entry {
	game, _ := Landscape()
	return Entry{
		Name:  "landscape",
		About: "the paper's Figure 1: three narrow wells in the plane, and no y",
		Game:  game,
	}
}

// Formula implements core.Written.
func (landscape) Formula() string {
	var wells []string
	for _, c := range landscapeMinima {
		wells = append(wells, fmt.Sprintf("-((x1-(%v))^2+(x2-(%v))^2)/%v", c[0], c[1], 2*landscapeVariance))
	}
	return fmt.Sprintf("log(6*pi*%v) - logsumexp(%s)", landscapeVariance, strings.Join(wells, ","))
}
