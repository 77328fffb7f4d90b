package solve

import (
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
)

// Only two settings together gain anything here, so a search that turns one dial at a time cannot find them.
func TestTuningGoesOnFromAPreset(t *testing.T) {
	score := func(c Candidate, _ float64) (float64, error) {
		if strings.Contains(c.Label, "particles 1600") && strings.Contains(c.Label, "sampler underdamped") {
			return 0.1, nil
		}
		return 1, nil
	}
	contest := Contest{Game: testkit.Must(games.Lookup("bump")).Game, Budget: 1e5, Trials: 200, Score: score, Noise: 0.1}
	if alone := testkit.Must(papal.Tune(contest)); slices.Contains(alone.Preset, "particles 1600") {
		t.Fatalf("the search needs no preset to find %s", alone.Label)
	}
	contest.Presets = []Preset{{"particles 1500", "sampler underdamped", "power 4", "start nowhere"}}
	tuned := testkit.Must(papal.Tune(contest))
	for _, want := range []string{"particles 1600", "sampler underdamped", "start smc"} {
		if !slices.Contains(tuned.Preset, want) {
			t.Errorf("%q is not among %q", want, tuned.Preset)
		}
	}
}
