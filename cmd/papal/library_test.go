package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/solve"
)

func TestTheLibraryAndTheCommandAgree(t *testing.T) {
	options := solve.Options{Seed: seed.Of(7), Settings: []solve.Choice{solve.Particles.Is(60)}}
	want := testkit.Must(solve.Problem{Game: "townsend"}.Solve(t.Context(), options))
	dir := t.TempDir()
	papal(t, "solve", "--game", "townsend", "--particles", "60", "--seed", fmt.Sprint(options.Seed), "--out", dir)
	var got solve.Summary
	if err := json.Unmarshal([]byte(text(dir, "summary.json")), &got); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got.Scores, want.Scores) || got.Evaluations != want.Evaluations {
		t.Errorf("the command gave %+v, and the library %+v", got, want.Summary)
	}
}

func TestTheREADMEsProgramInAnotherModule(t *testing.T) {
	testkit.Slow(t)
	root, dir := testkit.Must(filepath.Abs("../..")), t.TempDir()
	_, program, _ := strings.Cut(text(root, "README.md"), "```go\n")
	program, _, _ = strings.Cut(program, "```")
	// With the project's own requirements, no network is needed.
	const project = "github.com/papal-go/papal"
	module := strings.Replace(text(root, "go.mod"), "module "+project, "module example.com/outside", 1)
	module += fmt.Sprintf("\nrequire %s v0.0.0\nreplace %[1]s => %q\n", project, root)
	for name, contents := range map[string]string{
		"main.go": program,
		"go.mod":  module,
		"go.sum":  text(root, "go.sum"),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(contents), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	out, err := exec.Command("go", "run", "-C", dir, ".").CombinedOutput()
	if err != nil || !strings.Contains(string(out), "0.48") {
		t.Errorf("with the error %v, it printed\n%s", err, out)
	}
}
