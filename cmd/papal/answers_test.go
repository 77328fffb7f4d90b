package main

import (
	"encoding/csv"
	"encoding/json"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/solve"
)

// pinned is what a release answered to a game with no flags, on two cores with AVX-512.
type pinned struct {
	status         solve.Status
	error, seconds float64
}

// pinnedAnswers has the catalogue by name, and the gallery's games as gallery/NAME.
func pinnedAnswers() map[string]pinned {
	all := map[string]pinned{}
	rows := testkit.Must(csv.NewReader(strings.NewReader(text("testdata", "released", "4fae7de", "answers.csv"))).ReadAll())
	for _, row := range rows[1:] {
		all[row[0]] = pinned{solve.Status(row[1]), testkit.Must(strconv.ParseFloat(row[2], 64)), testkit.Must(strconv.ParseFloat(row[3], 64))}
	}
	return all
}

// require checks that an answer is as good. Another kind of processor rounds differently, which acts as another seed would. So a
// gap or a bracket may be some times larger, and one near rounding may be any other that is.
func (p pinned) require(t *testing.T, s solve.Summary) {
	t.Helper()
	const factor, nearRounding, particlesNoise = 10, 1e-9, 0.005 // the last as a share of λ2
	switch {
	case s.Gap == nil:
		testkit.AtMost(t, "the exploitability", *s.Exploitability, max(factor*p.error, nearRounding**s.Range))
	case p.error < nearRounding:
		testkit.AtMost(t, "the gap", *s.Gap, nearRounding)
	default:
		testkit.AtMost(t, "the gap", *s.Gap, max(factor*p.error, particlesNoise*s.Settings.Lambda2))
	}
	if s.Status != p.status && s.Status != solve.Converged {
		t.Errorf("the answer is %s, and was %s", s.Status, p.status)
	}
}

func TestTheCataloguesQuickGamesAreAnsweredAsWellAsTheyWere(t *testing.T) {
	testkit.Slow(t)
	const quick = 1.5 // seconds
	for name, before := range pinnedAnswers() {
		if before.seconds > quick || strings.HasPrefix(name, "gallery/") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var summary solve.Summary
			if err := json.Unmarshal(testkit.Must(exec.Command("papal", "solve", "--game", name, "--json").Output()), &summary); err != nil {
				t.Fatal(err)
			}
			before.require(t, summary)
		})
	}
}
