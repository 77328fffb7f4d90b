package experiments

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/tuning"
)

// tuningSeed is the seed that settings are chosen on. Reported seeds start at 1.
const tuningSeed = 0

// shared remembers a value for each key, so that a sweep's seeds share one search. The value
// depends on the key alone, never on which run asked first. A failure is not remembered.
type shared[K comparable, V any] struct{ entries sync.Map }

type sharedEntry[V any] struct {
	sync.Mutex
	value *V
}

func (s *shared[K, V]) get(key K, compute func() (V, error)) (V, error) {
	stored, _ := s.entries.LoadOrStore(key, new(sharedEntry[V]))
	entry := stored.(*sharedEntry[V])
	entry.Lock()
	defer entry.Unlock()
	if entry.value == nil {
		value, err := compute()
		if err != nil {
			return value, err
		}
		entry.value = &value
	}
	return *entry.value, nil
}

// tune is tuning.Search, in which a run that diverges scores worst.
func tune(
	ctx context.Context,
	ladders []tuning.Ladder,
	effort tuning.Effort,
	score func(rungs []int) (float64, error),
) (tuning.Outcome, error) {
	return tuning.Search(ladders, effort, func(rungs []int) (float64, error) {
		value, err := score(rungs)
		if errors.Is(err, core.ErrDiverged) || math.IsNaN(value) {
			value, err = math.Inf(1), nil
		}
		return value, cmp.Or(ctx.Err(), err)
	})
}
