package gan

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// oneCoordinate is a reading of the paper's set-up that gives its flat curve. It runs PAPAL on particles that have one coordinate, whatever
// d is, and sums their errors. d then changes only the random numbers.
const oneCoordinate = "one-coordinate"

// readingVariance is chosen to match the published level, 2e-4 for each particle. ULA at half the variance widens that by a third.
const readingVariance = 3e-4

const readingCaveat = "It is not a KL divergence, and shows nothing about what the authors did."

func (p Params) coordinates() int {
	if p.Solver == oneCoordinate {
		return 1
	}
	return p.Dim
}

func summedError(generator cloud.Cloud, target []float64) (sum float64) {
	for i := range generator.Len() {
		sum += kit.SquaredDistance(generator.Point(i), target) / float64(2*len(target))
	}
	return sum
}

func summedOf(m Measures) float64 { return *cmp.Or(m.Summed, new(math.NaN())) }

func ofSolver(rows []Row, solver string) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Params.Solver == solver })
}

func firstSeed(rows []Row) []Row { return kit.Where(rows, func(r Row) bool { return r.Seed == 1 }) }

func readingFigure(rows []Row) study.Figure {
	figure := study.Figure{
		Name:   "flat-reading",
		Figure: figures.Figure{Columns: 2, SameY: true},
		Caption: "A reading that gives the paper's flat curve: PAPAL on particles with one coordinate, whatever d is, and half their squared errors summed. " +
			"Each point is one run, and the temperature is chosen to match the published level. " + readingCaveat,
	}
	name := func(Params) string { return "our runs, one coordinate (not a KL)" }
	for _, group := range ByParticles(firstSeed(ofSolver(rows, oneCoordinate))) {
		panel := Panel(group, name, "squared errors, summed", summedOf)
		if points := published("particle", group[0].Params.Particles); points != nil {
			panel.Series = append(panel.Series, figures.Series{Name: "paper, particle", Kind: figures.Reference, Points: points})
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

// signature is how some points depend on n and on d.
type signature struct{ ofParticles, ofDim, scatter float64 }

// signatureOf takes a curve against d for each n and seed. The scatter is √n times the relative standard deviation over d, as a mean over the curves.
func signatureOf(particles []float64, curves [][]figures.Point) (s signature) {
	var logParticles, logMeans []float64
	for i, curve := range curves {
		var values []float64
		for _, at := range curve {
			values = append(values, at.Y)
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		_, slope := kit.FitPowerLaw([]figures.Series{{Points: curve}})
		s.ofDim += slope / float64(len(curves))
		s.scatter += math.Sqrt(particles[i]) * deviation / mean / float64(len(curves))
		logParticles, logMeans = append(logParticles, math.Log(particles[i])), append(logMeans, math.Log(mean))
	}
	_, s.ofParticles = stat.LinearRegression(logParticles, logMeans, nil, false)
	return s
}

func readingTable(rows []Row) study.Table {
	t := study.Table{
		Name:   "flat-reading",
		Header: []string{"points", "exponent of n", "exponent of d", "√n × relative scatter over d"},
		Caption: "The paper's particle points beside three measures of our runs, as means over the seeds. A sum of n squared Gaussian numbers has the exponents 1 and 0, " +
			"and a scatter of √2. A real run also has an error in its mean, which raises the sum and its scatter where n is small. The last reading comes nearest. " + readingCaveat,
	}
	add := func(name string, own []Row, curve func(group []Row) []figures.Point) {
		var particles []float64
		var curves [][]figures.Point
		for _, group := range overseeds.GroupBy(own, func(r Row) [2]int { return [2]int{r.Params.Particles, r.Seed} }) {
			particles, curves = append(particles, float64(group[0].Params.Particles)), append(curves, curve(group))
		}
		s := signatureOf(particles, curves)
		if !math.IsNaN(s.ofParticles + s.ofDim) {
			t.Rows = append(t.Rows, []string{name, fmt.Sprintf("%.2f", s.ofParticles), fmt.Sprintf("%.2f", s.ofDim), overseeds.Number(s.scatter)})
		}
	}
	by := func(measure func(Measures) float64) func([]Row) []figures.Point {
		return func(group []Row) (points []figures.Point) {
			for _, r := range kit.Where(group, Row.Finished) {
				points = append(points, figures.Point{X: float64(r.Params.Dim), Y: measure(r.Measured)})
			}
			return points
		}
	}
	papal := ofSolver(rows, "papal")
	add("published", papal, func(group []Row) []figures.Point { return published("particle", group[0].Params.Particles) })
	add("papal: KL", papal, by(KLOf))
	add("papal: errors summed over particles, averaged over coordinates", papal, by(summedOf))
	add("one coordinate: errors summed over particles", ofSolver(rows, oneCoordinate), by(summedOf))
	return t
}
