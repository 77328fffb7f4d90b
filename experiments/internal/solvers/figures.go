package solvers

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// featured are the solvers of whichFigure. More could not be told apart.
var featured = kit.List(defaultEntrant + ",papal,papal-paper,mfl-ag,l-da,cp-mp,double-oracle")

// whichFigure is the whole league in one picture, with a panel for each kind of error.
func whichFigure(classes []gameClass, rows []Row) study.Figure {
	figure := study.Figure{
		Name: "which",
		Caption: "Which solver? The error on each class of games, at an equal budget and with equal tuning: median and range over the seeds, cut off at ten times the median. Lower is better. " +
			"papal-solve is the command with no flags, which has no budget. The floor is rounding, or the bias of 4,096 exact draws. " +
			"An evenly thinned average can go a little below that.",
	}
	for _, alike := range overseeds.GroupBy(classes, func(c gameClass) yardstick { return c.error }) {
		figure.Panels = append(figure.Panels, whichPanel(alike, rows))
	}
	return figure
}

func whichPanel(classes []gameClass, rows []Row) figures.Panel {
	const othersName = "the best of the other solvers"
	const longestBar = 10 // times the median; one run that blows up must not squeeze the others into a corner
	const width = 0.7     // of a class's place, over which its solvers are spread
	panel := figures.Panel{Title: "regularised games", Y: kit.LogAxis(string(classes[0].error))}
	if classes[0].error == byExploitability {
		panel.Title = "unregularised games"
	}
	entrants := bySolver(kit.Where(applicable(rows), func(r Row) bool { return r.Params.Solver != exactEntrant }))
	isFeatured := func(own []Row) bool {
		return len(entrants) <= len(featured) || slices.Contains(featured, own[0].Params.Solver) || languageOf(own) != ""
	}
	for place, class := range classes {
		panel.X.Categories = append(panel.X.Categories, class.name)
		placed := class.complete(rows)
		shown, others := kit.Where(placed, isFeatured), kit.Where(placed, func(own []Row) bool { return !isFeatured(own) && isRanked(own[0]) })
		others, _ = kit.Ranked(others, classError)
		shown = kit.Where(shown, func(own []Row) bool { return own[0].Params.Solver != exactEntrant })
		for i, own := range slices.Concat(shown, others[:min(1, len(others))]) {
			series := figures.Series{Name: own[0].Params.Solver, Kind: figures.Markers}
			if i == len(shown) {
				series.Name = othersName
			}
			offset := width * ((float64(i)+0.5)/float64(len(shown)+1) - 0.5)
			point := classError(own).At(float64(place) + offset)
			point.Hi = min(point.Hi, longestBar*point.Y)
			series.Points = []figures.Point{point}
			panel.Series = append(panel.Series, series)
		}
		floor := class.floor(rows)
		if !math.IsNaN(floor) {
			line := kit.Level("floor of the measure", floor, float64(place)-0.5, float64(place)+0.5)
			line.Kind = figures.Outline
			panel.Series = append(panel.Series, line)
		}
	}
	return panel
}

// floor is the least error that the class's measure can show. It is NaN if the exact draws were not run.
func (c gameClass) floor(rows []Row) float64 {
	if c.error != byBias {
		return exact
	}
	return classError(kit.Where(c.rows(rows), func(r Row) bool { return r.Params.Solver == exactEntrant })).Median
}

func coordinates(p Params) float64 {
	game, _ := p.game() // it has run, so it can be built
	return float64(game.X.Dim())
}

// sizeFigure takes the rows at the first number of particles, and at all.
func sizeFigure(rows, all []Row) study.Figure {
	figure := study.Figure{
		Name:    "size",
		Caption: "Error at the end of the budget against the size of the problem: median and range over the seeds.",
	}
	add := func(title, label string, own []Row, size func(Params) float64) {
		if len(own) > 0 {
			series := kit.Curves(kit.Where(own, isRanked), solverName, size, relativeError)
			figure.Panels = append(figure.Panels, kit.LogPanel(title, label, "relative error", series))
		}
	}
	fourier := kit.Where(rows, func(r Row) bool { return r.Params.Game == fourierGame })
	add("random Fourier games", "variables a player", fourier, coordinates)
	spheres := kit.Where(rows, func(r Row) bool { return strings.HasPrefix(r.Params.Game, "sphere-") })
	add("random cubics on spheres", "coordinates a player", spheres, coordinates)
	fixedSize := kit.Where(all, func(r Row) bool { return r.Params.Particles > 0 })
	for _, problem := range overseeds.GroupBy(fixedSize, problemName) {
		otherSize := func(r Row) bool { return r.Params.Particles != problem[0].Params.Particles }
		if slices.ContainsFunc(problem, otherSize) {
			add(problemName(problem[0]), "particles", problem, func(p Params) float64 { return float64(p.Particles) })
		}
	}
	return figure
}

// traceFigure has a panel for each game, with the solvers that do best in the class, PAPAL, and any of the user's.
func traceFigure(class gameClass, rows []Row) study.Figure {
	const leaders = 5
	const caption = "The %s games: error against evaluations, on the first seed. It shows the %d best solvers of the class, " +
		"papal, and any that you entered."
	figure := study.Figure{
		Name:    class.name + "-evaluations",
		Figure:  figures.Figure{Columns: 4, SameY: true},
		Caption: fmt.Sprintf(caption, class.name, leaders),
	}
	ranked, _ := kit.Ranked(kit.Where(class.complete(rows), func(own []Row) bool { return isRanked(own[0]) }), classError)
	var shown []Row
	for i, own := range ranked {
		if i < leaders || own[0].Params.Solver == "papal" || languageOf(own) != "" {
			shown = append(shown, own...)
		}
	}
	evaluations, relative := func(at Point) float64 { return float64(at.Evaluations) }, func(at Point) float64 { return at.Relative }
	for _, problem := range overseeds.GroupBy(shown, problemName) {
		series := kit.Traces(problem, solverName, func(m Measures) []Point { return m.Trace }, evaluations, relative)
		if class.error == byBias {
			game := gameClass{games: []string{problem[0].Params.Game}, error: byBias}
			series = kit.WithFloor(series, game.floor(rows))
		}
		figure.Panels = append(figure.Panels, kit.LogPanel(problemName(problem[0]), "evaluations", string(class.error), series))
	}
	return figure
}
