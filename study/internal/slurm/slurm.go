// Package slurm runs a sweep on a cluster: a job array for the runs, and a job after it
// that writes the folder.
package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// job is a submitted job.
type job struct {
	ID      string
	cluster string // set when the user sent it to another cluster
}

// misleading matches what the environment must not pass on: squeue's own filters, which
// would hide a job, and what an enclosing job has set, which a task would take for its own.
var misleading = regexp.MustCompile(`^(SQUEUE_\w+|SLURM_ARRAY_\w+|SLURM_(CPUS|TRES)_PER_TASK|SBATCH_(ARRAY_INX|WAIT))=`)

func run(ctx context.Context, name string, args ...string) (string, error) {
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), misleading.MatchString)
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil && complaint.Len() > 0 {
		err = fmt.Errorf("%s", strings.Join(strings.Fields(complaint.String()), " "))
	}
	return strings.TrimSpace(string(out)), err
}

// available reports why jobs cannot be submitted from here, or nil.
func available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return fmt.Errorf("there is no sbatch on the PATH; run this on a cluster's login node")
	}
	return nil
}

var arrayLimits = regexp.MustCompile(`(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// arrayLimit is the most tasks that an array numbered from 0 may have. Where the
// cluster will not say, it is Slurm's default.
func arrayLimit(ctx context.Context, cluster string) int {
	config, _ := run(ctx, "scontrol", append(on(cluster), "show", "config")...)
	limit := -1
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(match[1]); err == nil && (limit < 0 || n < limit) {
			limit = n
		}
	}
	if limit < 0 {
		return 1001
	}
	return limit
}

// script is a batch script that runs one command in a folder. Every word is quoted.
func script(dir string, command ...string) string {
	quote := func(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
	text := "#!/bin/sh\ncd " + quote(dir) + " || exit\nexec"
	for _, word := range command {
		text += " " + quote(word)
	}
	return text + "\n"
}

var submitted = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`)

// queue queues a script.
func queue(ctx context.Context, script string, options ...string) (job, error) {
	out, err := run(ctx, "sbatch", append(append([]string{"--parsable"}, options...), script)...)
	if err != nil {
		return job{}, fmt.Errorf("sbatch refused the job: %w", err)
	}
	match := submitted.FindStringSubmatch(out)
	if match == nil {
		return job{}, fmt.Errorf("sbatch gave no job number, but %.200q", out)
	}
	return job{match[1], match[2]}, nil
}

// wait returns when none of the jobs is queued or running. It tells report how many are.
func wait(ctx context.Context, report func(left int), jobs ...job) error {
	const mostFailures = 10 // a busy controller may time out
	pause, failures := 250*time.Millisecond, 0
	for {
		left, unsure := 0, false
		for _, j := range jobs {
			args := []string{"--noheader", "--array", "--format=%i", "--jobs=" + j.ID}
			out, err := run(ctx, "squeue", append(args, on(j.cluster)...)...)
			if err != nil && !strings.Contains(err.Error(), "Invalid job id") && ctx.Err() == nil {
				unsure, failures = true, failures+1
				if failures == mostFailures {
					return fmt.Errorf("squeue keeps failing: %w", err)
				}
			}
			left += strings.Count("\n"+out, "\n"+j.ID)
		}
		if !unsure {
			failures = 0
			if left == 0 {
				return ctx.Err()
			}
			report(left)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
			pause = min(pause*6/5, 15*time.Second)
		}
	}
}
