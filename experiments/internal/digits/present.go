package digits

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/experiments/internal/cheap"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/neural"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/internal/space/digitdata"
	"github.com/papal-go/papal/study"
)

type Row = study.Row[Params, Measures]

func digitsW2(m Measures) float64 { return m.W2 }

// neighboursOf is NaN in a folder that is older than the column.
func neighboursOf(m Measures) float64 { return *cmp.Or(m.Neighbours, new(math.NaN())) }

func digitsOf(rows []Row, solvers ...string) []Row {
	return kit.Where(rows, func(r Row) bool { return slices.Contains(solvers, r.Params.Solver) })
}

func isReference(r Row) bool {
	return slices.Contains(referenceNames(), r.Params.Solver)
}

func present(all []Row) (shown study.Presentation) {
	rows := kit.Where(all, func(r Row) bool {
		return r.Params.Particles == all[0].Params.Particles && r.Params.Budget == all[0].Params.Budget
	})
	sheets := study.Figure{
		Name:    "sheets",
		Figure:  figures.Figure{Columns: 5},
		Caption: "The first hundred samples of each solver's first seed, not picked, beside real digits. " + digitdata.Credit,
	}
	for _, r := range rows {
		samples := countsOf(r.Measured.Images, sampleImage)
		if samples.Len() == 0 || r.Params.Solver == gaussianName { // the other twelve fill three rows
			continue
		}
		panel := digitSheet(fmt.Sprintf("%s: W2 %s", r.Params.Solver, overseeds.Number(r.Measured.W2)), samples)
		if r.Params.Solver == freshName {
			panel.Title = "real digits: W2 " + overseeds.Number(r.Measured.W2)
			sheets.Panels = slices.Insert(sheets.Panels, 0, panel)
			continue
		}
		sheets.Panels = append(sheets.Panels, panel)
		if !isReference(r) {
			write := func(w io.Writer) error { return cloudfile.Write(w, "p", samples, false) }
			shown.Files = append(shown.Files, study.File{Name: "samples-" + r.Params.Solver + ".csv", Write: write})
		}
	}
	shown.Figures = []study.Figure{sheets, digitsProgress(rows)}
	for _, r := range digitsOf(rows, "papal") {
		if len(r.Measured.Images) > 0 {
			shown.Figures = append(shown.Figures, insideFigure(r.Measured.Images))
			shown.Files = append(shown.Files, trainingFilm(r.Measured.Images))
		}
	}
	shown.Tables = []study.Table{digitsSummary(rows), digitsTunings(rows)}
	shown.Claims, shown.Findings = digitsClaims(rows), digitsFindings(rows)
	return shown
}

func insideFigure(images []digitsImage) study.Figure {
	const reach = 5 // a unit's largest weights, times 16
	return study.Figure{
		Name: "inside",
		Caption: "Left: rows of PAPAL's samples, each over a row of the nearest training images. Right: its critic's " +
			"first hundred units, as weights on the pixels, from negative (white) to positive (dark).",
		Figure: figures.Figure{Panels: []figures.Panel{
			digitSheet("samples over their nearest", besideNearest(countsOf(images, sampleImage))),
			sheet("the critic's units", countsOf(images, unitImage), -reach, reach),
		}},
	}
}

func trainingFilm(images []digitsImage) study.File {
	var frames []figures.Figure
	ofFrames := kit.Where(images, func(image digitsImage) bool { return image.Kind == frameImage })
	for _, step := range overseeds.GroupBy(ofFrames, func(image digitsImage) int { return image.Step }) {
		panel := digitSheet(fmt.Sprint("papal, step ", step[0].Step), countsOf(step, frameImage))
		frames = append(frames, figures.Figure{Panels: []figures.Panel{panel}})
	}
	return study.File{Name: "training.gif", Write: func(w io.Writer) error { return figures.Animate(w, frames) }}
}

func digitsProgress(rows []Row) study.Figure {
	figure := study.Figure{
		Name:    "w2",
		Caption: "W2 from 500 samples to the held-out images during training: median and range over the seeds. Weights alone need each payoff once. The right panel is the end of the left.",
	}
	series := kit.Traces(
		rows,
		func(p Params) string { return p.Solver },
		func(m Measures) []neural.Checkpoint { return m.Trace },
		func(at neural.Checkpoint) float64 { return float64(at.Evaluations) },
		func(at neural.Checkpoint) float64 { return at.W2 },
	)
	if len(series) == 0 {
		return figure
	}
	budget := float64(rows[0].Params.Budget)
	for _, from := range []float64{budget / 2000, budget / 8} {
		panel := figures.Panel{X: kit.LogAxis("evaluations"), Y: figures.Axis{Label: "W2"}}
		for _, s := range series {
			s.Points = kit.Where(s.Points, func(at figures.Point) bool { return at.X >= from })
			panel.Series = append(panel.Series, s)
		}
		fresh := kit.Over(rows, func(m Measures) float64 { return m.FreshW2 }).Median
		gaussian := kit.Over(rows, func(m Measures) float64 { return m.GaussianW2 }).Median
		panel.Series = append(panel.Series, kit.Level("fresh sample", fresh, from, budget))
		panel.Series = append(panel.Series, kit.Level("fitted Gaussian", gaussian, from, budget))
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

// digitsRanking sorts the solvers by W2.
func digitsRanking(rows []Row) (solvers [][]Row, ranks []string) {
	solvers = kit.Cells(kit.Where(rows, func(r Row) bool { return !isReference(r) }))
	return kit.Ranked(solvers, func(own []Row) overseeds.Spread { return kit.Over(own, digitsW2) })
}

func digitsSummary(rows []Row) study.Table {
	t := study.Table{
		Name:   "summary",
		Header: []string{"rank", "solver", "W2", "W2 ÷ fresh", "neighbour test", "classes", "rarest class", "novelty", "seconds"},
		Caption: "500 samples against the 599 held-out digits: median and range over the seeds. " + overseeds.TieRule + " A sample's class is that " +
			"of its nearest training image, and an even share is 0.1. Novelty is the median distance to the training set, over that of the held-out images; copies have 0. " +
			"The neighbour test is how often an image's nearest neighbour, among the samples and 500 held-out digits, is of its own kind; 0.5 is ideal.",
	}
	solvers, ranks := digitsRanking(rows)
	for i, own := range append(solvers, kit.Cells(kit.Where(rows, isReference))...) {
		rank := "-"
		if i < len(ranks) {
			rank = ranks[i]
		}
		t.Rows = append(t.Rows, []string{
			rank, own[0].Params.Solver, kit.Over(own, digitsW2).String(),
			kit.Median(own, func(m Measures) float64 { return m.W2 / m.FreshW2 }),
			kit.Over(own, neighboursOf).String(),
			kit.Median(own, func(m Measures) float64 { return float64(m.Classes) }),
			kit.Median(own, func(m Measures) float64 { return m.RarestShare }),
			kit.Median(own, func(m Measures) float64 { return m.Novelty }),
			kit.Median(own, func(m Measures) float64 { return m.Seconds }),
		})
	}
	return t
}

func digitsTunings(rows []Row) study.Table {
	t := study.Table{
		Name:   "tuning",
		Header: []string{"solver", "settings", "at an edge", "W2 one position away ÷ the best"},
		Caption: fmt.Sprintf(
			"Each solver had up to %d trials at 1/%d of the budget, judged on the training images. The last column is how much it depends on its "+
				"step sizes: the worst trial with one of them a position from the best, which is a factor of 2, or of 10 for weights.",
			neuralEffort.Trials,
			neural.TuningShare,
		),
	}
	for _, own := range kit.Cells(kit.Where(rows, func(r Row) bool { return r.Finished() && !isReference(r) })) {
		m := own[0].Measured
		sensitivity := overseeds.Number(*cmp.Or(m.Sensitivity, new(math.NaN())))
		t.Rows = append(t.Rows, []string{own[0].Params.Solver, m.Tuning, m.AtEdge, sensitivity})
	}
	return t
}

func digitsClaims(rows []Row) []study.Claim {
	papal, moving, fixed := digitsOf(rows, "papal"), digitsOf(rows, "wfr-da"), digitsOf(rows, neural.WeightsOnly)
	ofPAPAL, ofMoving, ofFixed := kit.Over(papal, digitsW2), kit.Over(moving, digitsW2), kit.Over(fixed, digitsW2)
	rivals := digitsOf(rows, "l-da", "mfl-ag", "wfr-da")
	const (
		movingWins   = "On real data in 64 dimensions, moving particles beat reweighted ones."
		againstFixed = "W2 to held-out digits is %v for PAPAL and %v for WFR-DA with transport, against %v with weights alone. " +
			"The claim holds if both are lower on every seed."
		papalWins   = "On real data, PAPAL beats the rivals that also move their particles."
		againstBest = "W2 to held-out digits is %v for PAPAL and %v for the best of them, %s. " +
			"The claim holds if PAPAL's is lower, and no tie."
	)
	measured := fmt.Sprintf(againstFixed, ofPAPAL, ofMoving, ofFixed)
	first := kit.ClaimOn(movingWins, measured, max(ofPAPAL.Hi, ofMoving.Hi) < ofFixed.Lo, papal, moving, fixed)
	best, _ := digitsRanking(rivals)
	if len(best) == 0 {
		return []study.Claim{first}
	}
	ofBest := kit.Over(best[0], digitsW2)
	measured = fmt.Sprintf(againstBest, ofPAPAL, ofBest, best[0][0].Params.Solver)
	behind := [][]Row{papal, digitsOf(rivals, "l-da"), digitsOf(rivals, "mfl-ag"), moving}
	if ofPAPAL.Ties(ofBest) {
		measured += " It is a tie."
	}
	return []study.Claim{first, kit.ClaimOn(papalWins, measured, ofPAPAL.Beats(ofBest), behind...), realismClaim(rows)}
}

// realismClaim rests on the neighbour test, since the cheap generators can match the W2 of real digits.
func realismClaim(rows []Row) study.Claim {
	const (
		statement = "PAPAL's digits are harder to tell from real ones than those of cheap generators are."
		finding   = "A nearest-neighbour test, where 0.5 is ideal, has the accuracy %v on PAPAL's samples and %v on real digits. The best cheap " +
			"generator is %s, with %v. The claim holds if PAPAL is nearer to 0.5 on every seed than that is on any."
	)
	flaw := func(own []Row) overseeds.Spread {
		return kit.Over(own, func(m Measures) float64 { return math.Abs(neighboursOf(m) - 0.5) })
	}
	papal := digitsOf(rows, "papal")
	rivals, _ := kit.Ranked(kit.Cells(digitsOf(rows, cheap.Names()...)), flaw)
	if len(rivals) < len(cheap.Names()) || math.IsNaN(flaw(papal).Median) {
		return kit.Unestablished(statement, "Some of the runs that it needs were not made.")
	}
	best := rivals[0]
	measured := fmt.Sprintf(finding, kit.Over(papal, neighboursOf), kit.Over(digitsOf(rows, freshName), neighboursOf),
		best[0].Params.Solver, kit.Over(best, neighboursOf))
	return kit.ClaimOn(statement, measured, flaw(papal).Hi < flaw(best).Lo, append(rivals, papal)...)
}

func digitsFindings(rows []Row) []string {
	neighbours := func(own []Row) overseeds.Spread { return kit.Over(own, neighboursOf) }
	papal := digitsOf(rows, "papal")
	cheapest, _ := kit.Ranked(kit.Cells(digitsOf(rows, cheap.Names()...)), neighbours)
	if len(papal) == 0 || len(cheapest) == 0 {
		return nil
	}
	solvers, _ := digitsRanking(rows)
	var tied []string
	for _, own := range solvers {
		if own[0].Params.Solver != "papal" && kit.Over(own, digitsW2).Ties(kit.Over(papal, digitsW2)) {
			tied = append(tied, own[0].Params.Solver)
		}
	}
	const finding = "In a nearest-neighbour test, where 0.5 is ideal, PAPAL's tuned digits score %v, and the best generator that needs no game, %s, %v. " +
		"By W2, PAPAL ties with %s."
	return []string{fmt.Sprintf(finding, neighbours(papal), cheapest[0][0].Params.Solver, neighbours(cheapest[0]), kit.Listed(tied))}
}
