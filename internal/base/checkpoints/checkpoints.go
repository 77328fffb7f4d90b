// Package checkpoints says when a run is due to be measured. Checkpoints are spaced geometrically, so a long
// run spends a falling share of its time on them.
package checkpoints

import "math"

// Schedule counts in steps or in evaluations.
type Schedule struct {
	Next   float64 // the count of the next checkpoint, at least 1
	Growth float64 // the gap that follows a checkpoint, as a share of its count, plus 1
	// DoubleBelow is a count below which checkpoints double instead.
	DoubleBelow float64
}

// Doubling has checkpoints at first, twice that, four times that, and so on.
func Doubling(first float64) Schedule { return Schedule{Next: first, DoubleBelow: math.Inf(1)} }

// Due reports whether the count has reached a checkpoint since the last call.
func (s *Schedule) Due(count float64) bool {
	due := count >= s.Next
	for count >= s.Next {
		if s.Next < s.DoubleBelow {
			s.Next *= 2
		} else {
			s.Next += 1 + math.Floor(s.Growth*s.Next)
		}
	}
	return due
}
