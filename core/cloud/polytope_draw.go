package cloud

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
)

// walker draws uniform points from a part of the unit cube that has a volume. If it fills a fair share of the cube, the draws
// are exact, by rejection. Otherwise each is the end of a hit-and-run walk from one of a pool of points that have walked far.
type walker struct {
	*linear.Screen
	directions []direction
	pool       [][]float64 // nil for rejection
}

// direction is a line to walk along, with the change of each coordinate and of each row's excess, where that is not 0.
type direction struct{ coordinates, rows []change }

type change struct {
	index int
	rate  float64
}

const (
	// leastFilled is the share of the cube at which rejection costs about as much as a walk.
	leastFilled, fillTrials = 0.02, 1000
	// Up to mostRoundedDim, the walk follows the axes of an ellipsoid that fits the polytope, so that a thin one is no harder.
	// Past it, such dense directions would cost too much, and it follows the coordinates.
	mostRoundedDim = 48
	// A draw takes at least so many steps, and so many along each direction.
	leastSteps, leastSweeps = 64, 2
	// The pool walks so many times as far, and has so many points, unless that would take more than about a second.
	poolWalks, poolSize, fewestInPool, mostPoolWork = 50, 512, 16, 1e8
)

func newWalker(s *linear.Screen, inside []float64) *walker {
	w, rng := &walker{Screen: s}, kernel.Key(0).Named("pool").Rand()
	filled, point := 0, make([]float64, s.Dim())
	for range fillTrials {
		if w.propose(point, rng) {
			filled++
		}
	}
	if filled >= leastFilled*fillTrials {
		return w
	}
	centre, axes := slices.Clone(inside), kernel.NewMatrix(s.Dim(), s.Dim())
	for k := range s.Dim() {
		axes.Row(k)[k] = 1
	}
	if s.Dim() <= mostRoundedDim {
		w.fitEllipsoid(centre, axes)
	}
	work := 0
	for k := range s.Dim() {
		along := w.directionOf(axes.Row(k))
		w.directions, work = append(w.directions, along), work+poolWalks*w.sweeps()*(len(along.coordinates)+len(along.rows))
	}
	for range min(poolSize, max(fewestInPool, mostPoolWork/work)) {
		point := slices.Clone(centre)
		w.walk(point, poolWalks*w.sweeps(), rng)
		w.pool = append(w.pool, point)
	}
	return w
}

func (w *walker) sweeps() int { return max(leastSweeps, leastSteps/w.Dim()) }

// propose draws from the cube, and reports whether the point is inside.
func (w *walker) propose(point []float64, rng *rand.Rand) bool {
	for k := range point {
		point[k] = rng.Float64()
	}
	for i := range w.Near(point) {
		if w.Rows[i].Excess(point) > 0 {
			return false
		}
	}
	return true
}

func (w *walker) draw(points []float64, key kernel.Key) {
	rng := key.Rand()
	for point := range slices.Chunk(points, w.Dim()) {
		if w.pool != nil {
			copy(point, w.pool[rng.IntN(len(w.pool))])
			w.walk(point, w.sweeps(), rng)
			continue
		}
		for !w.propose(point, rng) {
		}
	}
}

func (w *walker) directionOf(line []float64) (d direction) {
	for k, rate := range line {
		if rate != 0 {
			d.coordinates = append(d.coordinates, change{k, rate})
		}
	}
	for i, row := range w.Rows {
		if rate := kernel.Dot(row.Weights, line); rate != 0 {
			d.rows = append(d.rows, change{i, rate})
		}
	}
	return d
}

// walk moves a point to a uniform one of its chord, along each direction in turn.
func (w *walker) walk(point []float64, sweeps int, rng *rand.Rand) {
	slacks := make([]float64, len(w.Rows))
	for i, row := range w.Rows {
		slacks[i] = -row.Excess(point)
	}
	for step := range sweeps * len(w.directions) {
		along := &w.directions[step%len(w.directions)]
		back, forth := math.Inf(-1), math.Inf(1)
		limit := func(slack, rate float64) {
			if end := slack / rate; rate > 0 && end < forth {
				forth = end
			} else if rate < 0 && end > back {
				back = end
			}
		}
		for _, c := range along.coordinates {
			limit(1-point[c.index], c.rate)
			limit(point[c.index], -c.rate)
		}
		for _, c := range along.rows {
			limit(slacks[c.index], c.rate)
		}
		length := back + (forth-back)*rng.Float64()
		for _, c := range along.coordinates {
			point[c.index] += length * c.rate
		}
		for _, c := range along.rows {
			slacks[c.index] -= length * c.rate
		}
	}
}

// fitEllipsoid moves a point to where the product of its slacks is largest, by damped Newton steps. It sets the rows of axes to
// conjugate axes of the Hessian there, which is Dikin's ellipsoid.
func (w *walker) fitEllipsoid(centre []float64, axes kernel.Matrix) {
	const mostSteps, settled = 100, 0.1
	dim := w.Dim()
	for range mostSteps {
		hessian, slope := mat.NewSymDense(dim, nil), mat.NewVecDense(dim, nil)
		for k, z := range centre {
			hessian.SetSym(k, k, 1/(z*z)+1/((1-z)*(1-z)))
			slope.SetVec(k, 1/(1-z)-1/z)
		}
		for _, row := range w.Rows {
			normal, slack := mat.NewVecDense(dim, row.Weights), -row.Excess(centre)
			hessian.SymRankOne(hessian, 1/(slack*slack), normal)
			slope.AddScaledVec(slope, 1/slack, normal)
		}
		var factor mat.Cholesky
		if kernel.FirstNonFinite(hessian.RawSymmetric().Data) >= 0 || !factor.Factorize(hessian) {
			return
		}
		var step mat.VecDense
		var upper mat.TriDense
		// Their errors are warnings of ill-conditioning, which a thin polytope has.
		_ = factor.SolveVecTo(&step, slope)
		_ = upper.InverseTri(factor.RawU())
		for k := range dim {
			mat.Col(axes.Row(k), k, &upper)
		}
		decrement := math.Sqrt(mat.Dot(&step, slope))
		if !(decrement > settled) {
			return
		}
		kernel.Axpy(centre, -1/(1+decrement), step.RawVector().Data)
	}
}
