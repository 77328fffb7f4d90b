package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/solve"
)

// eachRelease runs a test on what each released program wrote. The pictures were deleted, and each .store
// was renamed so that git keeps it.
func eachRelease(t *testing.T, test func(t *testing.T, released string)) {
	for _, commit := range []string{"7d3bfc7", "7f04982", "4fae7de"} {
		t.Run(commit, func(t *testing.T) { test(t, filepath.Join("testdata", "released", commit)) })
	}
}

func TestEveryReleasedCommandAndFlagExists(t *testing.T)   { eachRelease(t, commandsAndFlagsExist) }
func TestReleasedFoldersOpenWhole(t *testing.T)            { eachRelease(t, foldersOpenWhole) }
func TestAReleasedAnswerOpensAndKeepsItsKeys(t *testing.T) { eachRelease(t, answerKeepsItsKeys) }

func papal(t *testing.T, args ...string) string {
	t.Helper()
	out, err := exec.Command("papal", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("papal %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}

func text(path ...string) string { return string(testkit.Must(os.ReadFile(filepath.Join(path...)))) }

func commandsAndFlagsExist(t *testing.T, released string) {
	for line := range strings.Lines(text(released, "flags.txt")) {
		command, flags, _ := strings.Cut(line, ":")
		help := papal(t, append(strings.Fields(command), "--help")...)
		if !strings.Contains(help, "Usage:\n  papal "+command) {
			t.Errorf("the command %q is gone", command)
		}
		for flag := range strings.FieldsSeq(flags) {
			if !regexp.MustCompile(`(?m)^ +(-., )?` + flag + `\s`).MatchString(help) {
				t.Errorf("papal %s has lost %s", command, flag)
			}
		}
	}
}

func foldersOpenWhole(t *testing.T, released string) {
	scratch := t.TempDir()
	if err := os.CopyFS(scratch, os.DirFS(released)); err != nil {
		t.Fatal(err)
	}
	results := filepath.Join(scratch, "results")
	for _, entry := range testkit.Must(os.ReadDir(results)) {
		if testing.Short() && entry.Name() != "mine" {
			continue
		}
		dir := filepath.Join(results, entry.Name())
		_ = os.Rename(filepath.Join(dir, "store"), filepath.Join(dir, ".store")) // not all have one
		papal(t, "plot", dir)
		for _, table := range testkit.Must(filepath.Glob(filepath.Join(released, "results", entry.Name(), "*.csv"))) {
			if text(table) != text(dir, filepath.Base(table)) {
				t.Errorf("plot changed %s", table)
			}
		}
		papal(t, "report", dir)
	}
	mine := filepath.Join(results, "mine")
	merged := filepath.Join(scratch, "merged")
	papal(t, "merge", "--out", merged, mine)
	if text(merged, "runs.csv") != text(mine, "runs.csv") {
		t.Error("merge changed runs.csv")
	}
	// The numbers behind a seed may change between releases, but the runs must still run.
	out, _ := exec.Command("papal", "verify", mine).CombinedOutput()
	if verdicts := regexp.MustCompile(`: (same|DIFFERS: [ve])`).FindAll(out, -1); len(verdicts) != 8 {
		t.Errorf("verify said\n%s", out)
	}
	if out := papal(t, "sweep", filepath.Join(scratch, "mine.toml"), "--out", mine); strings.Contains(out, "damaged") {
		t.Errorf("the store was not read:\n%s", out)
	}
}

func answerKeepsItsKeys(t *testing.T, released string) {
	dir := filepath.Join(released, "solved")
	var summary solve.Summary
	if err := json.Unmarshal([]byte(text(dir, "summary.json")), &summary); err != nil {
		t.Fatal(err)
	}
	particles := fmt.Sprintf(`"particles": %v,`, summary.Settings.OfSolver["particles"])
	if summary.Status != solve.Converged || !strings.Contains(text(dir, "summary.json"), particles) {
		t.Errorf("the summary is %+v", summary)
	}
	var scores solve.Scores
	scored := papal(t, "score", "--game", "parrilo-3.2", "--json", filepath.Join(dir, "x.csv"),
		filepath.Join(dir, "y.csv"))
	if err := json.Unmarshal([]byte(scored), &scores); err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "the value", scores.Value, summary.Value, 1e-12)
	now := papal(t, "solve", "--game", "parrilo-3.2", "--json")
	for _, key := range regexp.MustCompile(`"\w+": `).FindAllString(text(dir, "summary.json"), -1) {
		if !strings.Contains(now, key) {
			t.Errorf("the summary has lost %s", key)
		}
	}
}
