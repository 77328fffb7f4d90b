// Package wells finds the wells of an energy, also far from any particle, and says whether
// one with real mass has been missed. The gap cannot tell, since it is measured where the
// particles are.
package wells

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/parallel"
	"github.com/papal-go/papal/internal/proof"
	"github.com/papal-go/papal/internal/search"
)

// Survey is the wells of one player's energy.
type Survey struct {
	Wells []sampler.Well // the heaviest first
	// Missed is a well with real mass and next to no particles, or nil.
	Missed *sampler.Well
	// Proved reports that a proof covered the whole domain. Otherwise it was a search.
	Proved bool
}

// Scene is a player's side of a regularised game.
type Scene struct {
	Game   core.Game
	Player core.Player
	Prover *proof.Prover // may be nil
	// Energy must give NaN, and not fail, where the payoff has no value.
	Energy        sampler.Energy
	Own, Opponent cloud.Cloud
	Effort        proof.Effort
}

const (
	ownStarts    = 32
	wideStarts   = 16   // of each kind, at each width
	wideDraws    = 1024 // from which those are chosen
	surveyAtoms  = 128  // of the opponent, for the proof; they need only show where the wells are
	mostWells    = 16
	descentSteps = 80
	highestWell  = 15 // above the lowest, in units of the temperature
)

// widths are the multiples of the prior's scale from which a search starts, on R^d.
var widths = []float64{1, 3, 10, 30}

// Find looks for the wells. On a simplex, a sphere or a ball it finds none, and leaves it to
// the chains that the mixing check starts all over the domain.
func (s Scene) Find(ctx context.Context) (survey Survey) {
	prior := s.Game.Prior(s.Player)
	if prior.Domain.Constrained() {
		return survey
	}
	starts := s.Own.Thin(ownStarts, 1).Clone()
	starts.Weights = nil
	if s.Prover != nil {
		best := search.Ranked(s.eval(ctx), starts).Points.Point(0)
		var found cloud.Cloud
		found, survey.Proved = s.Prover.Survey(ctx, s.Player, s.Opponent.Thin(surveyAtoms, 1), best, s.Effort)
		starts.Points = append(starts.Points, found.Points...)
	}
	if !survey.Proved {
		starts.Points = append(starts.Points, s.wideStarts(ctx, prior)...)
	}
	survey.Wells = s.describe(ctx, s.descend(ctx, prior, starts), prior)
	if ctx.Err() == nil {
		survey.Missed = s.missed(ctx, survey.Wells)
	}
	return survey
}

// eval counts a point where the energy has no value as infinitely high.
func (s Scene) eval(ctx context.Context) search.Func {
	dim := s.Own.Dim
	return func(points, values, grads []float64) {
		parallel.Blocks(s.Effort.Workers, len(values), parallel.BlockSize(dim), func(_, lo, hi int) {
			var slopes []float64
			if grads != nil {
				slopes = grads[lo*dim : hi*dim]
			}
			if ctx.Err() == nil {
				s.Energy.Eval(points[lo*dim:hi*dim], values[lo:hi], slopes)
			}
			for i := lo; i < hi; i++ {
				if math.IsNaN(values[i]) || ctx.Err() != nil {
					values[i] = math.Inf(1)
				}
			}
		})
	}
}

// wideStarts are draws where the energy is low, or would be but for the pull of λ1.
func (s Scene) wideStarts(ctx context.Context, prior cloud.Prior) (points []float64) {
	withoutPull := func(points, values, _ []float64) {
		pull := make([]float64, len(values))
		prior.Eval(points, pull, nil)
		s.eval(ctx)(points, values, nil)
		kernel.Axpy(values, -1, pull)
	}
	for i, width := range widths {
		draws := cloud.Prior{
			Domain:   prior.Domain,
			Variance: prior.Variance * width * width,
		}.Sample(wideDraws, uint64(i))
		for _, rank := range []search.Func{s.eval(ctx), withoutPull} {
			points = append(points, search.Ranked(rank, draws).Points.Points[:wideStarts*draws.Dim]...)
		}
	}
	return points
}

func (s Scene) descend(ctx context.Context, prior cloud.Prior, starts cloud.Cloud) search.Minima {
	const firstMove, room = 0.05, 100 // in the prior's scale
	domain := prior.Domain
	if !domain.Bounded() {
		lo, hi := kernel.Bounds(starts.Points)
		reach := 2*max(hi, -lo) + room*prior.Scale(0)
		domain = cloud.Box(cloud.Repeat(-reach, reach, starts.Dim)...)
	}
	return search.Descend(s.eval(ctx), domain, starts, firstMove*prior.Scale(0)/domain.Range(0).Width(), descentSteps)
}

// describe gives each distinct minimum its width and its mass.
func (s Scene) describe(ctx context.Context, minima search.Minima, prior cloud.Prior) (wells []sampler.Well) {
	for i, value := range minima.Values {
		point := minima.Points.Point(i)
		if len(wells) == mostWells || !(value < minima.Values[0]+highestWell) {
			break
		}
		if slices.ContainsFunc(wells, func(w sampler.Well) bool { return distance(w, prior.Domain, point) < 1 }) {
			continue
		}
		w := sampler.Well{Centre: point, Spread: s.spread(ctx, point, value, prior), LogMass: -value}
		for _, spread := range w.Spread {
			w.LogMass += math.Log(spread * math.Sqrt(2*math.Pi))
		}
		wells = append(wells, w)
	}
	slices.SortStableFunc(wells, func(a, b sampler.Well) int { return cmp.Compare(b.LogMass, a.LogMass) })
	return wells
}

// spread is how far one can go along each axis before the energy has risen by ½, as the mean
// of the two ways. That is a Gaussian's standard deviation, and also suits a kink or a wall.
func (s Scene) spread(ctx context.Context, centre []float64, value float64, prior cloud.Prior) []float64 {
	const bisections, octaves = 8, 40 // down from the prior's scale
	dim := len(centre)
	trials := cloud.Cloud{Dim: dim, Points: make([]float64, 2*dim*dim)}
	values := make([]float64, 2*dim)
	drops, outside := make([]float64, 2*dim), make([]bool, 2*dim) // in octaves
	step := octaves / 2.0
	kernel.Fill(drops, step)
	for range bisections {
		for j := range 2 * dim {
			point, k := trials.Point(j), j/2
			copy(point, centre)
			point[k] += float64(1-j%2*2) * prior.Scale(k) * math.Exp2(-drops[j])
			intended := point[k]
			prior.Domain.Project(point)
			outside[j] = prior.Domain.Offset(k, intended, point[k])*prior.Domain.Offset(k, centre[k], intended) < -1e-9*prior.Scale(k)*prior.Scale(k)
		}
		s.eval(ctx)(trials.Points, values, nil)
		step /= 2
		for j := range drops {
			if outside[j] || values[j] > value+0.5 {
				drops[j] += step
			} else {
				drops[j] -= step
			}
		}
	}
	spread := make([]float64, dim)
	for k := range spread {
		spread[k] = prior.Scale(k) * (math.Exp2(-drops[2*k]) + math.Exp2(-drops[2*k+1])) / 2
	}
	return spread
}

// distance is from a well's centre, in its spreads.
func distance(w sampler.Well, domain cloud.Domain, point []float64) float64 {
	sum := 0.0
	for k, z := range point {
		offset := domain.Offset(k, w.Centre[k], z) / w.Spread[k]
		sum += offset * offset
	}
	return math.Sqrt(sum)
}
