package search

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/patch"
)

// valley follows a narrow valley to its end, where gradient descent would only cross it to and fro. It runs BFGS on one face of
// the domain after another. With a weak line search, BFGS also follows a kink (Lewis and Overton 2013).
//
// gonum's BFGS takes no bounds.
type valley struct {
	f           Func
	domain      cloud.Domain
	point, grad []float64
	value       float64
	stepsLeft   int
}

// followValley moves a point downhill, and returns its value.
func followValley(f Func, domain cloud.Domain, point []float64) float64 {
	// BFGS needs a few steps for each coordinate on each face. A step costs dim², so they are fewer in hundreds of variables.
	const stepsForEachDim, mostWork = 60, 200_000_000
	dim := len(point)
	v := &valley{f: f, domain: domain, point: point, grad: make([]float64, dim), stepsLeft: min(stepsForEachDim*dim, mostWork/(dim*dim))}
	v.value = v.evaluate(point, v.grad)
	for before := math.Inf(1); v.value < before && v.stepsLeft > 0; {
		before = v.value
		// A wall that the point has met holds it until the rest of the face is done. Then the gradient may free it.
		for face := patch.FaceAt(domain, point, v.grad); v.descend(face); {
			face = patch.FaceAt(domain, point, nil)
		}
	}
	return v.value
}

func (v *valley) evaluate(point, grad []float64) float64 {
	var value [1]float64
	v.f(point, value[:], grad)
	return value[0]
}

// descend runs BFGS until it gains nothing, or reports that it has met the edge of the face.
func (v *valley) descend(face patch.Face) (atEdge bool) {
	const firstMove = 1e-3 // of the width; the line search soon mends it
	dim := face.Dim()
	slopes, change, step, image := make([]float64, dim), make([]float64, dim), make([]float64, dim), make([]float64, dim)
	face.Slopes(slopes, v.point, v.grad)
	inverse := kernel.NewMatrix(dim, dim) // of the Hessian
	for k := range dim {
		inverse.Row(k)[k] = firstMove / math.Sqrt(kernel.Dot(slopes, slopes))
	}
	for ; v.stepsLeft > 0 && dim > 0; v.stepsLeft-- {
		inverse.Apply(step, slopes)
		kernel.Scale(step, -1)
		length, atEdge := v.alongLine(face, step, kernel.Dot(step, slopes))
		if length == 0 || atEdge {
			v.stepsLeft--
			return atEdge
		}
		kernel.Scale(step, length)
		copy(change, slopes)
		face.Slopes(slopes, v.point, v.grad)
		kernel.Sub.Apply(change, slopes, change)
		curvature := kernel.Dot(step, change)
		if !(curvature > 0) {
			return false
		}
		inverse.Apply(image, change)
		gain := 1 + kernel.Dot(change, image)/curvature
		for k := range dim {
			kernel.Axpy(inverse.Row(k), (gain*step[k]-image[k])/curvature, step)
			kernel.Axpy(inverse.Row(k), -step[k]/curvature, image)
		}
	}
	return false
}

// alongLine moves by a multiple of a step at which the value has fallen and the slope has flattened. The multiple is 0 if there is none.
func (v *valley) alongLine(face patch.Face, step []float64, slope float64) (length float64, atEdge bool) {
	// Wolfe's conditions. The second is strict, since near-exact searches learn a badly scaled valley in far fewer steps.
	const mostTrials, leastFall, mostSlope, widening = 40, 1e-4, 0.3, 4
	if !(slope < 0) || kernel.FirstNonFinite(step) >= 0 {
		return 0, false
	}
	origin, startValue := slices.Clone(v.point), v.value
	trial, grad, slopes := make([]float64, len(origin)), make([]float64, len(origin)), make([]float64, len(step))
	longest := 0.5 / math.Sqrt(kernel.Dot(step, step)) // half the domain
	edge := face.Reach(origin, step, longest)
	tooLong, multiple := math.Inf(1), min(1, edge)
	for range mostTrials {
		face.Move(trial, origin, step, multiple)
		value := v.evaluate(trial, grad)
		if value < v.value && value <= startValue+leastFall*multiple*slope {
			length, v.value = multiple, value
			copy(v.point, trial)
			copy(v.grad, grad)
			face.Slopes(slopes, trial, grad)
			if multiple == edge || kernel.Dot(slopes, step) >= mostSlope*slope {
				return length, multiple == edge
			}
		} else {
			tooLong = multiple
		}
		if -slope*tooLong < 0x1p-52*math.Abs(startValue) { // any shorter step would gain less than the rounding
			break
		}
		multiple = min((length+tooLong)/2, widening*multiple, edge)
	}
	return length, false
}
