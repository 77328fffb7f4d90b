package mixture

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/neural"
	"github.com/papal-go/papal/internal/base/kernel"
)

const (
	// mixtureSamples is how many samples are judged and written. Exact W2 takes under a second at this size.
	mixtureSamples = 2000
	// ringModes is the usual number in this test of GANs.
	ringModes = 8
	// mostDataDims is the most columns that the neural critic learns within minutes.
	mostDataDims = 256
)

// dataset is what a GAN trains on, and two samples of equal size to judge it by.
type dataset struct {
	train         cloud.Cloud
	test, fresh   cloud.Cloud
	modes         cloud.Cloud   // known for the ring only
	names, notes  []string      // of a file's columns, and on how it was read
	origin, scale []float64     // the data is origin + scale·(the game's coordinates)
	limits        []cloud.Range // that samples are clipped to, or nil
}

// loadData reads a user's file, or with no path draws the ring of eight Gaussians.
func loadData(path string, seed uint64) (d dataset, err error) {
	rng := kernel.Key(seed).Named("data").Rand()
	if path == "" {
		d.modes.Dim = 2
		for k := range ringModes {
			sin, cos := math.Sincos(2 * math.Pi * float64(k) / ringModes)
			d.modes.Points = append(d.modes.Points, cos, sin)
		}
		ring := func(n int) cloud.Cloud {
			c := draw(d.modes, n, rng)
			for i := range c.Points {
				c.Points[i] += 0.1 * rng.NormFloat64()
			}
			return c
		}
		d.train = ring(10 * mixtureSamples)
		d.test = ring(mixtureSamples)
		d.fresh = ring(mixtureSamples)
	} else if err := d.read(path, rng); err != nil {
		return d, err
	}
	for k := range d.train.Dim {
		mean, deviation := stat.PopMeanStdDev(d.train.Marginal(k).Points, d.train.Weights)
		if deviation <= 1e-14*math.Abs(mean) {
			deviation = 0
		}
		d.origin = append(d.origin, mean)
		d.scale = append(d.scale, deviation*math.Sqrt(float64(d.train.Dim)))
	}
	if slices.Max(d.scale) == 0 || kernel.FirstNonFinite(d.scale) >= 0 {
		return d, errors.New("the data's points are all the same, or too large to square")
	}
	return d, nil
}

func (d *dataset) read(path string, rng *rand.Rand) error {
	file, err := cloudfile.Read(path)
	if err != nil {
		return err
	}
	d.train, err = file.Cloud(0)
	if err != nil {
		return err
	}
	d.names, d.notes = file.Headings(), file.Notes()
	if d.train.Weights != nil {
		d.train = d.train.Above(0)
		d.notes = append(d.notes, "the column of weights says how much each row counts, and is not learned")
	}
	if d.train.Len() < 4 || d.train.Dim > mostDataDims {
		return fmt.Errorf(
			"%s has too few rows or too many columns to learn from (%d and %d); it needs at least 4 rows, and at most %d columns",
			path,
			d.train.Len(),
			d.train.Dim,
			mostDataDims,
		)
	}
	// Two disjoint parts of the data stand in for two fresh samples.
	order := rng.Perm(d.train.Len())
	half := min(mixtureSamples, d.train.Len()/2)
	d.test = neural.Subset(d.train, order[:half])
	d.fresh = neural.Subset(d.train, order[half:2*half])
	return nil
}

// draw is n independent draws of an unweighted cloud's points.
func draw(c cloud.Cloud, n int, rng *rand.Rand) cloud.Cloud {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = rng.IntN(c.Len())
	}
	return neural.Subset(c, indices)
}

// inUnitCube gives each column the same range about the cube's centre, whatever its units. That is the
// whole cube, unless the data would then reach so far from its mean that the critic's units saturate.
func (d dataset) inUnitCube() dataset {
	d.origin, d.scale = nil, nil
	for k := range d.train.Dim {
		lo, hi := kernel.Bounds(d.train.Marginal(k).Points)
		d.origin, d.scale = append(d.origin, lo), append(d.scale, hi-lo)
	}
	const mostReach = 1.5 // in the cube, where a unit is flat beyond about 1
	widening := max(1, reachOf(d.standardised())/mostReach)
	for k, width := range d.scale {
		d.limits = append(d.limits, cloud.Range{Lo: d.origin[k], Hi: d.origin[k] + width})
		d.origin[k] -= (widening - 1) / 2 * width
		d.scale[k] *= widening
	}
	return d
}

// reachOf is the distance from the mean within which all points but a few outliers lie.
func reachOf(c cloud.Cloud) float64 {
	// The few farthest rows do not set the scale.
	const share = 0.98
	mean, squares := c.Mean(), make([]float64, c.Len())
	for i := range squares {
		squares[i] = kit.SquaredDistance(c.Point(i), mean)
	}
	slices.Sort(squares)
	return math.Sqrt(stat.Quantile(share, stat.Empirical, squares, nil))
}

// standardised is the training data in the game's coordinates. As loaded, its root-mean-square radius is 1.
func (d dataset) standardised() cloud.Cloud {
	c := d.train.Clone()
	for i, v := range c.Points {
		if k := i % c.Dim; d.scale[k] > 0 {
			c.Points[i] = (v - d.origin[k]) / d.scale[k]
		} else {
			c.Points[i] = 0
		}
	}
	return c
}

// samples is n points of a generator, in the data's units.
func (d dataset) samples(generator cloud.Cloud, n int) cloud.Cloud {
	c := neural.SamplesOf(generator, n)
	for i, v := range c.Points {
		k := i % c.Dim
		c.Points[i] = d.origin[k] + d.scale[k]*v
		if d.limits != nil {
			c.Points[i] = min(max(c.Points[i], d.limits[k].Lo), d.limits[k].Hi)
		}
	}
	return c
}

// kernelWidth follows the distance within which a typical point finds a twentieth of
// the data, and is never so small that the data spans more than 40 widths.
func kernelWidth(data cloud.Cloud) float64 {
	// The width is the typical distance to a twentieth of the data. It is at least a fortieth of the data's range,
	// so that the kernel's grid stays small.
	const probes, share, mostWidths = 400, 20, 40
	sample := neural.Subset(data, data.Resample(probes, 1))
	distances, reaches := make([]float64, probes), make([]float64, probes)
	for i := range reaches {
		for j := range distances {
			distances[j] = kit.SquaredDistance(sample.Point(i), sample.Point(j))
		}
		slices.Sort(distances)
		reaches[i] = math.Sqrt(distances[probes/share])
	}
	slices.Sort(reaches)
	width := 1.4 * reaches[probes/2]
	if data.Dim > 2 { // few waves can resolve only a wide kernel
		width = max(reaches[probes/2]*0.7, 0.3)
	}
	for k := range data.Dim {
		lo, hi := kernel.Bounds(data.Marginal(k).Points)
		width = max(width, (hi-lo)/mostWidths)
	}
	return width
}
