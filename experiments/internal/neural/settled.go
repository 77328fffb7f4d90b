package neural

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/metrics"
)

// The best few of a run's last windows, each of this share of its budget, give a settled generator.
const keptWindows, settlingWindows, windowShare = 4, 32, 0.02

// settled is each particle's mean position and weight in each of those windows.
type settled struct {
	means [settlingWindows]cloud.Cloud
	steps [settlingWindows]float64
}

func (s *settled) watch(it core.Iterate, budget int64) {
	left := 1 - float64(it.Evaluations)/float64(budget)
	window := max(0, int(left/windowShare))
	if window >= settlingWindows {
		return
	}
	now, mean := it.Answer().X, &s.means[window]
	now.Weights = now.Masses()
	s.steps[window]++
	if s.steps[window] == 1 || mean.Len() != now.Len() {
		*mean = now
		return
	}
	share := 1 / s.steps[window]
	kernel.Axpby(mean.Points, 1-share, mean.Points, share, now.Points)
	kernel.Axpby(mean.Weights, 1-share, mean.Weights, share, now.Weights)
}

// generator is the windows nearest to the training data, together, or the last particles if none was
// watched. Mass sloshes between modes that are far apart, so the last windows need not be the best.
func (s *settled) generator(ctx context.Context, last, data cloud.Cloud, workers int) (cloud.Cloud, error) {
	windows := kit.Where(s.means[:], func(mean cloud.Cloud) bool { return mean.Len() > 0 })
	if len(windows) == 0 {
		return last, nil
	}
	distances, order := make([]float64, len(windows)), make([]int, len(windows))
	for i, window := range windows {
		w2, err := metrics.Meter{Workers: workers}.W2(ctx, window, data)
		if err != nil {
			return last, err
		}
		distances[i] = w2.Value
	}
	floats.Argsort(distances, order)
	all := cloud.Cloud{Dim: last.Dim}
	for _, i := range order[:min(keptWindows, len(order))] {
		all.Points = append(all.Points, windows[i].Points...)
		all.Weights = append(all.Weights, windows[i].Weights...)
	}
	kernel.Scale(all.Weights, 1/kernel.Sum(all.Weights))
	return all, nil
}
