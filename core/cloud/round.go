package cloud

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/internal/base/kernel"
)

// roundChart serves a domain that is the image of a unit sphere, under a map that takes
// the sphere's uniform measure to the domain's. A state is any point of R^k: its
// direction gives the domain's point, and its length has a law of its own that no energy
// touches. So there are no walls, and every sampler is right for the domain's measure.
type roundChart struct {
	sphereImage
	pointDim, dim int
}

// sphereImage is such a map.
type sphereImage interface {
	// image sets point to the image of a unit vector.
	image(point, unit []float64)
	// lift sets unit to a uniformly random preimage of a point. It starts as standard normals.
	lift(unit, point []float64)
	// pull sets grad to the gradient, in the unit vector, of a function of the point.
	pull(grad, pointGrad, unit []float64)
}

// leastDegrees of freedom keep a state's length away from 0, where its direction would
// turn abruptly. Its square follows a χ² law with this many, or dim if that is more.
const leastDegrees = 8

func (c roundChart) degrees() int       { return max(c.dim, leastDegrees) }
func (c roundChart) Space() Domain      { return Real(c.dim) }
func (roundChart) Scale() float64       { return 1 }
func (roundChart) LongestStep() float64 { return math.Inf(1) }

func (c roundChart) Enter(buffer, points []float64, seed uint64) []float64 {
	memory := kernel.Borrow()
	defer memory.Return()
	if c.dim == c.pointDim {
		buffer = points
	}
	count, width := len(points)/c.pointDim, c.dim+c.degrees()
	noise := memory.Floats(count * width)
	kernel.Normal(noise, kernel.Key(seed))
	for i := range count {
		unit := noise[i*width:][:c.dim]
		forLength := noise[i*width+c.dim:][:c.degrees()]
		c.lift(unit, points[i*c.pointDim:][:c.pointDim])
		length := math.Sqrt(kernel.Dot(forLength, forLength) / float64(c.degrees()))
		kernel.Axpby(buffer[i*c.dim:][:c.dim], length, unit, 0, unit)
	}
	return buffer
}

func (c roundChart) Leave(buffer, states []float64) []float64 {
	memory := kernel.Borrow()
	defer memory.Return()
	unit := memory.Floats(c.dim)
	for i := range len(states) / c.dim {
		copy(unit, states[i*c.dim:])
		normalise(unit, 1)
		c.image(buffer[i*c.pointDim:][:c.pointDim], unit)
	}
	return buffer
}

// PullBack adds m·r²/2 − (m − k)·log r, which gives the length r its law.
func (c roundChart) PullBack(states, values, grads, pointGrads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	unit, degrees, extra := memory.Floats(c.dim), float64(c.degrees()), float64(c.degrees()-c.dim)
	for i := range len(states) / c.dim {
		copy(unit, states[i*c.dim:])
		length := normalise(unit, 1)
		if values != nil {
			values[i] += degrees*length*length/2 - extra*math.Log(length)
		}
		if grads != nil {
			grad := grads[i*c.dim:][:c.dim]
			c.pull(grad, pointGrads[i*c.pointDim:][:c.pointDim], unit)
			outward := degrees*length - (extra+kernel.Dot(grad, unit))/length
			kernel.Axpby(grad, 1/length, grad, outward, unit)
		}
	}
}

// draw fills points with uniform ones.
func (c roundChart) draw(points []float64, key kernel.Key) {
	memory := kernel.Borrow()
	defer memory.Return()
	states := memory.Floats(len(points) / c.pointDim * c.dim)
	kernel.Normal(states, key)
	c.Leave(points, states)
}

// normalise gives v a length, and returns the one it had. The zero vector turns along the first axis.
func normalise(v []float64, length float64) (before float64) {
	before = math.Sqrt(kernel.Dot(v, v))
	if before < 1e-150 || before > 1e150 { // the squares overflow or underflow
		before = floats.Norm(v, 2)
	}
	if before == 0 {
		v[0] = length
		return 0
	}
	kernel.Div.Apply(v, v, []float64{before / length})
	return before
}

// Constraint is Σ_k Square·z_k² + Slope·z_k = Level, or with AtMost, ≤ Level. With the
// coordinates' ranges it defines a domain.
type Constraint struct {
	Square, Slope, Level float64
	AtMost               bool
}

// Excess is the sum at a point, less the level.
func (c Constraint) Excess(point []float64) float64 {
	return c.Square*kernel.Dot(point, point) + c.Slope*kernel.Sum(point) - c.Level
}

// Normal is the sum's derivative in a coordinate that has the value z.
func (c Constraint) Normal(z float64) float64 { return 2*c.Square*z + c.Slope }

// The errors of the sum, as shares of the level.
const (
	containedExcess = 1e-9  // that Contains forgives
	roundingExcess  = 1e-15 // that Project leaves alone, so that it never moves a point twice
)

func (c Constraint) holds(point []float64, share float64) bool {
	excess := c.Excess(point)
	return math.Abs(excess) <= share*c.Level || c.AtMost && excess < 0
}

// validateSize checks the two numbers that make a simplex, a sphere or a ball.
func validateSize(kind string, dim, leastDim int, sizeName string, size float64) error {
	// The square of a smaller size could underflow.
	const smallest = 1e-100
	if dim < leastDim {
		return fmt.Errorf("a %s needs at least %d coordinates, not %d", kind, leastDim, dim)
	}
	if !(size >= smallest && size <= largestBound) {
		return fmt.Errorf("the %s of a %s must be positive, from 1e-100 to 1e100, not %v", sizeName, kind, size)
	}
	return nil
}
