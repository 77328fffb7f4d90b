// Package slurm submits jobs through sbatch, and waits for them.
package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Job is a submitted job.
type Job struct {
	ID      string
	cluster string // set when the user sent it to another cluster
}

func run(ctx context.Context, name string, args ...string) (string, error) {
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil && complaint.Len() > 0 {
		err = fmt.Errorf("%s", strings.Join(strings.Fields(complaint.String()), " "))
	}
	return strings.TrimSpace(string(out)), err
}

// Available reports why jobs cannot be submitted from here, or nil.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return fmt.Errorf("there is no sbatch on the PATH; run this on a cluster's login node")
	}
	return nil
}

var arrayLimits = regexp.MustCompile(`(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// ArrayLimit is the most tasks that an array numbered from 0 may have. Where the
// cluster will not say, it is Slurm's default.
func ArrayLimit(ctx context.Context) int {
	config, _ := run(ctx, "scontrol", "show", "config")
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

// Script is a batch script that runs one command in a folder. Every word is quoted.
func Script(dir string, command ...string) string {
	quote := func(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
	script := "#!/bin/sh\ncd " + quote(dir) + " || exit\nexec"
	for _, word := range command {
		script += " " + quote(word)
	}
	return script + "\n"
}

var submitted = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`)

// Submit queues a script.
func Submit(ctx context.Context, script string, options ...string) (Job, error) {
	out, err := run(ctx, "sbatch", append(append([]string{"--parsable"}, options...), script)...)
	if err != nil {
		return Job{}, fmt.Errorf("sbatch refused the job: %w", err)
	}
	match := submitted.FindStringSubmatch(out)
	if match == nil {
		return Job{}, fmt.Errorf("sbatch gave no job number, but %.200q", out)
	}
	return Job{match[1], match[2]}, nil
}

// Wait returns when none of the jobs is queued or running. It tells report how many are.
func Wait(ctx context.Context, report func(left int), jobs ...Job) error {
	const mostFailures = 10 // a busy controller may time out
	pause, failures := 250*time.Millisecond, 0
	for {
		left, unsure := 0, false
		for _, job := range jobs {
			args := []string{"--noheader", "--array", "--format=%i", "--jobs=" + job.ID}
			if job.cluster != "" {
				args = append(args, "--clusters="+job.cluster)
			}
			out, err := run(ctx, "squeue", args...)
			if err != nil && !strings.Contains(err.Error(), "Invalid job id") && ctx.Err() == nil {
				if unsure, failures = true, failures+1; failures == mostFailures {
					return fmt.Errorf("squeue keeps failing: %w", err)
				}
			}
			left += strings.Count("\n"+out, "\n"+job.ID)
		}
		if !unsure {
			if failures = 0; left == 0 {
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
