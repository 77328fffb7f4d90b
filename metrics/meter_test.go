package metrics_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/metrics"
)

func TestEveryLongMeasureCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var m metrics.Meter
	a, b := testkit.Gaussian(99, 2, 1), testkit.Gaussian(99, 2, 2)
	bounded, bump := named("townsend"), named("bump")
	x, y, prior := bounded.X.Grid(5), bounded.Y.Grid(5), bump.Prior(core.X)
	for name, err := range map[string]error{
		"W2":          second(m.W2(ctx, a, b)),
		"NeighbourKL": second(m.NeighbourKL(ctx, a, b)),
		"Exploit":     second(m.Exploit(ctx, bounded, x, y)),
		"Value":       second(m.Value(ctx, bounded, x, y)),
		"Range":       second(m.Range(ctx, bounded)),
		"Gap":         second(m.Gap(ctx, bump, priors(bump))),
		"ParticleGap": second(m.ParticleGap(ctx, bump, priors(bump))),
		"Density":     second(m.Density(ctx, prior, prior)),
		"DensityKL":   second(m.DensityKL(ctx, prior, prior, prior)),
	} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}

func second[T any](_ T, err error) error { return err }

// watchful counts the most goroutines that exist whenever it is asked whether it has ended.
type watchful struct {
	context.Context
	most *atomic.Int64
}

func (w watchful) Err() error {
	w.most.Store(max(w.most.Load(), int64(runtime.NumGoroutine())))
	return nil
}

func TestDistancesKeepToTheirWorkers(t *testing.T) {
	a, b := testkit.Gaussian(600, 2, 1), testkit.Gaussian(600, 2, 2)
	ctx := watchful{t.Context(), new(atomic.Int64)}
	before := runtime.NumGoroutine()
	alone := testkit.Must(metrics.Meter{Workers: 1}.W2(ctx, a, b))
	testkit.Must(metrics.Meter{Workers: 1}.NeighbourKL(ctx, a, b))
	testkit.AtMost(t, "the goroutines", float64(ctx.most.Load()), float64(before))
	testkit.Near(t, "W2 on four workers", testkit.Must(metrics.Meter{Workers: 4}.W2(ctx, a, b)).Value, alone.Value, 0)
}

func BenchmarkNeighbours(b *testing.B) {
	const n = 3000
	for _, dim := range []int{2, 10} {
		p, q := testkit.Gaussian(n, dim, 1), testkit.Gaussian(n, dim, 2)
		b.Run(fmt.Sprint("scan/", dim), func(b *testing.B) {
			for b.Loop() {
				testkit.Must(metrics.Meter{Workers: 1}.NeighbourKL(b.Context(), p, q))
			}
		})
		b.Run(fmt.Sprint("gonum/", dim), func(b *testing.B) {
			for b.Loop() {
				for _, c := range []cloud.Cloud{p, q} {
					points := make(kdtree.Points, n)
					for i := range points {
						points[i] = c.Point(i)
					}
					tree := kdtree.New(points, false)
					for i := range n {
						tree.NearestSet(kdtree.NewNKeeper(6), kdtree.Point(p.Point(i)))
					}
				}
			}
		})
	}
}
