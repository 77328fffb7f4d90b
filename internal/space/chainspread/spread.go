// Package chainspread tells whether persistent chains have forgotten where they began. As Gelman and Rubin (1992) do, it compares
// the variance between the chains with that within each.
package chainspread

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
)

// keptLooks, at steps that grow by a fifth, span the last three quarters of a run.
const keptLooks = 8

// Spread holds the latest looks at some chains.
type Spread struct{ looks []cloud.Cloud }

// Add takes the chains' states. The i-th point must always be the same chain's.
func (s *Spread) Add(states cloud.Cloud) {
	s.looks = append(s.looks, states.Clone())
	s.looks = s.looks[max(0, len(s.looks)-keptLooks):]
}

// CanTell reports that there are enough looks.
func (s *Spread) CanTell() bool { return len(s.looks) == keptLooks && s.looks[0].Len() > 1 }

// Stuck finds a coordinate in which much of the variance lies between the chains.
func (s *Spread) Stuck() (coordinate int, isStuck bool) {
	const allowedShare, allowedErrors = 0.05, 5
	if !s.CanTell() {
		return 0, false
	}
	standardError := math.Sqrt(2 / float64(keptLooks*(keptLooks-1)*(s.looks[0].Len()-1)))
	for k := range s.looks[0].Dim {
		if s.shareBetween(k) > allowedShare+allowedErrors*standardError {
			return k, true
		}
	}
	return 0, false
}

// shareBetween is the correlation between two looks at one chain. Each look is centred, since the density itself may drift.
func (s *Spread) shareBetween(k int) float64 {
	sums, squares := make([]float64, s.looks[0].Len()), 0.0
	for _, look := range s.looks {
		mean := look.Marginal(k).Mean()[0]
		for i := range sums {
			offset := look.Point(i)[k] - mean
			sums[i] += offset
			squares += offset * offset
		}
	}
	products := -squares
	for _, sum := range sums {
		products += sum * sum
	}
	return products / ((keptLooks - 1) * squares)
}
