package kit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/tuning"
)

// TuningSeed is the seed that settings are chosen on. Reported seeds start at 1.
const TuningSeed = 0

// Memo remembers a value for each key, so that a sweep's seeds share one search. The value
// depends on the key alone, never on which run asked first. A failure is not remembered.
type Memo[K comparable, V any] struct{ entries sync.Map }

type sharedEntry[V any] struct {
	sync.Mutex
	value *V
}

func (s *Memo[K, V]) Get(key K, compute func() (V, error)) (V, error) {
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

// Tune is tuning.Search, in which a run that diverges scores worst.
func Tune(
	ctx context.Context,
	dials []tuning.Dial,
	effort tuning.Effort,
	score func(positions []int) (float64, error),
) (tuning.Outcome, error) {
	return tuning.Search(dials, effort, func(positions []int) (float64, error) {
		value, err := score(positions)
		if errors.Is(err, core.ErrDiverged) || math.IsNaN(value) {
			value, err = math.Inf(1), nil
		}
		return value, cmp.Or(ctx.Err(), err)
	})
}

// UntilBudget, as a number of steps, leaves it to a budget to end the run.
const UntilBudget = math.MaxInt
