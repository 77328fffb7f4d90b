package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core"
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
	if *s.BracketMethod == metrics.Local {
		method = ", by a local search: the true error may be larger"
	}
	if *s.BracketMethod == metrics.Fitted {
		method = fmt.Sprintf(", expected from a fit, with a standard error of %.2g", s.ExploitabilityError)
	}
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
	rows := append([][]string{{"status", statusOf(s)}}, scoreRows(s.Scores, s.Range)...)
	if game.Regularised() {
		switch {
		case s.AnsweredBy == "quantal-response" && s.Status == solve.Converged:
			rows[1][1] = fmt.Sprintf("%.10g", s.Value)
		case s.ValueMethod == string(metrics.Quadrature):
			rows[1][1] = fmt.Sprintf("%.5g, by quadrature", s.Value)
		default: // the particles bear out no more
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
	rows = append(rows, sidesRow(game.Legend))
	order := []core.Player{core.X, core.Y}
	if game.Legend.Of(core.Y).Role == "rows" {
		slices.Reverse(order)
	}
	for _, p := range order {
		rows = append(rows, atomRows(game, p, result.Strategy(p))...)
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

// sidesRow says who minimises.
func sidesRow(legend *core.Legend) []string {
	x, y := legend.Of(core.X).Role, legend.Of(core.Y).Role
	if x == "" {
		return []string{"players", "x minimises, y maximises"}
	}
	return []string{"players", fmt.Sprintf("the %s (x) minimise, the %s (y) maximise", x, y)}
}

// statusOf qualifies "converged" where a reader might take it for more than it is.
func statusOf(s solve.Summary) string {
	// A bracket of a tenth of the value leaves it one digit. One this small a share of the range is narrow even about a value of 0.
	const wide, narrowShare = 0.1, 1e-4
	status := string(s.Status)
	if s.Status != solve.Converged {
		return status
	}
	isSearched := s.MissedMass != nil && *s.MissedMass == solve.MassSearched || s.Gap == nil && !s.Proved()
	if isSearched {
		status += ", by search and not by proof"
	}
	if s.Gap != nil || s.Exploitability == nil {
		return status
	}
	switch width := *s.Exploitability; {
	case width <= wide*math.Abs(s.Value), width <= narrowShare**cmp.Or(s.Range, new(0.0)):
		return status
	case *s.Lower <= 0 && *s.Upper >= 0:
		return status + "; but the bracket does not settle the value's sign"
	default:
		return status + fmt.Sprintf("; but the bracket is %.0f%% of the value", 100*width/math.Abs(s.Value))
	}
}
