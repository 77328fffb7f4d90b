//go:build unix

package command_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/study"
	"github.com/papal-go/papal/study/command"
)

type toyParams struct {
	Name string  `col:"name"`
	Rate float64 `col:"rate"`
}

type toyMeasures struct {
	Draw    float64 `col:"draw"`
	Seconds float64 `col:"seconds"`
}

// toy pauses for $TOY_PAUSE, fails while $TOY_FAIL names it, and adds $TOY_DRIFT's length to its result.
var toy = study.Study[toyParams, toyMeasures]{
	Name:     "toy",
	Question: "Does the harness work?",
	Axes: []study.Axis{
		{Name: "name", Values: []string{"a", "b"}},
		{Name: "rate", Values: []string{"0.5", "2"}, Min: 0, Max: 1e6},
	},
	Run: func(_ context.Context, p toyParams, env study.Env) (toyMeasures, error) {
		pause, _ := time.ParseDuration(os.Getenv("TOY_PAUSE"))
		time.Sleep(pause)
		switch p.Name {
		case os.Getenv("TOY_FAIL"):
			panic("as asked")
		case "unstable":
			return toyMeasures{}, check.ErrDiverged
		case "unfit":
			return toyMeasures{}, check.ErrNotApplicable
		}
		return toyMeasures{
			p.Rate*kernel.Key(env.Seed).Named(p.Name).Uniform(0) + float64(len(os.Getenv("TOY_DRIFT"))),
			float64(time.Now().Nanosecond()),
		}, nil
	},
}

// With $TOY_MAIN set, the test binary is the toy study's command.
func TestMain(m *testing.M) {
	if os.Getenv("TOY_MAIN") == "" {
		os.Exit(m.Run())
	}
	if err := command.Register(toy); err != nil {
		panic(err)
	}
	command.Main(toy.Name)
}

// process is one call of the toy command. Leading arguments such as TOY_PAUSE=1ms set its environment.
type process struct {
	*exec.Cmd
	output bytes.Buffer
}

func prepare(args ...string) *process {
	first := slices.IndexFunc(args, func(arg string) bool { return !strings.HasPrefix(arg, "TOY_") })
	p := &process{Cmd: exec.Command(testkit.Must(os.Executable()), args[first:]...)}
	p.Env = slices.Concat(os.Environ(), args[:first], []string{"TOY_MAIN=1"})
	p.Stdout, p.Stderr = &p.output, &p.output
	return p
}

func (p *process) start(t *testing.T) *process {
	t.Helper()
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

// expect waits, and checks the exit status and that the output has each phrase.
func (p *process) expect(t *testing.T, status int, phrases ...string) {
	t.Helper()
	if _, exited := errors.AsType[*exec.ExitError](p.Wait()); p.ProcessState.ExitCode() != status {
		t.Fatalf("%q: the status is %d (exited: %v), want %d\n%.3000s", p.Args[1:], p.ProcessState.ExitCode(), exited,
			status, &p.output)
	}
	for _, phrase := range phrases {
		if !strings.Contains(p.output.String(), phrase) {
			t.Errorf("%q: the output lacks %q\n%.3000s", p.Args[1:], phrase, &p.output)
		}
	}
}

func run(t *testing.T, args ...string) *process {
	t.Helper()
	return prepare(args...).start(t)
}

// folder has a name that a shell would trip on.
func folder(t *testing.T) string { return filepath.Join(t.TempDir(), "my 'results' $(id) 100%j") }

func read(dir, name string) string {
	return string(testkit.Must(os.ReadFile(filepath.Join(dir, name))))
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func logsOf(dir string) (paths []string) {
	entries, _ := os.ReadDir(filepath.Join(dir, ".store"))
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".runs" {
			paths = append(paths, filepath.Join(dir, ".store", entry.Name()))
		}
	}
	return paths
}

func storedRuns(dir string) (count int) {
	for _, path := range logsOf(dir) {
		count += strings.Count(read(path, ""), "\n")
	}
	return count
}

// awaitRuns returns once the store has grown to a size.
func awaitRuns(dir string, count int) {
	for deadline := time.Now().Add(time.Minute); storedRuns(dir) < count && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
}

// sameAsFresh compares runs.csv, times aside, with that of one uninterrupted worker.
func sameAsFresh(t *testing.T, dir string, flags ...string) {
	t.Helper()
	fresh := folder(t)
	run(t, append(flags, "--out", fresh, "--workers", "1")...).expect(t, 0)
	timeless := func(dir string) string {
		rows := testkit.Must(csv.NewReader(strings.NewReader(read(dir, "runs.csv"))).ReadAll())
		column := slices.Index(rows[0], "seconds")
		for _, row := range rows {
			row[column] = ""
		}
		return fmt.Sprint(rows)
	}
	if got, want := timeless(dir), timeless(fresh); got != want {
		t.Errorf("runs.csv is\n%.1000s\nwant\n%.1000s", got, want)
	}
}
