package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/internal/output/terminal"
)

// turn is one timed run of a workload.
type turn struct {
	Seconds float64   `json:"seconds"`
	Answer  []float64 `json:"answer"`
}

// side takes a turn with a seed.
type side func(ctx context.Context, seed uint64) (turn, error)

// timed repeats a short piece of work for a fifth of a second, as peers.py does.
func timed(work func()) (seconds float64) {
	started, count := time.Now(), 0
	for ; count == 0 || time.Since(started) < 200*time.Millisecond; count++ {
		work()
	}
	return time.Since(started).Seconds() / float64(count)
}

type comparison struct {
	rounds int
	python string
	only   []string
}

// result is one workload against one peer, on one kernel path.
type result struct {
	Workload, Peer, Path string
	Ours, Theirs         string // times
	Ratio                overseeds.Spread
	Target               float64 // 0 for none
}

func (c comparison) run(ctx context.Context) (results []result, err error) {
	var names []string
	for _, w := range workloads() {
		names = append(names, w.name)
	}
	for _, name := range c.only {
		if !slices.Contains(names, name) {
			return nil, terminal.Usage(check.Unknown("workload", name, names))
		}
	}
	python, err := startPython(ctx, c.python)
	if err != nil {
		return nil, err
	}
	defer python.close()
	fmt.Fprintln(os.Stderr, python.versions)
	for _, w := range workloads() {
		if c.only != nil && !slices.Contains(c.only, w.name) {
			continue
		}
		for _, p := range w.peers {
			if p.name == jaxPeer && !strings.Contains(python.versions, "JAX") {
				continue
			}
			fmt.Fprintf(os.Stderr, "%s against %s\n", w.name, p.name)
			if p.side == nil {
				p.side = python.side(p.function, w.inputs)
			}
			row, err := c.race(ctx, w, p)
			if err != nil {
				return nil, fmt.Errorf("%s against %s: %w", w.name, p.name, err)
			}
			results = append(results, row)
		}
	}
	return results, nil
}

func (c comparison) race(ctx context.Context, w workload, p peer) (result, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(max(w.cores, 1)))
	var times [2][]float64
	var answers [2][][]float64
	var ratios []float64
	for round := range c.rounds {
		for i, run := range [2]side{w.ours, p.side} {
			t, err := run(ctx, uint64(round+1))
			if err != nil {
				return result{}, err
			}
			times[i] = append(times[i], t.Seconds)
			answers[i] = append(answers[i], t.Answer)
		}
		ratios = append(ratios, times[1][round]/times[0][round])
	}
	if err := w.check(answers[0], answers[1]); err != nil {
		return result{}, fmt.Errorf("the answers disagree: %w", err)
	}
	show := func(seconds []float64) string {
		if w.units > 0 {
			return overseeds.Number(overseeds.Of(seconds).Median*1e9/w.units) + " ns"
		}
		return overseeds.Number(overseeds.Of(seconds).Median) + " s"
	}
	if kernel.Path() == "go" {
		p.target = p.plainTarget
	}
	return result{w.name, p.name, kernel.Path(), show(times[0]), show(times[1]), overseeds.Of(ratios), p.target}, nil
}

// printResults writes the table of docs/reference/performance.md, which has a column for each kernel path.
func printResults(results []result) error {
	header := []string{"workload", "peer", "peer's time"}
	for _, ofPath := range overseeds.GroupBy(results, func(r result) string { return r.Path }) {
		header = append(header, ofPath[0].Path)
	}
	var rows [][]string
	for _, race := range overseeds.GroupBy(results, func(r result) [2]string { return [2]string{r.Workload, r.Peer} }) {
		row := []string{race[0].Workload, race[0].Peer, race[0].Theirs}
		for _, r := range race {
			cell := fmt.Sprintf("%s, %s", r.Ours, overseeds.Number(r.Ratio.Median))
			if r.Ratio.Median < r.Target {
				cell += fmt.Sprintf(" (misses %g)", r.Target)
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return table.Markdown(os.Stdout, "Our time, and how many times as fast as the peer that is.", header, rows)
}
