package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/provenance"
	"github.com/spf13/cobra"
)

const taskCommandName = "slurm-task"

// taskCommand is what the batch scripts call. Only the binary that wrote a plan reads it.
func taskCommand() *cobra.Command {
	return &cobra.Command{Use: taskCommandName + " run|gather PLAN", Hidden: true, Args: cli.Args(2, 2, "a role and a plan"), RunE: runTask}
}

func runTask(cmd *cobra.Command, args []string) error {
	var p plan
	text, err := os.ReadFile(args[1])
	if err == nil {
		err = json.Unmarshal(text, &p)
	}
	if err != nil {
		return err
	}
	build, err := provenance.Current()
	if err != nil || p.Manifest == nil || p.Manifest.Code != build.Code {
		return errors.Join(err, errors.New("the plan is not this program's"))
	}
	p.Manifest.Processor, p.Manifest.Kernel = build.Processor, build.Kernel
	cpus, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK"))
	s := sweep{spec: Lookup(p.Manifest.Study), manifest: p.Manifest, store: openStore(p.Out), stdout: cmd.OutOrStdout(), status: cli.NewStatus(cmd.ErrOrStderr())}
	s.options = options{out: p.Out, workers: max(cpus, 1), memoryMiB: memoryPerWorker * max(cpus, 1), force: p.Force, failFast: p.FailFast, shard: shard{p.Shard[0], p.Shard[1]}}
	if s.jobs, err = s.spec.jobs(p.Manifest.Grid); err != nil {
		return err
	}
	if args[0] == "gather" {
		return s.finish(cmd.Context())
	}

	if err := p.Manifest.Grid.checkInputs(); err != nil {
		return err
	}
	missing, err := s.missing() // an earlier submission may have done some since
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
	fmt.Fprintf(cmd.ErrOrStderr(), "task %d: %d of those are mine\n", task, len(mine))
	return errors.Join(s.execute(cmd.Context(), mine), cmd.Context().Err())
}
