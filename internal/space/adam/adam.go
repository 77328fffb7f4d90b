// Package adam moves many points downhill at once by Adam (Kingma and Ba, 2015). Each coordinate's step is divided by the usual size of
// its slope, so one pace suits functions of any scale.
package adam

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// memory is β2. A thousand steps is a whole run here, so Adam's usual 0.999 would never forget the first slopes.
const memory = 0.99

// Stepper holds the running means of some points' slopes.
type Stepper struct {
	domain         cloud.Domain
	units          []float64 // the length of a step at a pace of 1, for each coordinate
	means, squares []float64
	ages           []int
}

// New takes each coordinate's unit of length.
func New(domain cloud.Domain, units []float64) *Stepper {
	return &Stepper{domain: domain, units: units}
}

// Gait is how one point steps.
type Gait struct {
	Pace    float64 // about how many units it moves in each coordinate
	Inertia float64 // β1
}

// Widths is the units of a bounded domain.
func Widths(domain cloud.Domain) []float64 {
	units := make([]float64, domain.Dim())
	for k := range units {
		units[k] = domain.Range(k).Width()
	}
	return units
}

// Age is the steps that a point has taken.
func (s *Stepper) Age(i int) int {
	if i >= len(s.ages) {
		return 0
	}
	return s.ages[i]
}

// Forget starts a point afresh.
func (s *Stepper) Forget(i int) {
	if dim := len(s.units); i < len(s.ages) {
		clear(s.means[i*dim:][:dim])
		clear(s.squares[i*dim:][:dim])
		s.ages[i] = 0
	}
}

// Keep drops all but some points, which get new places in that order.
func (s *Stepper) Keep(kept []int) {
	dim, before := len(s.units), *s
	s.means, s.squares, s.ages = nil, nil, nil
	for _, i := range kept {
		s.means = append(s.means, before.means[i*dim:][:dim]...)
		s.squares = append(s.squares, before.squares[i*dim:][:dim]...)
		s.ages = append(s.ages, before.ages[i])
	}
}

// Step moves each point against its slopes, which it overwrites. There may be more points than before.
func (s *Stepper) Step(at cloud.Cloud, slopes []float64, gait func(i int) Gait) {
	s.means = append(s.means, make([]float64, len(at.Points)-len(s.means))...)
	s.squares = append(s.squares, make([]float64, len(at.Points)-len(s.squares))...)
	s.ages = append(s.ages, make([]int, at.Len()-len(s.ages))...)
	for i := range at.Len() {
		point, slope := at.Point(i), slopes[i*at.Dim:][:at.Dim]
		means, squares := s.means[i*at.Dim:][:at.Dim], s.squares[i*at.Dim:][:at.Dim]
		own := gait(i)
		s.ages[i]++
		age := float64(s.ages[i])
		pace := own.Pace * math.Sqrt(1-math.Pow(memory, age)) / (1 - math.Pow(own.Inertia, age))
		s.square(point, slope, squares)
		kernel.Axpby(means, own.Inertia, means, 1-own.Inertia, slope)
		// The slopes are not needed again, and hold the step.
		kernel.Sqrt.Apply(slope, squares)
		kernel.Max.Apply(slope, slope, []float64{kernel.SmallestNormal})
		kernel.Div.Apply(slope, means, slope)
		kernel.Mul.Apply(slope, slope, s.units)
		if kernel.FirstNonFinite(slope) < 0 {
			kernel.Axpy(point, -pace, slope)
		} else {
			s.Forget(i)
		}
	}
	s.domain.Project(at.Points)
}

// square updates a point's mean squared slopes. Where coordinates are tied, as on a simplex, scaling them apart would move
// the point along a slope that the tie takes up. So they share one mean, of the part of the slope that can be followed.
func (s *Stepper) square(point, slope, squares []float64) {
	if !s.domain.Constrained() {
		for k, v := range slope {
			squares[k] += (1 - memory) * (v*v - squares[k])
		}
		return
	}
	kernel.Scale(slope, -1)
	s.domain.Tangent(point, slope)
	kernel.Scale(slope, -1)
	kernel.Fill(squares, squares[0]+(1-memory)*(kernel.Dot(slope, slope)/float64(len(slope))-squares[0]))
}
