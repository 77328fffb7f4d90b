package field

import (
	"context"
	"math"
	"sync/atomic"
	"testing"
	"time"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

// wave is sin(x·y), and counts its calls.
type wave struct{ calls *atomic.Int64 }

func (w wave) Value(x, y []float64) float64 {
	w.calls.Add(1)
	return math.Sin(x[0] * y[0])
}

func (wave) Gradient(x, y, gradX, gradY []float64) {
	gradX[0], gradY[0] = y[0]*math.Cos(x[0]*y[0]), x[0]*math.Cos(x[0]*y[0])
}

var line = testkit.Cube(-2, 2, 1)

// forms are the ways in which a payoff may be computed.
func forms(w wave, ledger *limits.Ledger) map[string]*Fields {
	matrix := func(_ context.Context, x, y cloud.Cloud, payoffs []float64) error {
		for i := range payoffs {
			payoffs[i] = w.Value(x.Point(i/y.Len()), y.Point(i%y.Len()))
		}
		return nil
	}
	blocks := &Blocks{Matrix: matrix, ByDifferences: true, MostPairs: 10, Step: 1e-6, Domains: [2]cloud.Domain{line, line}, Ledger: ledger}
	all := map[string]*Fields{}
	for name, payoff := range map[string]*Payoff{
		"gradient":    {Pairwise: w},
		"differences": {Pairwise: w, ByDifferences: true},
		"blocks":      {Pairwise: w, ByDifferences: true, Blocks: blocks},
	} {
		prior := cloud.Prior{Domain: line, Variance: math.Inf(1)}
		all[name] = New(Game{Payoff: payoff, Priors: [2]cloud.Prior{prior, prior}, Ledger: ledger}, 1)
	}
	return all
}

func TestEveryFormGivesTheFieldOfItsDefinitionInPiecesOfAnySize(t *testing.T) {
	opponent := cloud.Cloud{Dim: 1, Points: []float64{-1, 0.5, 2}, Weights: []float64{0.2, 0.3, 0.5}}
	points := line.Scatter(37, seed.Of(1)).Points
	for _, pair := range []float64{0, 1e7, 1e9} {
		ledger := limits.New(time.Now(), 0, 0)
		ledger.Cost.Pair = pair
		calls := new(atomic.Int64)
		for name, fields := range forms(wave{calls}, ledger) {
			values, grads := make([]float64, len(points)), make([]float64, len(points))
			fields.Against(X, opponent).EvalAll(points, values, grads)
			for i, x := range points {
				testkit.Near(t, name+": a value", values[i], 0.2*math.Sin(-x)+0.3*math.Sin(x/2)+0.5*math.Sin(2*x), 1e-15)
				testkit.Near(t, name+": a slope", grads[i], -0.2*math.Cos(x)+0.15*math.Cos(x/2)+math.Cos(2*x), 1e-5)
			}
		}
		testkit.Near(t, "the ledger's pairs", float64(ledger.Pairs()), float64(calls.Load()), 0)
	}
}

func TestWorkPastTheCapIsRefusedAndEndsItsStep(t *testing.T) {
	for name := range forms(wave{}, nil) {
		ledger, calls := limits.New(time.Now(), 0, 50), new(atomic.Int64)
		_, done := ledger.Share(t.Context(), 1)
		fields := forms(wave{calls}, ledger)[name]
		fields.Against(X, line.Grid(8)).Values(line.Grid(8))
		if calls.Load() != 0 || !fields.Interrupted() || fields.Err() != nil {
			t.Errorf("%s: there were %d calls, and the error is %v", name, calls.Load(), fields.Err())
		}
		done()
	}
}

func TestAHistoryIsTheFieldOfItsMixtureWithOrWithoutATable(t *testing.T) {
	for _, tableError := range []float64{0, 1e-6} {
		fields := forms(wave{new(atomic.Int64)}, nil)["gradient"]
		history := fields.NewHistory(X, fields.LayoutOf(X), HistoryConfig{TableError: tableError, Queries: 10_000})
		history.Add(cloud.Cloud{Dim: 1, Points: []float64{1}}, 1)
		at := line.Scatter(20, seed.Of(2))
		for i, value := range history.Add(cloud.Cloud{Dim: 1, Points: []float64{2}}, 0.25).Values(at) {
			testkit.Near(t, "a value", value, 0.75*math.Sin(at.Points[i])+0.25*math.Sin(2*at.Points[i]), 1e-15+10*tableError)
		}
		if isTable := fields.Forms()[0].Form == FormTable; isTable != (tableError > 0) {
			t.Errorf("with the error %v, the form is %v", tableError, fields.Forms())
		}
	}
}
