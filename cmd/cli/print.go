package cli

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
)

func scoreRows(s solve.Scores, payoffRange *float64) [][]string {
	rows := [][]string{{"value", fmt.Sprintf("%.6g", s.Value)}}
	if s.Exploitability != nil {
		rows = bracketRows(s, payoffRange)
	}
	if s.Noise > 0 {
		rows = append(rows, []string{"noise", fmt.Sprintf("%g, from call to call", s.Noise)})
	}
	return rows
}

// bracketRows shows as many digits as the bracket bears out.
func bracketRows(s solve.Scores, payoffRange *float64) [][]string {
	size := max(math.Abs(*s.Lower), math.Abs(*s.Upper))
	resolution := math.Pow(10, math.Floor(math.Log10(max(*s.Exploitability, 1e-11*size, 1e-300)))-1)
	show := func(v float64, round func(float64) float64) string {
		return strconv.FormatFloat(round(v/resolution)*resolution+0, 'g', 13, 64)
	}
	exploitability := fmt.Sprintf("%.3g", *s.Exploitability)
	if payoffRange != nil && *payoffRange > 0 {
		exploitability += fmt.Sprintf(" (%.2g of the payoff's range)", *s.Exploitability / *payoffRange)
	}
	method := ", by search: the true error may be larger"
	if s.Proved() {
		method = fmt.Sprintf(", proved; the best responses found give %.3g", *s.ExploitabilityFound)
	}
	return [][]string{
		{"value", show(s.Value, math.Round)},
		{"bracket", show(*s.Lower, math.Floor) + " to " + show(*s.Upper, math.Ceil)},
		{"exploitability", exploitability + method},
	}
}

func printResult(w io.Writer, result solve.Result) error {
	s, game := result.Summary, result.Game
	rows := append([][]string{{"status", string(s.Status)}}, scoreRows(s.Scores, s.Range)...)
	if game.Regularised() {
		switch {
		case s.ValueMethod == string(metrics.Quadrature):
			rows[1][1] = fmt.Sprintf("%.5g, by quadrature", s.Value)
		case s.Exploitability == nil: // the particles bear out no more
			rows[1][1] = fmt.Sprintf("%.3g", s.Value)
		}
		rows = append(rows, []string{"lambda1, lambda2", fmt.Sprintf("%g, %g", game.Lambda1, game.Lambda2)})
	}
	if s.Gap != nil {
		rows = append(rows, []string{"gap", fmt.Sprintf("%.3g ± %.1g, by %s", *s.Gap, *s.GapError, s.GapMethod)})
	}
	if s.MissedMass != nil {
		rows = append(rows, []string{"missed mass", string(*s.MissedMass)})
	}
	for _, p := range []core.Player{core.X, core.Y} {
		rows = append(rows, atomRows(game.Domain(p), p, result.Strategy(p))...)
	}
	rows = append(rows, []string{"answered by", answerer(s)})
	rows = append(rows, formRows(s.Forms)...)
	if series := s.Interpolant; series != nil {
		const fitted = "of degree %d, within %.1g of the payoff at %.2g pairs"
		rows = append(rows, []string{"interpolant", fmt.Sprintf(fitted, series.Degree, series.Error, float64(series.Pairs))})
	}
	rows = append(rows, []string{"work", fmt.Sprintf("%.2g evaluations, %.2g pairs in all, %.1f s", float64(s.Evaluations), float64(s.Pairs), s.Seconds)})
	if err := table.Terminal(w, nil, rows); err != nil {
		return err
	}
	printRoute(w, s.Route)
	if s.Reason == "" {
		return nil
	}
	_, err := fmt.Fprintf(w, "%s: %s.\n", s.Status, s.Reason)
	return err
}

// formRows says how a payoff that was split into terms was kept.
func formRows(forms []core.Kept) (rows [][]string) {
	for _, ofPlayer := range overseeds.GroupBy(forms, func(k core.Kept) string { return k.Player }) {
		var counts []string
		for _, kept := range ofPlayer {
			if kept.Over != nil {
				counts = append(counts, fmt.Sprint(kept.Terms, " ", kept.Form))
			}
		}
		if counts != nil {
			rows = append(rows, []string{"terms for " + ofPlayer[0].Player, strings.Join(counts, ", ")})
		}
	}
	return rows
}

// atomRows lists the heaviest atoms, or for a cloud its heaviest clusters.
func atomRows(domain cloud.Domain, p core.Player, c cloud.Cloud) (rows [][]string) {
	// These keep the table within a screen. A strategy with more than sparse atoms is shown by its clusters.
	const shown, sparse, shownCoordinates = 6, 60, 6
	radius, word, digits := 0.0, "at", 6
	label := fmt.Sprintf("%v (%d atoms)", p, c.Len())
	if c.Len() == 1 {
		label = fmt.Sprintf("%v (1 atom)", p)
	} else if c.Len() > sparse {
		radius, word, digits = 0.1, "near", 3
	}
	clusters, rest := c.Thin(4096, 1).Cluster(domain, radius), 1.0
	for i := range min(shown, clusters.Len()) {
		var coordinates []string
		for _, v := range clusters.Point(i)[:min(c.Dim, shownCoordinates)] {
			coordinates = append(coordinates, strconv.FormatFloat(v, 'g', digits, 64))
		}
		if c.Dim > shownCoordinates {
			coordinates = append(coordinates, "…")
		}
		rows = append(rows, []string{
			label,
			fmt.Sprintf("%.*f %s %s", digits-1, clusters.Weights[i], word, strings.Join(coordinates, ", ")),
		})
		label, rest = "", rest-clusters.Weights[i]
	}
	if clusters.Len() > shown {
		rows = append(rows, []string{"", fmt.Sprintf("%.*f elsewhere", digits-1, rest)})
	}
	return rows
}
