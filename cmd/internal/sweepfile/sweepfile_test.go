package sweepfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/study"
)

func read(t *testing.T, text string) (axes map[string][]string, err error) {
	path := filepath.Join(t.TempDir(), "my sweep.toml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	s, name, err := Read(path, func(note string) { t.Log(note) })
	if err == nil && name != "my-sweep" {
		t.Errorf("the folder is named %q", name)
	}
	axes = map[string][]string{}
	for _, axis := range s.Axes {
		axes[axis.Name] = axis.Values
	}
	return axes, err
}

func TestAFileBecomesAxesWithEachValueSpelledOneWay(t *testing.T) {
	const text = `games = ["bump"]
[axes]
particles = [1e3, 20]
tol = [0.00001]
[[formulas]]
name = "mine"
payoff = "a*x*y+value"
x_domain = "box:0:1"
y_domain = "box:0:1"
params = {value = 2}
axes = {a = [1, 3]}
`
	for _, saved := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n")} {
		axes := testkit.Must(read(t, saved))
		for name, want := range map[string]string{"game": "bump,mine,mine", "particles": "1000,20", "tol": "1e-05", "a": ",1,3", "param_value": ",2,2"} {
			if got := strings.Join(axes[name], ","); got != want {
				t.Errorf("the axis %s is %q, want %q", name, got, want)
			}
		}
	}
}

func TestMistakesInAFileAreNamed(t *testing.T) {
	for text, cause := range map[string]string{
		`seeds = 2`:                                     "names no game",
		`games = ["bmup"]`:                              "did you mean bump",
		"games = [\"bump\"]\nseeds = 0":                 "from 1 up",
		"games = [\"bump\"]\n[axes]\npartcles = [1]":    "did you mean particles",
		"games = [\"bump\"]\n[axes]\nparticles = []":    "empty list",
		"games = [\"bump\"]\n[axes]\nparticles = [2.5]": "whole numbers",
		"[[formulas]]\npayoff = \"x*\"":                 "in the payoff",
	} {
		_, err := read(t, text)
		testkit.Refused(t, err, cause)
	}
}

func TestARunSolvesItsCells(t *testing.T) {
	cells := study.Cells{"game": "mine", "payoff": "a*(x-y)^2", "x_domain": "box:0:1", "y_domain": "box:0:1", "params": "a", "a": "4"}
	measures := testkit.Must(run(t.Context(), Params{cells}, study.Env{Seed: seed.Of(1)}))
	testkit.Near(t, "the value", measures.Value, 1, 1e-9)
	if measures.Status != study.OK || measures.BracketMethod != "proved" || measures.AnsweredBy != "convex-player" {
		t.Errorf("the measures are %+v", measures)
	}
}
