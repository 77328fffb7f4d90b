package large

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/adam"
)

const (
	// weightFloor is how far below the heaviest a weight may fall, in its logarithm. A scout that finds a better response
	// then needs few steps to count, while all idle particles together weigh under a percent.
	weightFloor = 10
	// A particle is idle when the logarithm of its weight is this far below that of an equal share.
	idleBelow = 4
	// scoutSteps bring a scout to the bottom of its well.
	scoutSteps = 100
)

// swarm is one player's weighted particles.
type swarm struct {
	cloud.Cloud
	ground
	player    core.Player
	key       kernel.Key
	particles []particle
	stepper   *adam.Stepper // nil if the particles are the pure strategies

	values, grads []float64 // of the field, at the particles
	earlierGrads  []float64
	variance      float64 // the running mean of that of the losses
	steps         int
	scouts, finds int // the particles that were placed afresh, and those of them that have gained weight
	mean          pathMean
}

// particle is what a swarm knows of one, besides its point.
type particle struct {
	style
	logWeight float64
	excess    float64 // its latest loss, less the swarm's mean
	isScout   bool    // it was placed afresh, and has yet to gain weight
}

// newSwarm begins with some atoms of the start, and fills up with fresh particles.
func newSwarm(p core.Player, g ground, start cloud.Cloud, count int, key kernel.Key) *swarm {
	s := &swarm{Cloud: cloud.Cloud{Dim: g.domain.Dim()}, ground: g, player: p, key: key.With(int(p))}
	for i := range g.pure.Len() {
		s.add(g.pure.Point(i), particle{logWeight: math.Log(shareOf(g.pure, i, start))})
	}
	if g.pure.Len() > 0 {
		s.normalise()
		return s
	}
	s.stepper = adam.New(g.domain, g.units)
	if start.Len() > 0 {
		start = start.Thin(count-count/4, 1) // the rest are scouts
	}
	for i := range start.Len() {
		s.add(start.Point(i), particle{style: g.styleFor(i), logWeight: math.Log(start.Weight(i))})
	}
	for i := s.Len(); i < count; i++ {
		own := particle{style: g.styleFor(i), logWeight: -math.Log(float64(count))}
		point := g.fresh(own.style, s.key.Named("first").With(i))
		switch {
		case start.Len() == 1 && g.domain.Bounded() && i < count/2: // a lone start tries every style
			point = start.Point(0)
		case start.Len() > 1:
			own.logWeight = math.Inf(-1)
		}
		s.add(point, own)
	}
	s.normalise()
	return s
}

// shareOf is the weight that a start gives to one of the pure strategies. A start within a simplex is a mixture of its corners.
func shareOf(pure cloud.Cloud, i int, start cloud.Cloud) (share float64) {
	if start.Len() == 0 {
		return 1
	}
	corner := pure.Point(i)
	isSimplex := pure.Len() == pure.Dim && pure.Dim > 1
	for j := range start.Len() {
		if isSimplex {
			share += start.Weight(j) * kernel.Dot(corner, start.Point(j)) / kernel.Dot(corner, corner)
		} else if slices.Equal(corner, start.Point(j)) {
			share += start.Weight(j)
		}
	}
	return share
}

func (s *swarm) add(point []float64, own particle) {
	s.Points, s.particles = append(s.Points, point...), append(s.particles, own)
	s.Weights, s.values = append(s.Weights, 0), append(s.values, 0)
	if s.stepper != nil {
		s.grads, s.earlierGrads = append(s.grads, point...), append(s.earlierGrads, point...) // both are overwritten
	}
}

func (s *swarm) normalise() {
	heaviest := math.Inf(-1)
	for _, own := range s.particles {
		heaviest = max(heaviest, own.logWeight)
	}
	for i, own := range s.particles {
		s.Weights[i] = max(own.logWeight-heaviest, -weightFloor)
		s.particles[i].logWeight = s.Weights[i]
	}
	total := kernel.Softmax(s.Weights)
	for i := range s.particles {
		s.particles[i].logWeight -= total
	}
}

// reweigh is the optimistic step of the weights. Its pace is in units of how much the particles' losses differ.
func (s *swarm) reweigh(pace float64) {
	const memory, longestChange = 0.99, 1 // the second is in the logarithm of a weight
	kernel.Scale(s.values, s.player.Sign())
	kernel.Sub.Apply(s.values, s.values, []float64{s.Expect(s.values)})
	variance := 0.0
	for i, excess := range s.values {
		variance += s.Weights[i] * excess * excess
	}
	s.steps++
	s.variance += max(1-memory, 1/float64(s.steps)) * (variance - s.variance)
	for i := 0; i < s.Len() && s.variance > 0; i++ {
		own := &s.particles[i]
		change := -pace * (2*s.values[i] - own.excess) / math.Sqrt(s.variance)
		own.logWeight += min(max(change, -longestChange), longestChange)
		own.excess = s.values[i]
	}
	s.normalise()
}

func (s *swarm) isIdle(i int) bool {
	return s.particles[i].logWeight < -math.Log(float64(s.Len()))-idleBelow
}

// move is the optimistic step of the particles, with their paces times decay. A young idle one keeps its full pace.
func (s *swarm) move(decay float64) {
	const scoutHaste = 1.4 // a scout has no opponent to overshoot
	if s.stepper == nil {
		return
	}
	for i := range s.Len() {
		if s.stepper.Age(i) == 0 {
			copy(s.earlierGrads[i*s.Dim:][:s.Dim], s.grads[i*s.Dim:])
		}
	}
	sign := s.player.Sign()
	kernel.Axpby(s.earlierGrads, 2*sign, s.grads, -sign, s.earlierGrads)
	s.stepper.Step(s.Cloud, s.earlierGrads, func(i int) adam.Gait {
		gait, share := s.particles[i].Gait, decay
		if s.isIdle(i) {
			share = max(share, scoutHaste*(1-float64(s.stepper.Age(i))/scoutSteps))
		}
		gait.Pace *= share
		return gait
	})
	s.grads, s.earlierGrads = s.earlierGrads, s.grads
}

// strategy is the particles that are not idle, or their mean paths once those are kept.
func (s *swarm) strategy() cloud.Cloud {
	played := s.Cloud
	if s.mean.Len() > 0 {
		played = s.mean.all()
		s.domain.Project(played.Points)
	}
	return played.Above(math.Exp(-idleBelow) / float64(s.Len()))
}

// pathMean keeps each particle's mean position over some steps, with the weight that it has had. Near the end of a run a particle
// only trembles about one place, so this is as good as the whole path.
type pathMean struct {
	cloud.Cloud
	ended cloud.Cloud // the paths of particles that have since been placed afresh
}

func (m *pathMean) add(s *swarm) {
	m.Dim, m.ended.Dim = s.Dim, s.Dim
	m.Points = append(m.Points, s.Points[len(m.Points):]...)
	m.Weights = append(m.Weights, make([]float64, s.Len()-len(m.Weights))...)
	for i, weight := range s.Weights {
		m.join(s.domain, i, s.Point(i), weight)
	}
}

func (m *pathMean) join(domain cloud.Domain, i int, point []float64, weight float64) {
	m.Weights[i] += weight
	if weight > 0 {
		domain.Blend(m.Point(i), point, weight/m.Weights[i])
	}
}

// end closes a particle's path, and keeps it if it has counted for anything.
func (m *pathMean) end(i int) {
	if i >= m.Len() {
		return
	}
	if m.Weights[i] > math.Exp(-idleBelow)*kernel.Sum(m.Weights)/float64(m.Len()) {
		m.ended.Points, m.ended.Weights = append(m.ended.Points, m.Point(i)...), append(m.ended.Weights, m.Weights[i])
	}
	m.Weights[i] = 0
}

func (m *pathMean) all() cloud.Cloud {
	all := cloud.Cloud{Dim: m.Dim, Points: slices.Concat(m.Points, m.ended.Points), Weights: slices.Concat(m.Weights, m.ended.Weights)}
	kernel.Scale(all.Weights, 1/kernel.Sum(all.Weights))
	return all
}
