package samplers

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// typicalCost is each seed's geometric mean over the targets. A run that never arrived counts as its budget, which flatters it.
func typicalCost(own []Row) overseeds.Spread {
	budget := float64(own[0].Params.Budget)
	return kit.OverSeeds(own, func(m Measures) float64 { return min(costOf(m), budget) })
}

// racers is the runs inside PAPAL of each sampler and preconditioner that has met all the targets, best first.
func racers(all []Row) (ranked [][]Row, ranks []string) {
	rows, _ := firstSettings(kit.Where(all, func(r Row) bool { return r.Params.Part == insidePAPAL }))
	byName := overseeds.GroupBy(rows, func(r Row) string { return r.Params.entrantName() })
	return kit.Ranked(kit.Where(byName, func(own []Row) bool { return len(byProblem(own)) == len(byProblem(rows)) }), typicalCost)
}

func targetsReached(own []Row) int {
	return len(kit.Where(byProblem(own), func(cell []Row) bool { return kit.Over(cell, costOf).Median < math.Inf(1) }))
}

// whichTable is the short answer to the study's question.
func whichTable(rows []Row) study.Table {
	_, settings := firstSettings(rows)
	t := study.Table{
		Name:    "which",
		Printed: true,
		Header:  []string{"rank", "sampler", "gradients", "targets reached", "seconds"},
		Caption: "Which sampler? Inside PAPAL and " + settings + ", the gradients for each chain until the worst b² stays below 0.01: each seed's geometric mean over the targets, " +
			"then the median and range over the seeds. A run that never gets there counts as its budget. " + overseeds.TieRule,
	}
	ranked, ranks := racers(rows)
	for i, own := range ranked {
		seconds := kit.OverSeeds(own, func(m Measures) float64 { return *cmp.Or(m.CostSeconds, &m.Seconds) })
		t.Rows = append(t.Rows, []string{
			ranks[i], own[0].Params.entrantName(), typicalCost(own).String(), fmt.Sprintf("%d of %d", targetsReached(own), len(byProblem(own))),
			kit.InLanguage(overseeds.Number(seconds.Median), languageOf(own)),
		})
	}
	return t
}

func raceFindings(rows []Row) (found []string) {
	ranked, ranks := racers(rows)
	var leaders []string
	for i, own := range ranked {
		if ranks[i] == ranks[0] {
			leaders = append(leaders, own[0].Params.entrantName())
		}
	}
	if leaders == nil {
		return nil
	}
	const best = "On planted targets, first or tied: %s. The first needs typically %.0f gradients for each chain, and reaches %d of %d targets."
	found = append(found, fmt.Sprintf(best, kit.Listed(leaders), typicalCost(ranked[0]).Median, targetsReached(ranked[0]), len(byProblem(ranked[0]))))
	for _, own := range ranked {
		p := own[0].Params
		if p.Sampler == "ula" && p.Precondition == string(sampler.None) {
			const plain = "The paper's sampler, plain ula, needs at least %.0f, and reaches %d."
			found[0] += " " + fmt.Sprintf(plain, typicalCost(own).Median, targetsReached(own))
		}
	}
	return found
}

// budgetFindings speak of the last game, which is the widest of a family.
func budgetFindings(rows []Row) (found []string) {
	problems := byProblem(rows)
	last := problems[len(problems)-1]
	found = append(found, fmt.Sprintf("At an equal budget on %s, the least error along the run is that of %s.", last[0].Params.title(), winners(last, alongRun)))
	floor := kit.Over(ofSampler(last, exactName), Measures.error).Median
	overFloor := func(start sampler.Start) overseeds.Spread {
		var ratios []float64
		for _, cell := range kit.Cells(entrants(last)) {
			if cell[0].Params.Start == string(start) && slices.Contains(papersSamplers, cell[0].Params.Sampler) {
				ratios = append(ratios, kit.Over(cell, Measures.error).Median/floor)
			}
		}
		return overseeds.Of(ratios)
	}
	prior, warm := overFloor(sampler.Prior), overFloor(sampler.Warm)
	if !math.IsNaN(prior.Median + warm.Median) {
		const starts = "There the paper's samplers end with %.1f to %.1f times the W2 of exact draws from the paper's prior start, and %.1f to %.1f times from a warm one."
		found = append(found, fmt.Sprintf(starts, prior.Lo, prior.Hi, warm.Lo, warm.Hi))
	}
	return found
}
