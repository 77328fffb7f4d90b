package samplers

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// measure is one of the errors at the end of a budget.
type measure struct {
	label string
	cell  func(Measures) *float64
}

func (m measure) of(measured Measures) float64 { return *cmp.Or(m.cell(measured), new(math.NaN())) }

var measures = []measure{
	{"gap", func(m Measures) *float64 { return m.Gap }},
	{"KL", func(m Measures) *float64 { return m.KL }},
	{"W2", func(m Measures) *float64 { return m.W2 }},
	{"b²", func(m Measures) *float64 { return m.Bias }},
}

const measuresMean = "The gap is that of PAPAL's last densities. KL and W2 are means over single coordinates, and b² is the worst squared bias; " +
	"those three are of the averaged strategies. The floor is PAPAL with exact draws in place of its chains."

func chainsOf(p Params) float64 {
	chains, _ := p.size()
	return float64(chains)
}

// withKnownAnswer keeps the runs on the first game or family that has one.
func withKnownAnswer(rows []Row) []Row {
	rows = kit.Where(rows, func(r Row) bool { return r.Params.Game != own.Name && r.Status != study.NotApplicable })
	return kit.Where(rows, func(r Row) bool { return r.Params.target() == rows[0].Params.target() })
}

// measuresFigure has a row of panels against the dimension and one against the particles, where those were swept.
func measuresFigure(all []Row) study.Figure {
	const mostSeries = 8
	figure := study.Figure{
		Name:    "measures",
		Figure:  figures.Figure{Columns: len(measures)},
		Caption: "The errors after an equal budget of gradients, with tuned settings: median and range over the seeds. " + measuresMean,
	}
	rows := withKnownAnswer(all)
	if len(overseeds.GroupBy(rows, func(r Row) string { return r.Params.entrantName() })) > mostSeries {
		rows = kit.Where(rows, isFeatured)
		figure.Caption += " The table has the other samplers."
	}
	if len(rows) == 0 {
		return figure
	}
	widest := atLargestDim(rows)
	sweeps := []struct {
		title, label string
		rows         []Row
		size         func(Params) float64
	}{
		{fmt.Sprintf("M = %v", chainsOf(rows[0].Params)), "variables a player", firstSize(rows), func(p Params) float64 { return float64(p.Dim) }},
		{fmt.Sprint("d = ", widest[0].Params.Dim), "particles", widest, chainsOf},
	}
	for _, sweep := range sweeps {
		if len(overseeds.GroupBy(sweep.rows, func(r Row) float64 { return sweep.size(r.Params) })) < 2 {
			continue
		}
		for _, m := range measures {
			series := kit.Curves(entrants(sweep.rows), Params.entrantName, sweep.size, m.of)
			for _, floor := range kit.Curves(ofSampler(sweep.rows, exactName), samplerName, sweep.size, m.of) {
				series = append(series, figures.Series{Name: "floor of exact draws", Kind: figures.Reference, Points: floor.Points})
			}
			figure.Panels = append(figure.Panels, kit.LogPanel(sweep.title, sweep.label, m.label, series))
		}
	}
	return figure
}

// isFeatured keeps the paper's samplers from its own start, four others, the floor, and any of the user's.
func isFeatured(r Row) bool {
	p := r.Params
	if p.Start == string(sampler.Prior) && slices.Contains(papersSamplers, p.Sampler) {
		return true
	}
	return r.Measured.Language != "" || slices.Contains([]string{"ula", "mala", "chees", "underdamped", exactName}, p.Sampler)
}

func measuresTable(all []Row) study.Table {
	t := study.Table{
		Name:    "measures",
		Header:  []string{"game", "M", "sampler"},
		Caption: "The median errors after an equal budget of gradients, each with its ratio to the floor in brackets. " + measuresMean,
	}
	for _, m := range measures {
		t.Header = append(t.Header, m.label)
	}
	rows := kit.Where(all, func(r Row) bool { return r.Params.Game != own.Name && r.Status != study.NotApplicable })
	for _, problem := range byProblem(rows) {
		for _, sized := range overseeds.GroupBy(problem, func(r Row) float64 { return chainsOf(r.Params) }) {
			exact := ofSampler(sized, exactName)
			for _, cell := range kit.Cells(sized) {
				t.Rows = append(t.Rows, measuresLine(cell, exact))
			}
		}
	}
	return t
}

func measuresLine(cell, exact []Row) []string {
	p := cell[0].Params
	line := []string{p.title(), strconv.Itoa(int(chainsOf(p))), p.entrantName()}
	if p.Sampler == exactName {
		line[2] = "the floor"
	}
	for _, m := range measures {
		text, ratio := kit.Median(cell, m.of), kit.Over(cell, m.of).Median/kit.Over(exact, m.of).Median
		if p.Sampler != exactName && ratio < math.Inf(1) {
			text += fmt.Sprintf(" (%s)", overseeds.Number(ratio))
		}
		line = append(line, text)
	}
	return line
}
