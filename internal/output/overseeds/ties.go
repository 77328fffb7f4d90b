package overseeds

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// TieRule states the test of [Spread.Ties], for a caption.
const TieRule = "An entrant ties with the leader of its group unless Welch's t-test on the logarithms over the seeds parts them at the 1% level. " +
	"With one seed there is no test."

// tieLevel is below the usual 5%, since a leader is the best of several entrants and so is apt to have been lucky.
const tieLevel = 0.01

// logSample sums up the logarithms of some errors.
type logSample struct{ count, mean, variance float64 }

// logsOf takes sorted values. A failure counts as ten times the worst of the others, which gives it a size.
func logsOf(sorted []float64) logSample {
	const failureFactor, least = 10, 1e-300
	ceiling := math.Inf(1)
	failures := slices.Index(sorted, math.Inf(1))
	if failures > 0 {
		ceiling = failureFactor * sorted[failures-1]
	}
	logs := make([]float64, len(sorted))
	for i, value := range sorted {
		logs[i] = math.Log(max(min(value, ceiling), least))
	}
	mean, variance := stat.MeanVariance(logs, nil)
	return logSample{float64(len(logs)), mean, variance}
}

// Ties reports that the seeds cannot tell two errors apart. See TieRule.
func (s Spread) Ties(other Spread) bool {
	a, b := s.logs, other.logs
	ofA, ofB := a.variance/a.count, b.variance/b.count // the squared standard errors
	const rounding = 1e-20
	if !(ofA+ofB > rounding) { // there is one seed, no scatter, or only failures
		return Number(s.Median) == Number(other.Median)
	}
	freedom := (ofA + ofB) * (ofA + ofB) / (ofA*ofA/(a.count-1) + ofB*ofB/(b.count-1))
	t := math.Abs(a.mean-b.mean) / math.Sqrt(ofA+ofB)
	return 2*distuv.StudentsT{Sigma: 1, Nu: freedom}.Survival(t) > tieLevel
}

// Beats reports an error that is lower than another by more than the seeds' noise.
func (s Spread) Beats(other Spread) bool { return s.Median < other.Median && !s.Ties(other) }

// Groups sorts spreads, which must be in the order of their medians, into ties. Each joins the first group whose leader it ties with, or
// else leads a new one. A group lists positions in sorted.
func Groups(sorted []Spread) (groups [][]int) {
	for i, s := range sorted {
		place := slices.IndexFunc(groups, func(group []int) bool { return s.Ties(sorted[group[0]]) })
		if place < 0 {
			place, groups = len(groups), append(groups, nil)
		}
		groups[place] = append(groups[place], i)
	}
	return groups
}
