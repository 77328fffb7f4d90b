package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"github.com/papal-go/papal/internal/base/provenance"
	"github.com/papal-go/papal/study"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

var errFailFast = errors.New("a run failed")

// Execute runs the jobs with the given indices, costliest first, as many at once as
// the workers and the memory allow. It stores each as it finishes.
func (s *Sweep) Execute(ctx context.Context, todo []int) error {
	here, err := provenance.Current() // on a cluster, not the machine that made the manifest
	if err != nil {
		return err
	}
	todo = s.CostliestFirst(todo)
	meter := meter{status: s.Status, name: s.spec.Name, total: len(todo), started: time.Now()}
	for _, i := range todo {
		meter.totalCost += s.jobs[i].cost
	}
	defer meter.tick()()

	budget := int64(s.MemoryMiB) << 20
	memory := semaphore.NewWeighted(budget)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.Workers)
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
			record := s.spec.run(ctx, j.params, study.Env{Seed: uint64(j.seed), Workers: max(1, s.Workers/len(todo))})
			record.Build, record.Kernel = here.Short(), here.Kernel
			if j.memory > 64<<20 {
				debug.FreeOSMemory() // before the next run counts on it
			}
			if ctx.Err() != nil && !record.settled() {
				return nil // cut short, not failed
			}
			meter.finished(j.cost)
			return s.keep(&record)
		})
	}
	err = group.Wait()
	if errors.Is(err, errFailFast) {
		err = nil // Finish reports the run
	}
	return errors.Join(err, s.store.close())
}

// CostliestFirst keeps a cell's seeds apart, since they may wait for work that they share, such as tuning.
func (s *Sweep) CostliestFirst(todo []int) []int {
	return slices.SortedStableFunc(slices.Values(todo), func(a, b int) int {
		return cmp.Or(cmp.Compare(s.jobs[b].cost, s.jobs[a].cost), cmp.Compare(s.jobs[a].seed, s.jobs[b].seed))
	})
}

func (s *Sweep) keep(record *Record) error {
	id := s.Manifest.identify(record.Params, record.Seed)
	if err := s.store.add(id, record); err != nil {
		return fmt.Errorf(
			"cannot store a finished run: %w; %s. The runs stored before it are safe, and the same command resumes",
			err,
			s.rescue(id, record),
		)
	}
	if !record.settled() {
		s.Status.Note("%s: %s: %s", s.spec.describe(record.Params, record.Seed), record.Status, record.Error)
		if s.FailFast {
			return errFailFast
		}
	}
	return nil
}

// rescue saves a run that the store refused, as on a full disk, in the temporary folder.
func (s *Sweep) rescue(id string, record *Record) string {
	dir, err := os.MkdirTemp("", "papal-rescued-")
	if err == nil {
		elsewhere := &store{dir: dir}
		err = errors.Join(elsewhere.add(id, record), elsewhere.close())
	}
	if err != nil {
		return "it will be computed again"
	}
	s.Status.Note("saved %s in %s; move the %s file there into %s to keep it",
		s.spec.describe(record.Params, record.Seed), dir, logExtension, s.store.dir)
	return "it is saved in " + dir
}
