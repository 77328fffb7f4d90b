package large

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
)

// renew frees particles to scout for best responses: those that have met another, and the idle ones that are furthest from
// being one. The other idle ones stay in their wells, which may be needed again.
func (s *swarm) renew() {
	const (
		interval   = 10  // steps; comparing all pairs costs about as much as one
		scoutShare = 0.2 // of the particles, at least
		keptShare  = 0.3 // of them, at most, wait in their wells
	)
	if s.stepper == nil || s.steps%interval != 0 {
		return
	}
	order := s.heaviestFirst()
	var waiting []int
	scouting := 0
	for place, i := range order {
		age := s.stepper.Age(i)
		if s.particles[i].isScout && !s.isIdle(i) {
			s.particles[i].isScout = false
			s.finds++
		}
		if age >= scoutSteps/2 && s.joinTwin(i, order[:place]) {
			s.place(i)
			age = 0
		}
		switch {
		case !s.isIdle(i):
		case age < scoutSteps:
			scouting++
		case s.particles[i].excess > 0:
			waiting = append(waiting, i)
		}
	}
	slices.SortFunc(waiting, func(i, j int) int { return cmp.Compare(s.particles[j].excess, s.particles[i].excess) })
	wanted := max(int(scoutShare*float64(s.Len()))-scouting, len(waiting)-int(keptShare*float64(s.Len())), 0)
	for _, i := range waiting[:min(wanted, len(waiting))] {
		s.place(i)
	}
	s.normalise()
}

func (s *swarm) heaviestFirst() []int {
	order := make([]int, s.Len())
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.Weights[j], s.Weights[i]) })
	return order
}

// joinTwin gives a particle's weight to the first of some others that is in the same place, if there is one.
func (s *swarm) joinTwin(i int, others []int) bool {
	place := slices.IndexFunc(others, func(j int) bool { return s.isNear(i, j) })
	if place < 0 {
		return false
	}
	j := others[place]
	twin := &s.particles[j]
	twin.logWeight += math.Log1p(math.Exp(min(s.particles[i].logWeight-twin.logWeight, weightFloor)))
	if max(i, j) < s.mean.Len() {
		s.mean.join(s.domain, j, s.mean.Point(i), s.mean.Weights[i])
		s.mean.Weights[i] = 0
	}
	return true
}

func (s *swarm) isNear(i, j int) bool {
	const near = 0.02 // of the smaller start's spread, as a root mean square over the coordinates
	reach := near * min(s.particles[i].spread, s.particles[j].spread)
	left, other := reach*reach*float64(s.Dim), s.Point(j)
	for k, z := range s.Point(i) {
		offset := (z - other[k]) / s.units[k]
		left -= offset * offset
		if left < 0 {
			return false
		}
	}
	return true
}

// scout is a new particle with no weight. Most copy the style of one that is played.
func (s *swarm) scout() ([]float64, particle) {
	const copiedShare = 0.85
	s.scouts++
	key := s.key.With(s.scouts)
	own := particle{style: s.styleFor(s.scouts), logWeight: math.Inf(-1), isScout: true}
	if key.Uniform(-1) < copiedShare {
		own.style = s.particles[s.Resample(1, uint64(key))[0]].style
	}
	return s.fresh(own.style, key), own
}

// place starts a particle afresh.
func (s *swarm) place(i int) {
	point, own := s.scout()
	copy(s.Point(i), point)
	s.particles[i] = own
	s.stepper.Forget(i)
	s.mean.end(i)
}

// played counts the particles that are not idle.
func (s *swarm) played() (count int) {
	for i := range s.Len() {
		if !s.isIdle(i) {
			count++
		}
	}
	return count
}

// resize adds scouts, or drops the lightest particles. It must come before the mean paths are kept.
func (s *swarm) resize(count int) {
	for s.Len() < count {
		s.add(s.scout())
	}
	if s.Len() > count {
		kept, before := s.heaviestFirst()[:count], *s
		s.Cloud, s.particles, s.values, s.grads, s.earlierGrads = cloud.Cloud{Dim: s.Dim}, nil, nil, nil, nil
		for place, i := range kept {
			s.add(before.Point(i), before.particles[i])
			copy(s.earlierGrads[place*s.Dim:], before.earlierGrads[i*s.Dim:][:s.Dim])
		}
		s.stepper.Keep(kept)
	}
	s.normalise()
}
