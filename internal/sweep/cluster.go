package sweep

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/internal/atomicfile"
	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/provenance"
	"github.com/papal-go/papal/internal/slurm"
	"github.com/spf13/pflag"
)

type clusterOptions struct {
	enabled, wait            bool
	partition, time, account string
	extra                    []string
	arraySize, cpus          int
}

func (c *clusterOptions) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&c.enabled, "slurm", false, "submit the missing runs as a job array; --out must be on a shared file system")
	flags.BoolVar(&c.wait, "wait", false, "with --slurm: return when the results are there")
	flags.StringVar(&c.partition, "partition", "", "with --slurm: the partition's `name`")
	flags.StringVar(&c.time, "time", "", "with --slurm: each task's time `limit`, as sbatch takes it")
	flags.StringVar(&c.account, "account", "", "with --slurm: the account's `name`")
	flags.StringArrayVar(&c.extra, "sbatch", nil, "with --slurm: any other `option`, such as --sbatch=--mem=4G; may be repeated")
	flags.IntVar(&c.arraySize, "array-size", 64, "with --slurm: the most tasks to split the runs among")
}

func (c *clusterOptions) check(flags *pflag.FlagSet, workers int) error {
	for _, flag := range []string{"wait", "partition", "time", "account", "sbatch", "array-size"} {
		if flags.Changed(flag) && !c.enabled {
			return fmt.Errorf("--%s needs --slurm", flag)
		}
	}
	if c.cpus = workers; c.arraySize < 1 {
		return fmt.Errorf("--array-size takes a whole number from 1 up, not %d", c.arraySize)
	}
	return nil
}

func (c clusterOptions) sbatchOptions() (options []string) {
	for _, option := range [][2]string{{"partition", c.partition}, {"time", c.time}, {"account", c.account}} {
		if option[1] != "" {
			options = append(options, "--"+option[0]+"="+option[1])
		}
	}
	if c.cpus > 0 {
		options = append(options, "--cpus-per-task="+strconv.Itoa(c.cpus))
	}
	return append(options, c.extra...)
}

// plan is all that a task needs. It is written at submission, so that later edits to
// the code or to a sweep file cannot reach a queued job.
type plan struct {
	Manifest *Manifest `json:"manifest"`
	Out      string    `json:"out"`
	Todo     []int     `json:"todo"` // task i does every Tasks-th of these, from the i-th
	Tasks    int       `json:"tasks"`
	Force    bool      `json:"force"`
	FailFast bool      `json:"fail_fast"`
	Shard    [2]int    `json:"shard"`
}

// submit queues an array for the runs, and a job that then writes the folder.
func (s *sweep) submit(ctx context.Context, todo []int) error {
	if err := slurm.Available(); err != nil {
		return fmt.Errorf("--slurm: %w", err)
	}
	todo = s.costliestFirst(todo)
	limit := slurm.ArrayLimit(ctx)
	p := plan{Manifest: s.manifest, Todo: todo, Tasks: max(1, min(len(todo), s.cluster.arraySize, limit)), Force: s.force, FailFast: s.failFast, Shard: [2]int{s.shard.index, s.shard.count}}
	dir, err := s.stage(&p)
	if err != nil {
		return err
	}
	queue := func(name, log string, options ...string) (slurm.Job, error) {
		// Slurm expands % in a log's whole path.
		ours := []string{"--job-name=papal-" + s.spec.Name, "--chdir=" + dir, "--output=" + filepath.Join(strings.ReplaceAll(dir, "%", "%%"), log)}
		return slurm.Submit(ctx, filepath.Join(dir, name), slices.Concat(ours, s.cluster.sbatchOptions(), options)...)
	}
	var asArray []string
	if limit > 0 { // with 0, the cluster has arrays turned off
		asArray = []string{fmt.Sprintf("--array=0-%d", p.Tasks-1)}
	}
	array, err := queue("task.sh", "task-%a.log", asArray...)
	if err != nil {
		os.RemoveAll(dir)
		return err
	}
	s.status.Note("submitted job %s: %d runs in %d tasks, with logs in %s", array.ID, len(todo), p.Tasks, dir)
	jobs := []slurm.Job{array}
	if gather, err := queue("gather.sh", "gather.log", "--dependency=afterany:"+array.ID); err == nil {
		jobs = append(jobs, gather)
		s.status.Note("submitted job %s, which then writes %s", gather.ID, s.out)
	} else if !s.cluster.wait {
		return fmt.Errorf("%w; when job %s is done, the same command writes the results", err, array.ID)
	}
	if !s.cluster.wait {
		return nil
	}
	err = slurm.Wait(ctx, func(left int) { s.status.Update("%s: %d tasks queued or running", s.spec.Name, left) }, jobs...)
	if s.status.Clear(); ctx.Err() != nil {
		return cli.Interrupted(fmt.Sprintf("job %s goes on and will write %s; scancel stops it", array.ID, s.out))
	} else if err != nil {
		return err
	}
	if gathered, err := ReadManifest(s.out); err == nil && gathered.Code == s.manifest.Code {
		s.manifest.Processor, s.manifest.Kernel = gathered.Processor, gathered.Kernel // a node's, not this one's
	}
	if err := s.finish(ctx); err != nil {
		return fmt.Errorf("%w; the tasks' logs are in %s", err, dir)
	}
	return nil
}

// stage writes a job's folder in the store. The executable is copied there too, since
// that of go run is temporary, and on this node only.
func (s *sweep) stage(p *plan) (dir string, err error) {
	cwd, err := os.Getwd()
	if err == nil {
		p.Out, err = filepath.Abs(s.out)
	}
	if err := errors.Join(err, s.store.create()); err != nil {
		return "", err
	}
	root := filepath.Join(p.Out, storeDir)
	program := filepath.Join(root, "program-"+s.manifest.Code[:16])
	if _, err := os.Stat(program); err != nil {
		source, err := provenance.OpenExecutable()
		if err != nil {
			return "", err
		}
		defer source.Close()
		if _, err := atomicfile.WriteAll(root, atomicfile.File{Name: filepath.Base(program), Write: func(w io.Writer) error { _, err := io.Copy(w, source); return err }}); err != nil {
			return "", err
		}
	}
	if err := os.Chmod(program, 0o755); err != nil {
		return "", err
	}
	if dir, err = os.MkdirTemp(root, "job-"); err != nil {
		return "", err
	}
	script := func(name, role string) atomicfile.File {
		return atomicfile.File{Name: name, Write: func(w io.Writer) error {
			_, err := io.WriteString(w, slurm.Script(cwd, program, taskCommandName, role, filepath.Join(dir, "plan.json")))
			return err
		}}
	}
	_, err = atomicfile.WriteAll(dir, script("task.sh", "run"), script("gather.sh", "gather"),
		atomicfile.File{Name: "plan.json", Write: func(w io.Writer) error { return json.NewEncoder(w).Encode(p) }})
	return dir, err
}
