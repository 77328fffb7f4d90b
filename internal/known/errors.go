package known

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/space/moments"
	"github.com/papal-go/papal/metrics"
)

// Errors are an answer's distances from the equilibrium. KL and W2 are taken along single coordinates, since in many variables those of
// whole clouds are nearly all sampling noise. So they do not see correlations. Bias sees those of neighbouring coordinates.
type Errors struct {
	Bias float64 `json:"bias"` // the worst b² of either player
	KL   float64 `json:"kl"`   // the mean over players and coordinates
	W2   float64 `json:"w2"`   // likewise, as a root mean square
}

// ruler is what a player's cloud is measured against.
type ruler struct {
	moments   moments.Moments
	marginals []Marginal
}

// MostCoordinates is how many of a player's coordinates get a KL and a W2, evenly spaced. More would only cost time.
const MostCoordinates = 16

func (e *Equilibrium) newRuler(p core.Player) ruler {
	const (
		// So many draws have a fiftieth of the squared error of 4,096, which is the size of most answers. Wide games get fewer.
		mostDraws, mostNumbers = 200_000, 1 << 24
		quantiles              = 8000 // stand for them along a coordinate
		seed                   = 1 << 50
	)
	dim := e.Draw(p, 1, seed).Dim
	draws := e.Draw(p, min(mostDraws, mostNumbers/dim), seed)
	r := ruler{moments: moments.Of(draws)}
	measured := min(dim, MostCoordinates)
	for k := range measured {
		sorted := slices.Sorted(slices.Values(draws.Marginal(k * dim / measured).Points))
		nodes := make([]float64, quantiles)
		for i := range nodes {
			nodes[i] = sorted[(2*i+1)*len(sorted)/(2*quantiles)]
		}
		r.marginals = append(r.marginals, NewMarginal(cloud.Cloud{Dim: 1, Points: nodes}))
	}
	return r
}

// Moments are those of a player's strategy.
func (e *Equilibrium) Moments(p core.Player) moments.Moments { return e.rulers()[p].moments }

// Bias is the worst b² of either player.
func (e *Equilibrium) Bias(answer core.Answer) (worst float64) {
	for p, r := range e.rulers() {
		bias, _ := r.moments.WorstBias(answer.Strategy(core.Player(p)))
		worst = max(worst, bias)
	}
	return worst
}

// Errors measures an answer.
func (e *Equilibrium) Errors(ctx context.Context, answer core.Answer) (Errors, error) {
	errors := Errors{Bias: e.Bias(answer)}
	for p, r := range e.rulers() {
		strategy, share := answer.Strategy(core.Player(p)), 1/float64(2*len(r.marginals))
		for k, exact := range r.marginals {
			kl, w2, err := exact.Distances(ctx, strategy.Marginal(k*strategy.Dim/len(r.marginals)))
			if err != nil {
				return Errors{}, err
			}
			errors.KL += share * kl
			errors.W2 += share * w2 * w2
		}
	}
	errors.W2 = math.Sqrt(errors.W2)
	return errors, nil
}

// Floor is the mean errors of exact draws, with so many atoms for x and for y.
func (e *Equilibrium) Floor(ctx context.Context, ofX, ofY int) (floor Errors, err error) {
	const samples, firstSeed = 8, 1 << 51 // one sample's errors may be half or twice the usual
	for i := range uint64(samples) {
		one, err := e.Errors(ctx, core.Answer{X: e.Draw(core.X, ofX, firstSeed+i), Y: e.Draw(core.Y, ofY, firstSeed+i)})
		if err != nil {
			return Errors{}, err
		}
		floor = Errors{floor.Bias + one.Bias/samples, floor.KL + one.KL/samples, floor.W2 + one.W2/samples}
	}
	return floor, nil
}

// Marginal is a law on the line, with bins of about equal mass.
type Marginal struct {
	nodes         cloud.Cloud
	edges, masses []float64
}

// NewMarginal takes nodes in increasing order.
func NewMarginal(nodes cloud.Cloud) Marginal {
	// Each bin then holds dozens of particles, so their noise adds little to the KL.
	const bins = 20
	m, total := Marginal{nodes: nodes, masses: []float64{0}}, 0.0
	for i := range nodes.Len() {
		m.masses[len(m.edges)] += nodes.Weight(i)
		total += nodes.Weight(i)
		if total*bins >= float64(len(m.masses)) && total < 1-0.5/bins {
			m.edges = append(m.edges, (nodes.Points[i]+nodes.Points[i+1])/2)
			m.masses = append(m.masses, 0)
		}
	}
	return m
}

// Distances is KL(c‖m) over the bins, and W2.
func (m Marginal) Distances(ctx context.Context, c cloud.Cloud) (kl, w2 float64, err error) {
	observed := make([]float64, len(m.masses))
	for i, at := range c.Points {
		observed[sort.SearchFloat64s(m.edges, at)] += c.Weight(i)
	}
	for bin, mass := range observed {
		if mass > 0 {
			kl += mass * math.Log(mass/m.masses[bin])
		}
	}
	distance, err := metrics.W2(ctx, c, m.nodes)
	return kl, distance.Value, err
}
