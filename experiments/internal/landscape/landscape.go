// Package landscape recomputes the paper's Figure 1: particles that find the minima of a landscape.
package landscape

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Solver    string `col:"solver"`
	Particles int    `col:"particles"`
}

type Measures struct {
	Distance float64     `col:"distance"`
	Modes    int         `col:"modes"`
	Seconds  float64     `col:"seconds"`
	Atoms    []planeAtom `col:"atoms"`
}

type planeAtom struct {
	X1     float32 `col:"x1"`
	X2     float32 `col:"x2"`
	Weight float32 `col:"weight"`
}

type Row = study.Row[Params, Measures]

func Study() study.Study[Params, Measures] {
	return study.Study[Params, Measures]{
		Name:     "landscape",
		Question: "The paper's Figure 1: do particles find minima that reweighting can only select?",
		Axes: []study.Axis{
			kit.Choice("solver", "the solvers", kit.List("papal,wfr-da")),
			kit.Number("particles", "n", "50", "", 1, 100_000),
		},
		Run:     run,
		Present: present,
	}
}

func run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	game, minima := games.Landscape()
	var solver core.Solver = kit.WeightDriven(p.Particles)
	if p.Solver == "papal" {
		// The paper gives none of these; docs/guides/reproduction.md has our reading of it.
		const steps, innerSteps, stepSize = 30, 200, 1e-4
		solver = kit.AsPublished(p.Particles, steps, innerSteps, stepSize)
	} else {
		game.Lambda1, game.Lambda2 = 0, 0 // WFR-DA solves the unregularised game
	}
	result, err := solver.Solve(ctx, game, core.Options{Seed: env.Seed, Workers: env.Workers})
	if err != nil {
		return m, err
	}
	m.Distance, m.Modes = kit.Coverage(result.X, minima, 0.05)
	m.Seconds = result.Elapsed.Seconds()
	for i := range result.X.Len() {
		m.Atoms = append(m.Atoms,
			planeAtom{float32(result.X.Point(i)[0]), float32(result.X.Point(i)[1]), float32(result.X.Weight(i))})
	}
	return m, nil
}

func present(rows []Row) study.Presentation {
	distance := func(m Measures) float64 { return m.Distance }
	modes := func(m Measures) float64 { return float64(m.Modes) }
	summary := study.Table{
		Name: "summary",
		Caption: "Weighted RMS distance to the nearest minimum, and minima that hold 5% of the mass: median and " +
			"range over the seeds.",
		Header: []string{"solver", "n", "distance", "modes"},
	}
	for _, cell := range kit.Cells(rows) {
		summary.Rows = append(summary.Rows, []string{
			cell[0].Params.Solver,
			strconv.Itoa(cell[0].Params.Particles),
			kit.Over(cell, distance).String(),
			kit.Over(cell, modes).String(),
		})
	}
	shown := study.Presentation{Tables: []study.Table{summary}}
	first := kit.Where(rows, func(r Row) bool { return r.Params.Particles == rows[0].Params.Particles })
	shown.Figures = []study.Figure{
		landscapeFigure(kit.Where(first, func(r Row) bool { return r.Seed == rows[0].Seed })),
	}

	papal := kit.Where(first, func(r Row) bool { return r.Params.Solver == "papal" })
	rival := kit.Where(first, func(r Row) bool { return r.Params.Solver == "wfr-da" })
	measured := fmt.Sprintf(
		"PAPAL's particles end at a distance of %v from the nearest minimum, and hold %v of the three minima. Reweighted ones end at %v, and hold %v. "+
			"The claim needs PAPAL to hold all three, and to be nearer, on every seed.",
		kit.Over(papal, distance),
		kit.Over(papal, modes),
		kit.Over(rival, distance),
		kit.Over(rival, modes),
	)
	holds := kit.Over(papal, modes).Lo == 3 && kit.Over(papal, distance).Hi < kit.Over(rival, distance).Lo
	const statement = "Moving particles find every minimum; reweighting only selects those that began near one."
	shown.Claims = []study.Claim{kit.ClaimOn(statement, measured, holds, papal, rival)}
	return shown
}

func landscapeFigure(rows []Row) study.Figure {
	// The heat map has so many cells a side, and reaches twice as far as the minima.
	const side, reach = 400, 2.0
	game, minima := games.Landscape()
	heat := &figures.Heat{Side: side}
	for i := range side * side {
		x := []float64{reach * (float64(2*(i%side)+1)/side - 1), reach * (float64(2*(i/side)+1)/side - 1)}
		heat.Values = append(heat.Values, math.Sqrt(game.Payoff.Value(x, nil)-game.Payoff.Value(minima.Point(0), nil)))
	}
	marks := figures.Series{Name: "minima", Kind: figures.Landmarks}
	for k := range minima.Len() {
		marks.Points = append(marks.Points, figures.Point{X: minima.Point(k)[0], Y: minima.Point(k)[1]})
	}
	panel := func(title string, dots ...figures.Dots) figures.Panel {
		x := figures.Axis{Label: "x1", Min: -reach, Max: reach}
		y := figures.Axis{Label: "x2", Min: -reach, Max: reach}
		return figures.Panel{Title: title, X: x, Y: y, Dots: dots, Series: []figures.Series{marks}}
	}
	landscape := panel("Landscape (darker is lower)")
	landscape.Heat, landscape.Series = heat, nil
	figure := study.Figure{
		Name:   "figure1",
		Figure: figures.Figure{Columns: 2, Panels: []figures.Panel{landscape}},
		Caption: "The first seed. A marker's area shows its weight. The initial particles are WFR-DA's; PAPAL draws " +
			"its own from the same N(0, I) at every step.",
	}
	for _, solver := range []string{"wfr-da", "papal"} {
		for _, r := range kit.Where(rows, func(r Row) bool { return r.Params.Solver == solver }) {
			dots := figures.Dots{Name: "particles (area shows weight)"}
			for _, atom := range r.Measured.Atoms {
				dots.X = append(dots.X, float64(atom.X1))
				dots.Y = append(dots.Y, float64(atom.X2))
				dots.Weights = append(dots.Weights, float64(atom.Weight))
			}
			if solver == "papal" {
				figure.Panels = append(figure.Panels, panel("Particle-based solution (papal)", dots))
				continue
			}
			initial := figures.Dots{Name: dots.Name, X: dots.X, Y: dots.Y} // its particles never move
			figure.Panels = append(figure.Panels, panel("Initialisation", initial),
				panel("Weight-driven solution (wfr-da)", dots))
		}
	}
	return figure
}
