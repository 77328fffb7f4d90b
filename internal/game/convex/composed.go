package convex

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/formula"
)

// program is a formula's Composition, with what all of its losses share.
type program struct {
	*formula.Composition
	region region
	first  []int  // where each step's slopes begin
	slopes int    // their total number
	only   []int  // the one coordinate that each step depends on, or one of the two below
	varies []bool // each step changes from row to row, in a mean over data
	// The losses of one program take turns with this memory.
	adjoints, changes []float64
}

const severalCoordinates, noCoordinate = -1, -2

func newProgram(composition *formula.Composition, r region) *program {
	p := &program{Composition: composition, region: r}
	for _, s := range p.Steps {
		only := noCoordinate
		if s.Kind == formula.Variable {
			only = s.Coordinate
		}
		for _, a := range s.Args {
			if only == noCoordinate {
				only = p.only[a]
			} else if p.only[a] != only && p.only[a] != noCoordinate {
				only = severalCoordinates
			}
		}
		p.first, p.only = append(p.first, p.slopes), append(p.only, only)
		p.slopes += len(s.Args)
		if p.Rows.Len() > 0 {
			p.varies = append(p.varies, slices.ContainsFunc(s.Constants, p.Varies) || slices.ContainsFunc(s.Args, func(a int) bool { return p.varies[a] }))
		}
	}
	p.adjoints, p.changes = make([]float64, len(p.Steps)), make([]float64, len(p.Steps))
	return p
}

// composed is a loss that a formula gives. Each step has a tangent of its own, and the plane is their composition.
type composed struct {
	*program
	constants []formula.Number
	states    []state
	slopes    []float64            // of each step, in each of its arguments
	ranges    []enclosure.Interval // of each step over the region, once they are needed
}

// state is what is known of one step at the last point.
type state struct {
	value  float64
	anchor float64 // the argument at which a function of one variable has its tangent; for a Norm, its rounded t
	bend   float64 // the second derivative; for a Norm, its flatness
	unit   float64 // of a kink's argument, for each unit of the loss
}

func (p *program) against(atom []float64) *composed {
	l := &composed{program: p, constants: p.Constants(atom), states: make([]state, len(p.Steps)), slopes: make([]float64, p.slopes)}
	for i, s := range p.Steps {
		l.states[i].unit = 1
		for k := 0; k < len(s.Args) && s.Kind == formula.Sum; k++ {
			l.slopesOf(i)[k] = l.constants[s.Constants[k]].Value
		}
	}
	return l
}

func (l *composed) slopesOf(step int) []float64 {
	return l.slopes[l.first[step]:][:len(l.Steps[step].Args)]
}

func (l *composed) curveOf(s *formula.Step) curve {
	if s.Kind == formula.Power {
		return curve{s.Kind, l.constants[s.Constants[0]]}
	}
	return curve{kind: s.Kind}
}

func (l *composed) at(point []float64, smoothing float64) float64 {
	for i := range l.Steps {
		s, now, slopes := &l.Steps[i], &l.states[i], l.slopesOf(i)
		argument := func(k int) float64 { return l.states[s.Args[k]].value }
		switch s.Kind {
		case formula.Variable:
			now.value = point[s.Coordinate]
		case formula.Sum:
			now.value = l.constants[s.Constants[len(slopes)]].Value
			for k, slope := range slopes {
				if slope != 0 { // a branch that is not taken may be NaN
					now.value += slope * argument(k)
				}
			}
		case formula.Max:
			now.value, slopes[0], now.bend = roundedMax(argument(0), argument(1), smoothing*now.unit)
			slopes[1] = 1 - slopes[0]
		case formula.SoftMax:
			now.value, slopes[0], now.bend = softMax(argument(0), argument(1))
			slopes[1] = 1 - slopes[0]
		case formula.Norm:
			for k := range slopes {
				slopes[k] = argument(k)
			}
			length := math.Sqrt(kernel.Dot(slopes, slopes))
			r := roundOff(length, smoothing*now.unit)
			now.value, now.anchor, now.bend = length+r.excess, r.t, r.flatness
			kernel.Scale(slopes, 1/r.t)
		default:
			now.anchor = argument(0)
			now.value, slopes[0], now.bend = l.curveOf(s).at(now.anchor)
		}
	}
	return l.states[len(l.states)-1].value
}

// sweep sets each step's adjoint: the derivative of weight·loss in that step's value.
func (l *composed) sweep(weight float64, slope func(step *formula.Step, slope float64) float64) {
	clear(l.adjoints)
	l.adjoints[len(l.Steps)-1] = weight
	for i := len(l.Steps) - 1; i >= 0; i-- {
		s, adjoint := &l.Steps[i], l.adjoints[i]
		for k := 0; k < len(s.Args) && adjoint != 0; k++ {
			rate := l.slopes[l.first[i]+k]
			if slope != nil {
				rate = slope(s, rate)
			}
			l.adjoints[s.Args[k]] += adjoint * rate
		}
	}
}

// rescale counts every branch of a kink as taken, so that one which is not taken now stays as sharp as the others.
func (l *composed) rescale() {
	const largestUnit = 1e12 // for a kink on which the loss hardly depends
	l.sweep(1, func(s *formula.Step, slope float64) float64 {
		if s.Kind == formula.Max || s.Kind == formula.SoftMax || s.Kind == formula.Norm {
			return 1
		}
		return math.Abs(slope)
	})
	for i, adjoint := range l.adjoints {
		if adjoint > 0 {
			l.states[i].unit = min(1/adjoint, largestUnit)
		}
	}
}

func (l *composed) addSlope(dst []float64, weight float64) {
	l.sweep(weight, nil)
	for i := range l.Steps {
		if s := &l.Steps[i]; s.Kind == formula.Variable {
			dst[s.Coordinate] += l.adjoints[i]
		}
	}
}

// addGradient adds a multiple of one step's gradient to dst.
func (l *composed) addGradient(dst []float64, step int, factor float64) {
	s := &l.Steps[step]
	if s.Kind == formula.Variable {
		dst[s.Coordinate] += factor
	}
	for k, slope := range l.slopesOf(step) {
		if slope != 0 {
			l.addGradient(dst, s.Args[k], factor*slope)
		}
	}
}

func (l *composed) addCurvature(to *curvature, weight float64) {
	l.sweep(weight, nil)
	for i := range l.Steps {
		s, adjoint, bend := &l.Steps[i], l.adjoints[i], l.states[i].bend
		switch {
		case adjoint == 0 || s.Kind == formula.Variable || s.Kind == formula.Sum:
		case s.Kind == formula.Max || s.Kind == formula.SoftMax:
			l.addAlong(to, i, []float64{1, -1}, adjoint*bend)
		case s.Kind != formula.Norm:
			l.addAlong(to, i, []float64{1}, adjoint*bend)
		case len(s.Args) == 1:
			l.addAlong(to, i, []float64{1}, adjoint*bend/l.states[i].anchor)
		default:
			l.addOfNorm(to, i, adjoint)
		}
	}
}

// addAlong adds weight·ggᵀ, where g is the gradient of a combination of a step's arguments.
func (l *composed) addAlong(to *curvature, step int, combination []float64, weight float64) {
	only := l.only[step]
	switch only {
	case noCoordinate:
		return
	case severalCoordinates:
		clear(to.row)
	default:
		to.row[only] = 0
	}
	for k, factor := range combination {
		l.addGradient(to.row, l.Steps[step].Args[k], factor)
	}
	if only == severalCoordinates {
		to.addRow(to.row, weight)
	} else if weight > 0 {
		to.diagonal[only] += weight * to.row[only] * to.row[only]
	}
}

// addOfNorm uses that the Hessian (I − (1 + b)·ssᵀ)/t has the square root (I − ssᵀ·(1 + b)/(1 + √b))/√t, where s is the
// slopes and b the flatness.
func (l *composed) addOfNorm(to *curvature, step int, adjoint float64) {
	gradient, now := make([]float64, len(to.row)), l.states[step]
	l.addGradient(gradient, step, 1)
	for k, slope := range l.slopesOf(step) {
		kernel.Axpby(to.row, -slope*(1+now.bend)/(1+math.Sqrt(now.bend)), gradient, 0, gradient)
		l.addGradient(to.row, l.Steps[step].Args[k], 1)
		to.addRow(to.row, adjoint/now.anchor)
	}
}

func (l *composed) shift(step []float64) {
	for i := range l.Steps {
		s, now, slopes := &l.Steps[i], &l.states[i], l.slopesOf(i)
		change := func(k int) float64 { return l.changes[s.Args[k]] }
		l.changes[i] = 0
		for k, slope := range slopes {
			if slope != 0 {
				l.changes[i] += slope * change(k)
			}
		}
		switch s.Kind {
		case formula.Variable:
			l.changes[i] = step[s.Coordinate]
		case formula.Sum:
		case formula.Max, formula.SoftMax:
			slopes[0] = min(max(slopes[0]+now.bend*(change(0)-change(1)), 0), 1)
			slopes[1] = 1 - slopes[0]
		case formula.Norm:
			for k := range slopes {
				slopes[k] += (change(k) - (1+now.bend)*slopes[k]*l.changes[i]) / now.anchor
			}
			kernel.Scale(slopes, 1/math.Sqrt(max(kernel.Dot(slopes, slopes), 1)))
		default:
			if _, slope, _ := l.curveOf(s).at(now.anchor + change(0)); math.Abs(slope) < math.Inf(1) {
				now.anchor, slopes[0] = now.anchor+change(0), slope
			}
		}
	}
}
