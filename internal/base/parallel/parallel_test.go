package parallel

import (
	"slices"
	"testing"
)

func TestWorkersCoverEachIndexOnce(t *testing.T) {
	for _, workers := range []int{1, 3, 64} {
		visits, perWorker := make([]int, 1000), make([]int, workers)
		Blocks(workers, len(visits), 7, func(worker, lo, hi int) {
			perWorker[worker]++ // a race here means that two calls shared a worker number
			for i := lo; i < hi; i++ {
				visits[i]++
			}
		})
		if slices.Min(visits) != 1 || slices.Max(visits) != 1 {
			t.Errorf("%d workers made from %d to %d visits", workers, slices.Min(visits), slices.Max(visits))
		}
	}
}

func TestWorkersPassAPanicToTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "boom" {
			t.Errorf("recovered %v", cause)
		}
	}()
	For(4, 100, func(int, int) { panic("boom") })
}
