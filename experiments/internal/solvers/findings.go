package solvers

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// leaders names the solvers that are first or tied in a class, among those that it admits, and gives the least error.
func (c gameClass) leaders(rows []Row, admits func(solver string) bool) (names []string, least overseeds.Spread) {
	entrants := kit.Where(c.complete(rows), func(own []Row) bool { return isRanked(own[0]) && admits(own[0].Params.Solver) })
	ranked, ranks := kit.Ranked(entrants, classError)
	for i, own := range ranked {
		if ranks[i] == ranks[0] {
			names = append(names, own[0].Params.Solver)
		}
	}
	if len(ranked) == 0 {
		return nil, overseeds.Of(nil)
	}
	return names, classError(ranked[0])
}

func anyone(string) bool { return true }

// samples reports a solver that runs chains, as the paper's does.
func samples(solver string) bool { return solver != "grid" && !strings.HasSuffix(solver, byQuantiles) }

func (c gameClass) errorOf(solver string, rows []Row) overseeds.Spread {
	return classError(kit.Where(applicable(c.rows(rows)), func(r Row) bool { return r.Params.Solver == solver }))
}

func winnersTable(classes []gameClass, rows []Row) study.Table {
	t := study.Table{
		Name:    "winners",
		Header:  []string{"games", "first or tied", "their error", "papal", "papal-paper", defaultEntrant, "floor"},
		Caption: "Which solver? The leaders of each class at an equal budget, and median errors as in the league's table. " + overseeds.TieRule,
	}
	for _, class := range classes {
		names, least := class.leaders(rows, anyone)
		line := []string{class.name, strings.Join(names, ", "), overseeds.Number(least.Median)}
		for _, solver := range t.Header[3:6] {
			line = append(line, overseeds.Number(class.errorOf(solver, rows).Median))
		}
		t.Rows = append(t.Rows, append(line, overseeds.Number(class.floor(rows))))
	}
	return t
}

func findings(classes []gameClass, rows []Row) (found []string) {
	if len(classes) == 1 {
		names, least := classes[0].leaders(rows, anyone)
		return []string{fmt.Sprintf("First or tied: %s, with an error of %s.", kit.Listed(names), overseeds.Number(least.Median))}
	}
	ran := kit.Where(classes, func(c gameClass) bool { return !math.IsNaN(c.errorOf("papal", rows).Median) })
	regularised := kit.Where(ran, func(c gameClass) bool { return c.error != byExploitability })
	unregularised := kit.Where(ran, func(c gameClass) bool { return c.error == byExploitability })
	if len(regularised) > 0 {
		found = append(found, "Among the solvers that sample, on regularised games, "+standingOfPAPAL(regularised, rows, samples)+
			" Each solver was tuned by one search, and another could change that order.")
	}
	if len(unregularised) > 0 {
		found = append(found, "On unregularised games, without refinement, "+standingOfPAPAL(unregularised, rows, anyone))
	}
	return found
}

// standingOfPAPAL sorts classes by where PAPAL stands in them.
func standingOfPAPAL(classes []gameClass, rows []Row, admits func(solver string) bool) string {
	const first, tied, behind = 0, 1, 2
	var where [3][]string
	for _, class := range classes {
		names, _ := class.leaders(rows, admits)
		standing := tied
		if !slices.Contains(names, "papal") {
			standing = behind
		} else if len(names) == 1 {
			standing = first
		}
		where[standing] = append(where[standing], class.name)
	}
	var parts []string
	for standing, words := range [...]string{first: "first on", tied: "tied for first on", behind: "behind on"} {
		if where[standing] != nil {
			parts = append(parts, words+" "+kit.Listed(where[standing]))
		}
	}
	return "PAPAL is " + strings.Join(parts, "; ") + "."
}
