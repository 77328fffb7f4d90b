package overseeds

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// TieRule states the test of [Spread.Ties], for a caption.
const TieRule = "An entrant ties with the leader of its group unless Welch's t-test on the logarithms over the seeds parts them at the 1% level. " +
	"Medians within 5% always tie. With one seed there is no other test."

// tieLevel is below the usual 5%, since a leader is the best of several entrants and so is apt to have been lucky.
const tieLevel = 0.01

// leastRatio keeps the test from parting costs that are read off checkpoints, which may not scatter at all.
const leastRatio = 1.05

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
	if max(s.Median, other.Median) <= leastRatio*min(s.Median, other.Median) {
		return true
	}
	a, b := s.logs, other.logs
	ofA, ofB := a.variance/a.count, b.variance/b.count // the squared standard errors
	const rounding = 1e-20
	if !(ofA+ofB > rounding) { // there is one seed, no scatter, or only failures
		return false
	}
	freedom := (ofA + ofB) * (ofA + ofB) / (ofA*ofA/(a.count-1) + ofB*ofB/(b.count-1))
	t := math.Abs(a.mean-b.mean) / math.Sqrt(ofA+ofB)
	return 2*distuv.StudentsT{Sigma: 1, Nu: freedom}.Survival(t) > tieLevel
}

// Beats reports an error that is lower than another by more than the seeds' noise.
func (s Spread) Beats(other Spread) bool { return s.Median < other.Median && !s.Ties(other) }

// Groups parts spreads, which must be in the order of their medians, into ties. Each joins the group before it if it ties with that
// group's leader. So an erratic entrant never ranks above one with a better median. A group lists positions in sorted.
func Groups(sorted []Spread) (groups [][]int) {
	for i, s := range sorted {
		if i == 0 || !s.Ties(sorted[groups[len(groups)-1][0]]) {
			groups = append(groups, nil)
		}
		last := len(groups) - 1
		groups[last] = append(groups[last], i)
	}
	return groups
}
