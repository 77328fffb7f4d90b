package sweep

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/papal-go/papal/internal/atomicfile"
	"github.com/papal-go/papal/internal/cli"
)

// sweep is one invocation of a study.
type sweep struct {
	options
	spec     *Spec
	manifest *Manifest
	jobs     []job
	records  []*Record // of each job; nil until it is stored or run
	store    *store
	stdout   io.Writer
	status   *cli.Status
}

func (s *sweep) run(ctx context.Context) error {
	if earlier, err := ReadManifest(s.out); err == nil && earlier.Study != s.spec.Name {
		return cli.Usagef("--out: %s holds the results of %s; choose another folder", s.out, earlier.Study)
	} else if errors.Is(err, errNewerFormat) {
		return err
	}
	if !s.dryRun {
		if err := atomicfile.CheckDir(s.out); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
	}
	todo, err := s.missing()
	if err != nil {
		return err
	}
	if s.dryRun {
		for _, i := range todo {
			fmt.Fprintln(s.stdout, s.spec.describe(s.jobs[i].params, s.jobs[i].seed))
		}
		return nil
	}
	if s.cluster.enabled && len(todo) > 0 {
		return s.submit(ctx, todo)
	}
	if err := s.execute(ctx, todo); err != nil && !errors.Is(err, errFailFast) {
		return err
	}
	return s.finish(ctx)
}

// missing loads the store, and lists the jobs of this shard that it does not settle.
func (s *sweep) missing() (todo []int, err error) {
	var damaged []string
	if s.records, damaged, err = s.store.load(s.manifest, s.jobs); err != nil {
		return nil, err
	}
	mine := 0
	for i, record := range s.records {
		if s.shard.has(i) {
			if mine++; s.force || record == nil || !record.settled() {
				todo = append(todo, i)
			}
		}
	}
	for _, path := range damaged {
		if len(todo) > 0 {
			s.status.Note("%s has a truncated or damaged run, which will be computed again; its other runs are kept", path)
		}
	}
	s.status.Note("%s: %d runs, %d stored, %d to do", s.spec.Name, mine, mine-len(todo), len(todo))
	return todo, nil
}

// finish writes the folder from all that the store has of the grid, whoever ran it.
func (s *sweep) finish(ctx context.Context) error {
	s.records = nil
	stored, _, err := s.store.load(s.manifest, s.jobs)
	if err != nil {
		return err
	}
	var failed, absent int
	for i, record := range stored {
		if s.shard.has(i) && record == nil {
			absent++
		} else if s.shard.has(i) && !record.settled() {
			failed++
		}
	}
	records := slices.DeleteFunc(stored, func(r *Record) bool { return r == nil })
	s.manifest.Written, s.manifest.Missing = time.Now().UTC().Truncate(time.Second), len(s.jobs)-len(records)
	// With nothing to show for an interruption, earlier results are worth more than empty tables.
	if len(records) > 0 || absent == 0 {
		if err := publish(s.stdout, s.out, s.spec, s.manifest, records); err != nil {
			return fmt.Errorf("%w; the finished runs are stored, and the same command writes the rest", err)
		}
	}
	switch {
	case ctx.Err() != nil:
		return cli.Interrupted(fmt.Sprintf("%d of %d runs are kept, and the same command resumes", len(records), len(s.jobs)))
	case failed > 0:
		return fmt.Errorf("%d of %d runs diverged or failed; %s has their errors", failed, len(records), runsName)
	case absent > 0:
		return fmt.Errorf("%d of %d runs did not finish; the same command runs them", absent, len(s.jobs))
	}
	return nil
}
