package slurm

import (
	"fmt"
	"regexp"
	"strconv"
)

// Options are a user's requests to the cluster.
type Options struct {
	Partition, Time, Account string
	Extra                    []string // any other options of sbatch
	ArraySize                int      // the most tasks to split the runs among
	CPUs, MemoryMiB          int      // of each task; 0 leaves them to the cluster
	Wait                     bool
}

// request is Options as sbatch takes them. The array is ours to number, and the later
// calls must go where it went, so those two are kept apart.
type request struct {
	options  []string
	tasks    int    // at most
	throttle string // such as "%8"
	clusters string
}

var (
	ownOption  = regexp.MustCompile(`^(?:--(array|clusters?)(?:[= ]|$)|-([aM]) ?)(.*)$`)
	arrayRange = regexp.MustCompile(`^(?:(\d+)-(\d+))?(%\d+)?$`)
)

func (o Options) request() (r request, err error) {
	r.tasks = o.ArraySize
	for _, option := range [][2]string{{"partition", o.Partition}, {"time", o.Time}, {"account", o.Account}} {
		if option[1] != "" {
			r.options = append(r.options, "--"+option[0]+"="+option[1])
		}
	}
	if o.CPUs > 0 {
		r.options = append(r.options, "--cpus-per-task="+strconv.Itoa(o.CPUs))
	}
	for i := 0; i < len(o.Extra) && err == nil; i++ {
		match := ownOption.FindStringSubmatch(o.Extra[i])
		if match == nil {
			r.options = append(r.options, o.Extra[i])
			continue
		}
		name, value := match[1]+match[2], match[3]
		if value == "" && i+1 < len(o.Extra) {
			i++
			value = o.Extra[i]
		}
		if name[0] == 'a' {
			err = r.setArray(value)
		} else {
			r.clusters = value
		}
	}
	return r, err
}

// setArray takes the size and the throttle of an array such as 0-99%8.
func (r *request) setArray(text string) error {
	match := arrayRange.FindStringSubmatch(text)
	if match == nil {
		return fmt.Errorf("--sbatch: the array %q is not of the form 0-99, 0-99%%8 or %%8", text)
	}
	if match[1] != "" {
		first, _ := strconv.Atoi(match[1])
		last, _ := strconv.Atoi(match[2])
		r.tasks = max(1, last-first+1)
	}
	r.throttle = match[3]
	return nil
}

// on is the option that sends a command to a cluster, or none for the local one.
func on(cluster string) []string {
	if cluster == "" {
		return nil
	}
	return []string{"--clusters=" + cluster}
}
