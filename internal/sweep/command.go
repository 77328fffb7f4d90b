package sweep

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/parallel"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// reservedFlags are the names that no axis may have.
var reservedFlags = []string{"out", "seeds", "workers", "memory", "quick", "force", "fail-fast", "dry-run", "shard", "help", "status",
	"slurm", "wait", "partition", "time", "account", "sbatch", "array-size"}

// memoryPerWorker, in MiB, keeps two workers under 1 GiB.
const memoryPerWorker = 448

type options struct {
	out                            string
	seeds, workers, memoryMiB      int
	quick, force, failFast, dryRun bool
	shard                          shard
	cluster                        clusterOptions
}

func (o *options) bind(flags *pflag.FlagSet, name, seeds string) {
	flags.SortFlags = false
	flags.StringVar(&o.out, "out", "", "the `folder` for the results (default results/"+name+")")
	flags.IntVar(&o.seeds, "seeds", 0, "runs at each point of the grid (default "+seeds+")")
	flags.IntVar(&o.workers, "workers", 0, "runs at once (default one for each core)")
	flags.IntVar(&o.memoryMiB, "memory", 0, fmt.Sprintf("`MiB` that the runs may hold together (default %d for each worker)", memoryPerWorker))
	flags.BoolVar(&o.quick, "quick", false, "a small grid and one seed, in seconds")
	flags.BoolVar(&o.force, "force", false, "recompute runs that are already stored")
	flags.BoolVar(&o.failFast, "fail-fast", false, "stop at the first run that fails")
	flags.BoolVar(&o.dryRun, "dry-run", false, "list the runs to do, and do none")
	flags.Var(&o.shard, "shard", "do only share I of N, with I from 1")
	o.cluster.bind(flags)
}

// Command is the command line of a study.
func (s *Spec) Command() *cobra.Command {
	o := new(options)
	cmd := &cobra.Command{Use: s.Name, Short: s.Question, Args: cli.Args(0, 0, "flags only")}
	lists := make([][]string, len(s.Axes))
	for i, axis := range s.Axes {
		help := axis.Help
		if axis.Choices != nil && !slices.Equal(axis.Choices, axis.Values) {
			help += ": " + strings.Join(axis.Choices, ", ")
		}
		if defaults := strings.Join(axis.Values, ","); defaults != "" {
			help += " (default " + defaults + ")"
		}
		cmd.Flags().Var(&listFlag{axis, &lists[i]}, flagName(axis.Name), help)
	}
	o.bind(cmd.Flags(), s.Name, strconv.Itoa(s.Seeds))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return s.start(cmd, *o, lists) }
	return cmd
}

// Bind gives a command the flags that every study has, for a study that is known only
// once the command runs. The function that it returns sweeps it, by default into results/NAME.
func Bind(cmd *cobra.Command) func(s *Spec, name string) error {
	o := new(options)
	o.bind(cmd.Flags(), "NAME", "the file's")
	return func(s *Spec, name string) error {
		o.out = cmp.Or(o.out, filepath.Join("results", name))
		return s.start(cmd, *o, make([][]string, len(s.Axes)))
	}
}

// start resolves the flags and sweeps. lists has the values typed for each axis, or nil.
func (s *Spec) start(cmd *cobra.Command, o options, lists [][]string) error {
	for _, limit := range []struct {
		flag        string
		value, most int
	}{{"seeds", o.seeds, maxRuns}, {"workers", o.workers, 4096}, {"memory", o.memoryMiB, 1 << 30}} {
		if cmd.Flags().Changed(limit.flag) && (limit.value < 1 || limit.value > limit.most) {
			return cli.Usagef("--%s takes a whole number from 1 to %d, not %d", limit.flag, limit.most, limit.value)
		}
	}
	if err := o.cluster.check(cmd.Flags(), o.workers); err != nil {
		return cli.Usage(err)
	}
	if o.quick {
		o.seeds = cmp.Or(o.seeds, 1)
	}
	o.out, o.workers = cmp.Or(o.out, filepath.Join("results", s.Name)), parallel.Workers(o.workers)
	o.memoryMiB = cmp.Or(o.memoryMiB, memoryPerWorker*o.workers)
	for i, axis := range s.Axes {
		if lists[i] == nil && o.quick {
			lists[i] = axis.Quick
		}
		if lists[i] == nil {
			lists[i] = axis.Values
		}
	}
	grid, err := s.newGrid(lists, cmp.Or(o.seeds, s.Seeds))
	if err != nil {
		return cli.Usage(err)
	}
	jobs, err := s.jobs(grid)
	if err != nil {
		return cli.Usage(err)
	}
	manifest, err := s.newManifest(grid, append([]string{cmd.Root().Name()}, os.Args[1:]...))
	if err != nil {
		return err
	}
	one := sweep{options: o, spec: s, manifest: manifest, jobs: jobs, store: openStore(o.out), stdout: cmd.OutOrStdout(), status: cli.NewStatus(cmd.ErrOrStderr())}
	return one.run(cmd.Context())
}

// listFlag gathers an axis's comma lists.
type listFlag struct {
	axis   Axis
	values *[]string
}

func (f *listFlag) Set(list string) error {
	*f.values = append(*f.values, f.axis.split(list)...)
	return nil
}

func (f *listFlag) String() string { return "" }

func (f *listFlag) Type() string {
	if f.axis.File {
		return "file"
	}
	return "list"
}

// shard is share index of count. The zero value is the whole.
type shard struct{ index, count int }

func (s *shard) has(job int) bool { return s.count == 0 || job%s.count == s.index-1 }
func (s *shard) String() string   { return "" }
func (s *shard) Type() string     { return "I/N" }

func (s *shard) Set(text string) error {
	index, count, _ := strings.Cut(text, "/")
	s.index, _ = strconv.Atoi(index)
	s.count, _ = strconv.Atoi(count)
	if s.index < 1 || s.index > s.count {
		return fmt.Errorf("%q is not valid; it takes I/N with I from 1 to N, such as 2/8", text)
	}
	return nil
}
