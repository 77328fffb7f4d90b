package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/study"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

var errFailFast = errors.New("a run failed")

// execute runs the jobs with the given indices, costliest first, as many at once as
// the workers and the memory allow. It stores each as it finishes.
func (s *sweep) execute(ctx context.Context, todo []int) error {
	todo = s.costliestFirst(todo)
	meter := meter{status: s.status, name: s.spec.Name, total: len(todo), started: time.Now()}
	for _, i := range todo {
		meter.totalCost += s.jobs[i].cost
	}
	defer s.status.Clear()

	budget := int64(s.memoryMiB) << 20
	memory := semaphore.NewWeighted(budget)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.workers)
	for _, i := range todo {
		j := s.jobs[i]
		reserved := min(max(j.memory, 0), budget) // a run that needs more goes alone
		if memory.Acquire(ctx, reserved) != nil {
			break
		}
		group.Go(func() error {
			defer memory.Release(reserved)
			if ctx.Err() != nil {
				return nil
			}
			record := s.spec.run(ctx, j.params, study.Env{Seed: uint64(j.seed), Workers: max(1, s.workers/len(todo))})
			if j.memory > 64<<20 {
				debug.FreeOSMemory() // before the next run counts on it
			}
			if ctx.Err() != nil && !record.settled() {
				return nil // cut short, not failed
			}
			s.records[i] = &record
			meter.finished(j.cost)
			return s.keep(&record)
		})
	}
	return errors.Join(group.Wait(), s.store.close())
}

// costliestFirst keeps a cell's seeds apart, since they may wait for work that they share, such as tuning.
func (s *sweep) costliestFirst(todo []int) []int {
	return slices.SortedStableFunc(slices.Values(todo), func(a, b int) int {
		return cmp.Or(cmp.Compare(s.jobs[b].cost, s.jobs[a].cost), cmp.Compare(s.jobs[a].seed, s.jobs[b].seed))
	})
}

func (s *sweep) keep(record *Record) error {
	id := s.manifest.identify(record.Params, record.Seed)
	if err := s.store.add(id, record); err != nil {
		return fmt.Errorf("cannot store a finished run: %w; %s. The runs stored before it are safe, and the same command resumes", err, s.rescue(id, record))
	}
	if !record.settled() {
		s.status.Note("%s: %s: %s", s.spec.describe(record.Params, record.Seed), record.Status, record.Error)
		if s.failFast {
			return errFailFast
		}
	}
	return nil
}

// rescue saves a run that the store refused, as on a full disk, in the temporary folder.
func (s *sweep) rescue(id string, record *Record) string {
	dir, err := os.MkdirTemp("", "papal-rescued-")
	if err == nil {
		elsewhere := &store{dir: dir}
		err = errors.Join(elsewhere.add(id, record), elsewhere.close())
	}
	if err != nil {
		return "it will be computed again"
	}
	s.status.Note("saved %s in %s; move the %s file there into %s to keep it", s.spec.describe(record.Params, record.Seed), dir, logExtension, s.store.dir)
	return "it is saved in " + dir
}

// meter estimates the time remaining from the cost done so far.
type meter struct {
	mu                  sync.Mutex
	status              *cli.Status
	name                string
	done, total         int
	doneCost, totalCost float64
	started             time.Time
}

func (m *meter) finished(cost float64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done, m.doneCost = m.done+1, m.doneCost+cost
	elapsed := time.Since(m.started)
	left := time.Duration(float64(elapsed) * (m.totalCost - m.doneCost) / max(m.doneCost, 1e-300))
	m.status.Update("%s: %d/%d runs, %v elapsed, about %v remaining", m.name, m.done, m.total, elapsed.Round(time.Second), left.Round(time.Second))
}
