package engine

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Options say where and how a grid is run.
type Options struct {
	Out       string `json:"out"`
	Workers   int    `json:"workers"`    // 0 is one for each core
	MemoryMiB int    `json:"memory_mib"` // that the runs may hold together; 0 is MemoryPerWorker for each
	Force     bool   `json:"force"`      // recompute the runs that are stored
	FailFast  bool   `json:"fail_fast"`
	Shard     Shard  `json:"shard"`
	// Spare keeps a run that is cut short from replacing earlier results that have more runs.
	Spare bool `json:"spare,omitempty"`
}

// MemoryPerWorker, in MiB, keeps two workers under 1 GiB.
const MemoryPerWorker = 448

// Shard is share Index of Count, from 1. The zero value is the whole.
type Shard struct{ Index, Count int }

func (s Shard) has(job int) bool { return s.Count == 0 || job%s.Count == s.Index-1 }

// Console is the engine's caller, as far as it needs to know.
type Console struct {
	Tables  io.Writer // gets the tables
	Status  Status
	Command []string // is recorded in the manifest
}

// Status shows progress.
type Status interface {
	Note(format string, args ...any)   // a line that stays
	Update(format string, args ...any) // a line that the next replaces
	Clear()
}

// Sweep is one invocation of a study: Missing, then Execute, then Finish. Runs are named
// by their place in the grid.
type Sweep struct {
	Options
	Console
	Manifest *Manifest

	spec   *Spec
	jobs   []job
	store  *store
	forced map[int]int64 // when each run that must be recomputed was stored
}

// NewSweep lists a grid's runs.
func NewSweep(spec *Spec, grid Grid, options Options, console Console) (*Sweep, error) {
	manifest, err := spec.newManifest(grid, console.Command)
	if err != nil {
		return nil, err
	}
	return newSweep(spec, manifest, options, console)
}

// Resume is the sweep that another process of this program began.
func Resume(manifest *Manifest, options Options, console Console) (*Sweep, error) {
	spec := specFor(manifest)
	if spec == nil {
		return nil, errForeign(manifest)
	}
	return newSweep(spec, manifest, options, console)
}

func newSweep(spec *Spec, manifest *Manifest, options Options, console Console) (*Sweep, error) {
	options.Workers = parallel.Workers(options.Workers)
	options.MemoryMiB = cmp.Or(options.MemoryMiB, MemoryPerWorker*options.Workers)
	jobs, err := spec.jobs(manifest.Grid)
	return &Sweep{
		Options:  options,
		Console:  console,
		Manifest: manifest,
		spec:     spec,
		jobs:     jobs,
		store:    openStore(options.Out),
	}, err
}

// Describe names a run for a person.
func (s *Sweep) Describe(run int) string {
	return s.spec.describe(s.jobs[run].params, s.jobs[run].seed)
}

// StoreDir makes the folder of the store, which git ignores, and returns its path.
func (s *Sweep) StoreDir() (string, error) { return s.store.dir, s.store.create() }

// Missing lists the runs of this shard that the store does not settle.
func (s *Sweep) Missing() (todo []int, err error) {
	records, damaged, err := s.store.load(s.Manifest, s.jobs)
	if err != nil {
		return nil, err
	}
	mine := 0
	s.forced = map[int]int64{}
	for i, record := range records {
		if !s.Shard.has(i) {
			continue
		}
		mine++
		if s.Force && record != nil {
			s.forced[i] = record.stored
		}
		if s.Force || record == nil || !record.settled() {
			todo = append(todo, i)
		}
	}
	for _, path := range damaged {
		if len(todo) > 0 {
			s.Status.Note("%s has a truncated or damaged run, which will be computed again; its other runs are kept",
				path)
		}
	}
	s.Status.Note("%s: %d runs, %d stored, %d to do", s.spec.Name, mine, mine-len(todo), len(todo))
	return todo, nil
}

// WouldReplaceFuller reports results in the folder that this sweep does not cover, and that have more runs
// than it, or are of the study's default grid. A sweep of that grid replaces anything.
func (s *Sweep) WouldReplaceFuller() bool {
	earlier, err := ReadManifest(s.Out)
	if err != nil || earlier.Study != s.spec.Name {
		return false
	}
	if s.Shard.Count > 1 {
		return earlier.Missing == 0 && earlier.Code != s.Manifest.Code
	}
	if s.Manifest.Grid.covers(s.spec.defaultGrid()) {
		return false
	}
	return !s.Manifest.Grid.covers(earlier.Grid) &&
		(earlier.Runs > len(s.jobs) || earlier.Grid.covers(s.spec.defaultGrid()))
}

func (s *Sweep) wouldLose(runs int) bool {
	earlier, err := ReadManifest(s.Out)
	return s.Spare && err == nil && earlier.Runs > runs
}

// Finish writes the folder from all that the store has of the grid, whoever ran it.
func (s *Sweep) Finish(ctx context.Context) error {
	stored, _, err := s.store.load(s.Manifest, s.jobs)
	if err != nil {
		return err
	}
	var failed, absent int
	for i, record := range stored {
		switch {
		case !s.Shard.has(i):
		case record == nil || record.stored == s.forced[i]:
			absent++
		case !record.settled():
			failed++
		}
	}
	records := slices.DeleteFunc(stored, func(r *Record) bool { return r == nil })
	s.Manifest.Written = time.Now().UTC().Truncate(time.Second)
	s.Manifest.Missing = len(s.jobs) - len(records)
	// With nothing to show for an interruption, earlier results are worth more than empty tables.
	if absent == 0 || len(records) > 0 && !s.wouldLose(len(records)) {
		if err := publish(s.Tables, s.Out, s.spec, s.Manifest, records); err != nil {
			return fmt.Errorf("%w; the finished runs are stored, and the same command writes the rest", err)
		}
	}
	switch {
	case ctx.Err() != nil:
		return check.Interrupted(
			fmt.Sprintf("%d of %d runs are kept, and the same command resumes", len(records), len(s.jobs)))
	case failed > 0:
		return fmt.Errorf("%d of %d runs diverged or failed; %s has their errors", failed, len(records), runsName)
	case absent > 0:
		return fmt.Errorf("%d of %d runs did not finish; the same command runs them", absent, len(s.jobs))
	}
	return nil
}
