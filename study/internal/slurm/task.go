package slurm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strconv"

	"github.com/papal-go/papal/internal/base/provenance"
	"github.com/papal-go/papal/study/internal/engine"
)

// TaskCommand is the hidden command that the batch scripts call, with a role and a plan.
const TaskCommand = "slurm-task"

const gatherRole = "gather"

// RunTask does one task's part of a plan, or gathers the results.
func RunTask(ctx context.Context, role, planPath string, console engine.Console) error {
	p, err := readPlan(planPath)
	if err != nil {
		return err
	}
	granted, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK"))
	p.Options.Workers = cmp.Or(p.Options.Workers, granted, 1)
	sweep, err := engine.Resume(p.Manifest, p.Options, console)
	if err != nil {
		return err
	}
	if role == gatherRole {
		return sweep.Finish(ctx)
	}
	if err := p.Manifest.Grid.CheckInputs(); err != nil {
		return err
	}
	missing, err := sweep.Missing() // an earlier submission may have done some since
	if err != nil {
		return err
	}
	var mine []int
	task, _ := strconv.Atoi(os.Getenv("SLURM_ARRAY_TASK_ID"))
	for i := max(task, 0); i < len(p.Todo); i += p.Tasks {
		if _, stillMissing := slices.BinarySearch(missing, p.Todo[i]); stillMissing {
			mine = append(mine, p.Todo[i])
		}
	}
	console.Status.Note("task %d: %d of those are mine, with %d workers and %d MiB", task, len(mine), sweep.Workers,
		sweep.MemoryMiB)
	return errors.Join(sweep.Execute(ctx, mine), ctx.Err())
}

// readPlan refuses a plan that another program wrote.
func readPlan(path string) (p plan, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return p, err
	}
	if err := json.Unmarshal(text, &p); err != nil {
		return p, err
	}
	build, err := provenance.Current()
	if err != nil || p.Manifest == nil || p.Manifest.Code != build.Code {
		return p, errors.Join(err, errors.New("the plan is not this program's"))
	}
	p.Manifest.Processor, p.Manifest.Kernel = build.Processor, build.Kernel
	return p, nil
}
