package samplers

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// costOf is the gradients that each chain took to reach the aim, or +Inf.
func costOf(m Measures) float64 { return *cmp.Or(m.Cost, new(math.Inf(1))) }

func secondsTaken(m Measures) float64 { return *cmp.Or(m.CostSeconds, new(math.Inf(1))) }

func needed(s overseeds.Spread) string { return strings.ReplaceAll(s.String(), "diverged", "never") }

// heat is one way of running every sampler on every target.
type heat struct{ part, precondition, settings, start string }

func heatOf(r Row) heat {
	return heat{r.Params.Part, r.Params.Precondition, r.Params.Settings, r.Params.Start}
}

func (h heat) String() string {
	where, usual := "Inside PAPAL", sampler.SMC
	if h.part == innerAlone {
		where, usual = "The inner loop alone", sampler.Warm
	}
	words := []string{where, h.shaping()}
	if h.start != string(usual) {
		words = append(words, h.start+" start")
	}
	if h.settings == tunedSettings {
		words = append(words, h.settings)
	}
	return strings.Join(words, ", ")
}

func (h heat) shaping() string {
	switch sampler.Precondition(h.precondition) {
	case sampler.None:
		return "plain"
	case sampler.Auto:
		return "preconditioned"
	}
	return h.precondition
}

// presentPlanted shows the runs on planted games.
func presentPlanted(rows []Row) (shown study.Presentation) {
	scaling := entrants(firstSize(kit.Where(rows, func(r Row) bool { return r.Params.target() == scalingTarget })))
	hard := firstSize(kit.Where(rows, func(r Row) bool { return r.Params.target() != scalingTarget }))
	shown.Figures = slices.Concat([]study.Figure{costsFigure(entrants(hard))}, biasFigures(hard), []study.Figure{dimensionFigure(scaling)})
	shown.Tables = []study.Table{whichTable(entrants(hard)), plantedAdvice(entrants(hard)), exponentsTable(scaling), costsTable(hard), stepsTable(entrants(hard))}
	shown.Claims = claims(scaling, entrants(hard))
	shown.Findings = raceFindings(entrants(hard))
	return shown
}

func atDefaults(rows []Row) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Params.Settings == defaultSettings })
}

// firstSettings keeps the runs at default settings, or else the tuned ones, and says which.
func firstSettings(rows []Row) (kept []Row, which string) {
	if usual := atDefaults(rows); len(entrants(usual)) > 0 {
		return usual, "at default settings"
	}
	return rows, "at tuned settings"
}

// darkness shades a cost, on a logarithmic scale.
func darkness(cost float64) float64 {
	const darkest, lightest = 30, 6000 // gradients
	return math.Log(lightest/cost) / math.Log(lightest/darkest)
}

// costsFigure has a tile for each sampler and target.
func costsFigure(all []Row) study.Figure {
	rows, settings := firstSettings(all)
	figure := study.Figure{
		Name:   "costs",
		Figure: figures.Figure{Columns: 2},
		Caption: "Which sampler? The gradients for each chain until the worst squared bias b² stays below 0.01, " + settings + ": the median " +
			"over the seeds. Fewer is better, and darker. Never means not within the budget. sgld is ula where there are no data.",
	}
	for _, cost := range []float64{100, 300, 1000} {
		figure.Key = append(figure.Key, figures.Tile{Darkness: darkness(cost), Text: fmt.Sprint(cost, " gradients")})
	}
	if len(rows) > 0 {
		figure.Key = append(figure.Key, figures.Tile{Text: fmt.Sprint("never: over ", rows[0].Params.Budget)})
	}
	var samplers, problems []string
	for _, own := range bySampler(rows) {
		samplers = slices.Insert(samplers, 0, own[0].Params.Sampler) // the first is drawn at the top
	}
	for _, problem := range byProblem(rows) {
		problems = append(problems, problem[0].Params.title())
	}
	for _, runs := range overseeds.GroupBy(rows, heatOf) {
		panel := figures.Panel{Title: heatOf(runs[0]).String(), X: figures.Axis{Label: "target:variables", Categories: problems}, Y: figures.Axis{Categories: samplers}}
		for _, cell := range kit.Cells(runs) {
			p, cost := cell[0].Params, kit.Over(cell, costOf).Median
			tile := figures.Tile{Column: slices.Index(problems, p.title()), Row: slices.Index(samplers, p.Sampler), Text: "never"}
			if !math.IsInf(cost, 1) {
				tile.Text = fmt.Sprintf("%.0f", cost)
				tile.Darkness = darkness(cost)
			}
			panel.Tiles = append(panel.Tiles, tile)
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

// biasFigures show the fall of the bias, for each part and each kind of cost.
func biasFigures(rows []Row) (all []study.Figure) {
	runs, settings := firstSettings(entrants(rows))
	for _, part := range overseeds.GroupBy(runs, func(r Row) string { return r.Params.Part }) {
		for _, cost := range part[0].Params.costs() {
			figure := study.Figure{
				Name:   part[0].Params.Part + "-" + cost.name,
				Figure: figures.Figure{Columns: 4},
				Caption: "The worst squared bias against " + cost.label + ", " + settings + ": median and range over the first seeds. " +
					"A run ends soon after it reaches 0.01.",
			}
			for _, problem := range byProblem(part) {
				title := problem[0].Params.title()
				exact := kit.Where(ofSampler(rows, exactName), func(r Row) bool { return r.Params.title() == title })
				for _, runs := range overseeds.GroupBy(problem, heatOf) {
					series := withFloor(kit.Traces(runs, samplerName, traceOf, cost.of, cappedBias), exact)
					figure.Panels = append(figure.Panels, kit.LogPanel(title+", "+heatOf(runs[0]).shaping(), cost.label, "b²", series))
				}
			}
			all = append(all, figure)
		}
	}
	return all
}

// cappedBias keeps a run that blows up from squeezing the others into a corner of the picture.
func cappedBias(at Point) float64 {
	const most = 1e4
	return min(at.error(), most)
}

func costsTable(rows []Row) study.Table {
	t := study.Table{
		Name:   "costs",
		Header: []string{"target", "run", "rank", "sampler", "gradients", "seconds", "last b²"},
		Caption: "The gradients for each chain, and the seconds, until the worst b² stays below 0.01: median and range over the seeds. " +
			"Every evaluation of the target counts, adaptation included. " + overseeds.TieRule,
	}
	for _, problem := range byProblem(rows) {
		title := problem[0].Params.title()
		for _, runs := range overseeds.GroupBy(entrants(problem), heatOf) {
			for _, s := range standings(runs, costOf) {
				seconds, last := kit.InLanguage(needed(kit.Over(s.rows, secondsTaken)), languageOf(s.rows)), kit.Median(s.rows, Measures.error)
				t.Rows = append(t.Rows, []string{title, heatOf(runs[0]).String(), s.rank, s.rows[0].Params.Sampler, needed(s.score), seconds, last})
			}
		}
		if exact := ofSampler(problem, exactName); len(exact) > 0 {
			t.Rows = append(t.Rows, []string{title, "the floor", "-", exactName, "-", "-", kit.Median(exact, Measures.error)})
		}
	}
	return t
}

func plantedAdvice(rows []Row) study.Table {
	t := study.Table{
		Name:   "advice",
		Header: []string{"target", "best when plain", "gradients", "best when preconditioned", "gradients", "the default's gradients", "dearest ÷ cheapest"},
		Caption: "Which sampler to use inside PAPAL, at default settings. Gradients are for each chain, until the worst b² stays " +
			"below 0.01. The default past four coupled variables is chees with a preconditioner. " + overseeds.TieRule,
	}
	inside := kit.Where(atDefaults(rows), func(r Row) bool { return r.Params.Part == insidePAPAL })
	for _, problem := range byProblem(inside) {
		under := func(precondition sampler.Precondition) []Row {
			return kit.Where(problem, func(r Row) bool { return r.Params.Precondition == string(precondition) })
		}
		row := []string{problem[0].Params.title()}
		for _, runs := range [][]Row{under(sampler.None), under(sampler.Auto)} {
			cost := "-"
			if ranked := standings(runs, costOf); len(ranked) > 0 {
				cost = needed(ranked[0].score)
			}
			row = append(row, strings.ReplaceAll(winners(runs, costOf), " (preconditioned)", ""), cost)
		}
		ofDefault := needed(kit.Over(ofSampler(under(sampler.Auto), "chees"), costOf))
		t.Rows = append(t.Rows, append(row, ofDefault, spreadOfCosts(standings(problem, costOf))))
	}
	return t
}

// spreadOfCosts is the greatest median cost over the least. If some sampler never arrives, it is a lower bound.
func spreadOfCosts(ranked []standing) string {
	cheapest, dearest := ranked[0].score.Median, 0.0
	for _, s := range ranked {
		dearest = max(dearest, s.score.Median)
	}
	switch {
	case math.IsInf(cheapest, 1):
		return "-"
	case math.IsInf(dearest, 1):
		return fmt.Sprintf("over %.0f", math.Floor(float64(ranked[0].rows[0].Params.Budget)/cheapest))
	}
	return fmt.Sprintf("%.1f", dearest/cheapest)
}

func stepsTable(rows []Row) study.Table {
	t := study.Table{
		Name:   "tuning",
		Header: []string{"sampler", "tuned step ÷ default", "tuned K", "default cost ÷ tuned", "cases"},
		Caption: "How near the defaults are to the tuned settings inside PAPAL: the median and range over the targets and " +
			"preconditioners on which both reach the aim.",
	}
	for _, own := range bySampler(rows) {
		var factors, innerSteps, gains []float64
		for _, tuned := range kit.Cells(kit.Where(own, func(r Row) bool { return r.Params.Settings == tunedSettings })) {
			p := tuned[0].Params
			p.Settings = defaultSettings
			usual := kit.Where(own, func(r Row) bool { return r.Params == p })
			gain := kit.Over(usual, costOf).Median / kit.Over(tuned, costOf).Median
			if gain > 0 && !math.IsInf(gain, 1) {
				factors = append(factors, tuned[0].Measured.StepFactor)
				innerSteps = append(innerSteps, float64(tuned[0].Measured.InnerSteps))
				gains = append(gains, gain)
			}
		}
		if gains != nil {
			t.Rows = append(t.Rows, []string{
				own[0].Params.Sampler,
				overseeds.Of(factors).String(),
				overseeds.Of(innerSteps).String(),
				overseeds.Of(gains).String(),
				strconv.Itoa(len(gains)),
			})
		}
	}
	return t
}
