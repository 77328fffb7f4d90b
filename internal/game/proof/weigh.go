package proof

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// MassMap says where the density exp(−U) of a regularised best reply has its mass, in one group of variables.
type MassMap struct {
	Coordinates []int // the group's
	Root        *Region
	// Bounded reports that the resolved regions hold all but half a percent of the mass, the tail included.
	Bounded bool

	unfolding *unfolding
}

// Region is a cell of a MassMap. The other fields are of use only where it has no Halves.
type Region struct {
	Halves []*Region // none or two
	// LogMass bounds the logarithm of the integral of exp(−U), up to a constant that all regions share.
	LogMass enclosure.Interval
	// Resolved reports that U is within ½ of a linear function here, so that no well hides in it.
	Resolved bool

	sides           []enclosure.Interval
	axis            int       // along which it is split, or would be; −1 if it cannot be
	centre, spreads []float64 // of the density on it, in the cell's variables
}

const (
	// resolvedDoubt is how far U may be from linear in a resolved region. Its mass is then known within a factor e.
	resolvedDoubt = 0.5
	// unresolvedShare is the mass that may be left in the other regions.
	unresolvedShare = 0.005
	// mostWeighed is the free variables of a group past which its regions would be too many for any budget.
	mostWeighed = 5
	// regionOverhead, in nanoseconds, is the price of a region's memory. It keeps a verdict's within 200 MB.
	regionOverhead = 6000
)

// Weigh maps the mass of a player's regularised best reply, with a map for each group of variables that
// the payoff has. It is nil if a group is too large, or has ties that no unfolding covers. Each group sees at most so many of the opponent's atoms.
func (p *Prover) Weigh(ctx context.Context, player core.Player, opponent cloud.Cloud, atoms int, effort Effort) []MassMap {
	if p == nil || p.Freedom(player) > mostWeighed {
		return nil
	}
	domain := p.game.Domain(player)
	if _, unfolds := domain.Constraint(); domain.Constrained() && !unfolds {
		return nil
	}
	parts := p.against(player, opponent, atoms, effort.Workers)
	if parts == nil {
		return nil
	}
	energies := p.energies(player, parts)
	maps := make([]MassMap, len(energies))
	parallel.For(effort.Workers, len(maps), func(_, i int) {
		workers := max(1, parallel.Workers(effort.Workers)/len(maps))
		maps[i] = weigh(ctx, energies[i].withLeastReach(), effort.Seconds*1e9/float64(len(maps)), workers)
	})
	return maps
}

func (p *Prover) energies(player core.Player, parts []part) (energies []energy) {
	domain := p.game.Domain(player)
	parts = slices.DeleteFunc(parts, func(one part) bool { return len(one.Coordinates()) == 0 })
	if constraint, ok := domain.Constraint(); ok {
		return []energy{{p.game, player, domain, allCoordinates(domain.Dim()), parts, &unfolding{constraint, domain.Dim()}, 0}}
	}
	energies = []energy{}
	for _, one := range parts {
		energies = append(energies, energy{p.game, player, domain.Select(one.Coordinates()), one.Coordinates(), []part{one}, nil, 0})
	}
	return energies
}

// scales is the state of one weighing.
type scales struct {
	energy
	frame
	modellers  []*energyModeller // one for each worker
	open       []*Region         // not resolved
	ofResolved float64           // the logarithm of the least mass that the resolved regions have
	spent      float64           // nanoseconds
}

// weigh splits the regions that may hide the most mass, until little can be hidden or the budget is spent.
func weigh(ctx context.Context, e energy, budget float64, workers int) MassMap {
	s := &scales{energy: e, frame: e.start(), ofResolved: math.Inf(-1)}
	for range workers {
		s.modellers = append(s.modellers, e.newModeller())
	}
	m := MassMap{Coordinates: e.coordinates, Root: &Region{sides: s.root}, unfolding: e.unfolding}
	for fresh := []*Region{m.Root}; fresh != nil; {
		s.bound(fresh)
		known, hidden := s.ofResolved, math.Inf(-1)
		for _, r := range s.open {
			known, hidden = logSum(known, r.LogMass.Lo), logSum(hidden, r.LogMass.Hi)
		}
		allowed := known + math.Log(unresolvedShare)
		if hidden <= allowed {
			m.Bounded = logSum(hidden, e.logTail()) <= allowed
			break
		}
		if s.spent > budget || ctx.Err() != nil {
			break
		}
		fresh = s.splitHeaviest(allowed)
	}
	return m
}

func (s *scales) bound(fresh []*Region) {
	cost := float64(len(fresh)) * s.nanoseconds()
	workers := len(s.modellers)
	if cost < worthAGoroutine {
		workers = 1
	}
	parallel.For(workers, len(fresh), func(worker, i int) { s.boundOne(fresh[i], s.modellers[worker]) })
	s.spent += cost + regionOverhead*float64(len(fresh))
	for _, r := range fresh {
		if r.Resolved {
			s.ofResolved = logSum(s.ofResolved, r.LogMass.Lo)
		} else {
			s.open = append(s.open, r)
		}
	}
}

func (s *scales) boundOne(r *Region, modeller *energyModeller) {
	model := modeller.model(r.sides)
	for k, side := range r.sides {
		if s.whole[k] && side.Width() > 0 { // a sum over whole numbers is no integral of the model
			model.SetRange(model.Range)
		}
	}
	integral := model.Integral()
	r.LogMass, r.Resolved = integral.Log, integral.Doubt <= resolvedDoubt
	r.axis = s.widest(r.sides)
	if integral.Bent >= 0 && s.canSplit(r.sides, integral.Bent) {
		r.axis = integral.Bent
	}
	moments := make([]float64, 2*len(r.sides))
	r.centre, r.spreads = moments[:len(r.sides)], moments[len(r.sides):]
	for k, side := range r.sides {
		middle, radius := side.Centred()
		mean, deviation := model.Moments(k)
		r.centre[k], r.spreads[k] = middle+radius*mean, radius*deviation
		measure := side.Width()
		if s.whole[k] {
			measure++
		}
		r.LogMass = r.LogMass.Add(enclosure.Point(math.Log(measure)))
	}
}

// splitHeaviest halves the open regions with the most possible mass. It leaves those that together could not
// exceed what is allowed.
func (s *scales) splitHeaviest(allowed float64) (fresh []*Region) {
	const share = 8 // one region in so many is split, so that the sorting costs no more than the enclosures
	slices.SortStableFunc(s.open, func(a, b *Region) int { return cmp.Compare(b.LogMass.Hi, a.LogMass.Hi) })
	most := max(batch, len(s.open)/share)
	light := allowed - math.Log(float64(len(s.open)))
	s.open = slices.DeleteFunc(s.open, func(r *Region) bool {
		if len(fresh) == 2*most || r.axis < 0 || r.LogMass.Hi <= light {
			return false
		}
		lower, upper := s.halves(r.sides, r.axis)
		r.Halves = []*Region{{sides: lower}, {sides: upper}}
		fresh = append(fresh, r.Halves...)
		return true
	})
	return fresh
}

// logSum is log(exp(a) + exp(b)).
func logSum(a, b float64) float64 {
	// exp(−40) is below the last digit of a float64.
	const negligible = 40
	larger, smaller := max(a, b), min(a, b)
	if !(larger-smaller < negligible) {
		return larger
	}
	return larger + math.Log1p(math.Exp(smaller-larger))
}

// Locate is the region without halves that holds a point of the player's domain.
func (m MassMap) Locate(point []float64) *Region {
	at := func(axis int) float64 { return point[m.Coordinates[axis]] }
	if m.unfolding != nil {
		parameters := m.unfolding.parameters(point)
		at = func(axis int) float64 { return parameters[axis] }
	}
	r := m.Root
	for r.Halves != nil {
		if at(r.axis) <= r.Halves[0].sides[r.axis].Hi {
			r = r.Halves[0]
		} else {
			r = r.Halves[1]
		}
	}
	return r
}

// LogDensity is about the mean of −U on a region that has no Halves, given the logarithm of its mass.
func (r *Region) LogDensity(logMass float64) float64 {
	for _, side := range r.sides {
		if side.Width() > 0 {
			logMass -= math.Log(side.Width())
		}
	}
	return logMass
}

// Moments is roughly the mean and the variance of each of the group's coordinates within a region.
func (m MassMap) Moments(r *Region) (means, variances []float64) {
	variances = make([]float64, len(m.Coordinates))
	if m.unfolding == nil {
		for k, spread := range r.spreads {
			variances[k] = spread * spread
		}
		return slices.Clone(r.centre), variances
	}
	means = make([]float64, len(m.Coordinates))
	m.unfolding.point(means, r.centre)
	aside := make([]float64, len(means))
	for axis, spread := range r.spreads {
		moved := slices.Clone(r.centre)
		moved[axis] += spread
		m.unfolding.point(aside, moved)
		for k, z := range aside {
			variances[k] += (z - means[k]) * (z - means[k])
		}
	}
	return means, variances
}
