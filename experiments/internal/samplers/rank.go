package samplers

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

// statedW2 is the error that a sampler must reach: about a tenth of the standard deviation of
// bump's equilibrium, and a few times the floor.
const statedW2 = 0.15

// reaching is what a run had spent when its error first fell to statedW2, or +Inf.
func reaching(cost func(Point) float64) func(Measures) float64 {
	return func(m Measures) float64 {
		first := slices.IndexFunc(m.Trace, func(at Point) bool { return at.error() <= statedW2 })
		if first < 0 {
			return math.Inf(1)
		}
		before, after := m.Trace[max(0, first-1)], m.Trace[first]
		return logInterpolate(statedW2, before.error(), after.error(), cost(before), cost(after))
	}
}

// entrantName is the sampler, with whatever else may differ between the entrants on one problem.
func (p Params) entrantName() string {
	var details []string
	if !p.planted() {
		details = append(details, p.Start)
	}
	if !p.planted() && p.Settings == defaultSettings {
		details = append(details, "untuned")
	}
	if p.Precondition != string(sampler.None) {
		details = append(details, "preconditioned")
	}
	if details == nil {
		return p.Sampler
	}
	return p.Sampler + " (" + strings.Join(details, ", ") + ")"
}

// standing is one entrant on one problem.
type standing struct {
	name    string
	rows    []Row
	score   overseeds.Spread
	unmixed int
	rank    string // "-" for one that has not mixed, or has no finite score
}

// standings ranks a problem's entrants by a score. One that failed the mixing check on most seeds has no rank.
func standings(problem []Row, score func(Measures) float64) []standing {
	var placed, unranked []standing
	for _, own := range kit.Cells(entrants(problem)) {
		s := standing{
			name:  own[0].Params.entrantName(),
			rows:  own,
			score: kit.Over(own, score),
			rank:  "-",
		}
		s.unmixed = len(kit.Where(own, func(r Row) bool { return r.Status == string(metrics.Unmixed) }))
		if 2*s.unmixed >= len(own) || !(s.score.Median < math.Inf(1)) {
			unranked = append(unranked, s)
		} else {
			placed = append(placed, s)
		}
	}
	placed, ranks := kit.Ranked(placed, func(s standing) overseeds.Spread { return s.score })
	for i, rank := range ranks {
		placed[i].rank = rank
	}
	return append(placed, unranked...)
}

// winners names those in first place.
func winners(problem []Row, score func(Measures) float64) string {
	var names []string
	for _, s := range standings(problem, score) {
		if strings.TrimPrefix(s.rank, "=") == "1" {
			names = append(names, s.name)
		}
	}
	switch len(names) {
	case 0:
		return "none"
	case 1:
		return names[0]
	}
	return "tie: " + strings.Join(names, ", ")
}

// alongRun is the measure that samplers are tuned and ranked by.
func alongRun(m Measures) float64 {
	if len(m.Trace) == 0 {
		return m.error()
	}
	return anytimeError(m.Trace)
}

func secondsOf(at Point) float64 { return at.Seconds }

func rankSamplers(rows []Row) study.Table {
	t := study.Table{
		Name: "ranking",
		Header: []string{
			"game",
			"rank",
			"sampler",
			"error along the run",
			"final error",
			"step",
			"K",
			"at an edge",
			"seconds",
			"unmixed",
		},
		Caption: "The error is W2 from the averaged strategies to the equilibrium, in each variable, or on your own " +
			"game the gap. Along the run it is the geometric mean at 1/16, 1/8, 1/4, 1/2 and all of the gradients: " +
			"median and range over the seeds. Chains that have not mixed get no rank. " + overseeds.TieRule,
	}
	for _, problem := range byProblem(rows) {
		for _, s := range standings(problem, alongRun) {
			t.Rows = append(t.Rows, []string{
				problem[0].Params.title(), s.rank, s.name, s.score.String(),
				kit.Median(s.rows, Measures.error),
				kit.Median(s.rows, func(m Measures) float64 { return m.Step }),
				kit.Median(s.rows, func(m Measures) float64 { return float64(m.InnerSteps) }),
				s.rows[0].Measured.AtEdge,
				kit.InLanguage(kit.Median(s.rows, func(m Measures) float64 { return m.Seconds }), languageOf(s.rows)),
				fmt.Sprintf("%d of %d", s.unmixed, len(s.rows)),
			})
		}
	}
	return t
}

func adviceTable(rows []Row) study.Table {
	t := study.Table{
		Name:    "winners",
		Header:  []string{"game", "winner", "least final error"},
		Caption: "Which sampler, and which start, to use. The winner has the least error along the run, among those that mixed. " + overseeds.TieRule,
	}
	known := rows[0].Params.Game != own.Name
	if known {
		t.Header = append(t.Header, fmt.Sprintf("soonest at W2 = %g, by the clock", statedW2))
	}
	for _, problem := range byProblem(rows) {
		line := []string{
			problem[0].Params.title(),
			winners(problem, alongRun),
			winners(problem, Measures.error),
		}
		if known {
			line = append(line, winners(problem, reaching(secondsOf)))
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}
