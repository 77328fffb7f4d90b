package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/output/table"
)

// awkward is a solve in which some step is far slower than usual. Its command ends with the flag or the argument for a time limit.
type awkward struct {
	name    string
	seconds float64
	command []string
}

// sleeper solves a kinked game whose payoff sleeps for each call and for each pair. Its arguments are those two times, and the limit.
const sleeper = `
import sys, time, numpy as np, papal
call, pair, limit = map(float, sys.argv[1:])
def payoff(x, y):
    time.sleep(call + pair * x.shape[0] * y.shape[1])
    return np.exp(-abs(x - y)[..., 0])
papal.solve(payoff, x_domain="box:-1:1", y_domain="box:-1:1", time_limit=limit)`

func awkwardSolves(dir, python string) ([]awkward, error) {
	const rows, columns, sides = 10_000, 6, 250
	var data strings.Builder
	for i := range rows * columns {
		fmt.Fprintf(&data, "%.5f%c", 2*kernel.Key(1).Uniform(i)-1, ",\n"[(i%columns+1)/columns])
	}
	var polygon []string
	for k := range sides {
		sine, cosine := math.Sincos(2 * math.Pi * float64(k) / sides)
		polygon = append(polygon, fmt.Sprintf("%.12f*x1+%.12f*x2<=1", cosine, sine))
	}
	solve := func(payoff, x, y, flag, value string) []string {
		return []string{filepath.Join(dir, "papal"), "solve", "--payoff", payoff, "--x-domain", x, "--y-domain", y, flag, value, "--out", dir, "--time-limit"}
	}
	const regression = "sum(i,1,10000,(sum(j,1,5,(D[i][j]+y[j])*x[j])-D[i][6])^2)/10000"
	file := filepath.Join(dir, "data.csv")
	return []awkward{
		{"1,000 targets under a budget", 2, solve("(1+y/100)*(1-x[y])", "box:0:1:1000", "integer:1:1000", "--x-constraint", "sum(i,1,1000,x[i])<=100")},
		{"a polygon of 250 sides", 2, solve("sin(3*x1*y)+x2*y", "box:-1:1", "box:-1:1", "--x-constraint", strings.Join(polygon, " and "))},
		{"a sum over 10,000 rows", 5, solve(regression, "box:-2:2:5", "ball:5:0.2", "--param", "D=@"+file)},
		{"Python, 100 µs a pair", 3, []string{python, "-c", sleeper, "0", "1e-4"}},
		{"Python, 10 ms a pair", 30, []string{python, "-c", sleeper, "0", "1e-2"}},
		{"Python, 10 ms a call", 3, []string{python, "-c", sleeper, "1e-2", "0"}},
	}, os.WriteFile(file, []byte(data.String()), 0o666)
}

// overruns times whole commands, and prints the worst of the rounds. Each round interrupts at another moment. It must run in a checkout.
func overruns(ctx context.Context, python string, rounds int) error {
	dir, err := buildProgram(ctx)
	defer os.RemoveAll(dir)
	if err != nil {
		return err
	}
	solves, err := awkwardSolves(dir, python)
	if err != nil {
		return err
	}
	var rows [][]string
	for _, a := range solves {
		overrun, delay := math.Inf(-1), 0.0
		for round := range rounds {
			took, err := a.run(ctx, dir, a.seconds, math.Inf(1))
			if err != nil {
				return fmt.Errorf("%s: %w", a.name, err)
			}
			moment := a.seconds * float64(round+1) / float64(rounds)
			interrupted, _ := a.run(ctx, dir, 0, moment) // its exit status says that it was
			overrun, delay = max(overrun, took-a.seconds), max(delay, interrupted-moment)
		}
		rows = append(rows, []string{a.name, fmt.Sprint(a.seconds), fmt.Sprintf("%.2f", overrun), fmt.Sprintf("%.2f", delay)})
	}
	return table.Terminal(os.Stdout, []string{"game", "limit, s", "overrun, s", "after Ctrl-C, s"}, rows)
}

// run is the seconds that the command takes with a time limit, if it is interrupted after so many.
func (a awkward) run(ctx context.Context, dir string, limit, interruptAfter float64) (float64, error) {
	command := exec.CommandContext(ctx, a.command[0], append(a.command[1:], fmt.Sprint(limit))...)
	command.Env = checkoutEnvironment(dir)
	started := time.Now()
	if err := command.Start(); err != nil {
		return 0, err
	}
	if interruptAfter < math.Inf(1) {
		defer time.AfterFunc(time.Duration(interruptAfter*float64(time.Second)), func() { _ = command.Process.Signal(os.Interrupt) }).Stop()
	}
	err := command.Wait()
	return time.Since(started).Seconds(), err
}
