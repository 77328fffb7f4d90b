package planted

import (
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/space/targets"
)

// feature is erf((z − centre)/width) minus its mean, which has a closed form under a Gaussian.
type feature struct{ centre, width, mean float64 }

func newFeature(law []targets.Gaussian, centre, width float64) feature {
	f := feature{centre: centre, width: width}
	for _, part := range law {
		f.mean += part.Weight * math.Erf((part.Mean-centre)/math.Sqrt(width*width+2*part.Variance))
	}
	return f
}

func (f feature) at(z float64) float64 { return math.Erf((z-f.centre)/f.width) - f.mean }

func (f feature) slope(z float64) float64 {
	u := (z - f.centre) / f.width
	return 2 / math.SqrtPi * math.Exp(-u*u) / f.width
}

// coupling is the product of a feature of each player's first variable. It is core.Separable.
type coupling [2]feature

func (c coupling) Value(x, y []float64) float64 {
	return strength * c[core.X].at(x[0]) * c[core.Y].at(y[0])
}

func (c coupling) Gradient(x, y, gradX, gradY []float64) {
	gradX[0] = strength * c[core.X].slope(x[0]) * c[core.Y].at(y[0])
	gradY[0] = strength * c[core.X].at(x[0]) * c[core.Y].slope(y[0])
}

func (c coupling) Moments(player core.Player, strategy cloud.Cloud) []float64 {
	mean := 0.0
	for i, z := range strategy.Points {
		mean += strategy.Weight(i) * c[player].at(z)
	}
	return []float64{strength * mean}
}

func (c coupling) MomentField(player core.Player, moments, points, values, grads []float64) {
	for i := range values {
		values[i] = moments[0] * c[player].at(points[i])
	}
	for i := range grads {
		grads[i] = moments[0] * c[player].slope(points[i])
	}
}
