package slurm

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/study/internal/engine"
)

// plan is all that a task needs. It is written at submission, so that later edits to
// the code or to a sweep file cannot reach a queued job.
type plan struct {
	Manifest *engine.Manifest `json:"manifest"`
	Options  engine.Options   `json:"options"`
	Todo     []int            `json:"todo"` // task i does every Tasks-th of these, from the i-th
	Tasks    int              `json:"tasks"`
}

// Submit queues some runs of a sweep.
func Submit(ctx context.Context, sweep *engine.Sweep, todo []int, options Options) error {
	asked, err := options.request()
	if err := cmp.Or(err, available()); err != nil {
		return fmt.Errorf("--slurm: %w", err)
	}
	first, _, _ := strings.Cut(asked.clusters, ",") // scontrol asks one cluster only
	limit := arrayLimit(ctx, first)
	p := plan{Manifest: sweep.Manifest, Options: sweep.Options, Todo: sweep.CostliestFirst(todo)}
	p.Tasks = max(1, min(len(todo), asked.tasks, limit))
	p.Options.Workers = options.CPUs
	p.Options.MemoryMiB = options.MemoryMiB
	dir, err := stage(sweep, p)
	if err != nil {
		return err
	}
	send := func(name, log string, own []string) (job, error) {
		// Slurm expands % in a log's whole path.
		log = filepath.Join(strings.ReplaceAll(dir, "%", "%%"), log)
		shared := []string{"--job-name=papal-" + sweep.Manifest.Study, "--chdir=" + dir, "--output=" + log}
		return queue(ctx, filepath.Join(dir, name), slices.Concat(shared, asked.options, own)...)
	}
	asArray := on(asked.clusters)
	if limit > 0 { // with 0, the cluster has arrays turned off
		asArray = append(asArray, fmt.Sprintf("--array=0-%d%s", p.Tasks-1, asked.throttle))
	}
	array, err := send("task.sh", "task-%a.log", asArray)
	if err != nil {
		os.RemoveAll(dir)
		return err
	}
	sweep.Status.Note("submitted job %s: %d runs in %d tasks, with logs in %s", array.ID, len(todo), p.Tasks, dir)
	jobs := []job{array}
	gather, err := send("gather.sh", "gather.log", append(on(array.cluster), "--dependency=afterany:"+array.ID))
	if err == nil {
		jobs = append(jobs, gather)
		sweep.Status.Note("submitted job %s, which then writes %s", gather.ID, sweep.Out)
	}
	if options.Wait {
		return await(ctx, sweep, jobs, dir)
	}
	if err != nil {
		return fmt.Errorf("%w; when job %s is done, the same command writes the results", err, array.ID)
	}
	return nil
}

func await(ctx context.Context, sweep *engine.Sweep, jobs []job, logs string) error {
	m := sweep.Manifest
	err := wait(ctx, func(left int) { sweep.Status.Update("%s: %d tasks queued or running", m.Study, left) }, jobs...)
	sweep.Status.Clear()
	if ctx.Err() != nil {
		return check.Interrupted(
			fmt.Sprintf("job %s goes on and will write %s; scancel stops it", jobs[0].ID, sweep.Out))
	}
	if err != nil {
		return err
	}
	if gathered, err := engine.ReadManifest(sweep.Out); err == nil && gathered.Code == m.Code {
		m.Processor, m.Kernel = gathered.Processor, gathered.Kernel // a node's, not this one's
	}
	if err := sweep.Finish(ctx); err != nil {
		return fmt.Errorf("%w; the tasks' logs are in %s", err, logs)
	}
	return nil
}
