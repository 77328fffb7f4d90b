// Package tuning is the one procedure by which every comparison tunes its entrants.
package tuning

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Ladder is the values of one setting, as rungs that are numbered from its start, 0.
type Ladder struct {
	Name string
	// Value is false past either end. A ladder with no ends is widened as far as that helps.
	Value func(rung int) (value float64, ok bool)
	// Unordered marks a few choices, of which a scan tries all, and none is at an edge.
	Unordered bool
}

// Switch is 0, which is off, or 1.
func Switch(name string) Ladder {
	value := func(rung int) (float64, bool) { return float64(rung), rung == 0 || rung == 1 }
	return Ladder{Name: name, Value: value, Unordered: true}
}

// Geometric is start·factor^rung, from least to most.
func Geometric(name string, start, factor, least, most float64) Ladder {
	const rounding = 1e-9
	return Ladder{Name: name, Value: func(rung int) (float64, bool) {
		value := start * math.Pow(factor, float64(rung))
		return value, value >= least*(1-rounding) && value <= most*(1+rounding)
	}}
}

// Effort is the same for every entrant of a comparison.
type Effort struct {
	Reach  int // the rungs that a scan tries on either side of the best
	Trials int // the most runs in all
	// Leaps are greater distances, which are tried once no scan moves. They cross plateaus and ridges.
	Leaps []int
	// Enough, if positive, is a score that cannot be bettered, and so ends the search.
	Enough float64
}

// Trial is a run at some rungs, one for each ladder.
type Trial struct {
	Rungs []int
	Score float64 // lower is better, and +Inf is a failure
}

// Outcome is what a search found.
type Outcome struct {
	Best   Trial
	Trials []Trial
	// AtEdge names the settings whose best value is the last that was tried on one side, or the
	// last that there is.
	AtEdge []string
}

// Values is the settings at some rungs.
func Values(ladders []Ladder, rungs []int) []float64 {
	values := make([]float64, len(ladders))
	for i, ladder := range ladders {
		values[i], _ = ladder.Value(rungs[i])
	}
	return values
}

// leastGain is the share by which a score must fall to count. It keeps a search from walking
// along a plateau.
const leastGain = 0.02

// Beats reports whether a score takes the place of the best.
func Beats(score, best float64) bool { return score < best*(1-leastGain) }

type search struct {
	Outcome
	ladders []Ladder
	effort  Effort
	score   func(rungs []int) (float64, error)
}

// Search scans one setting at a time round the best so far. While the best is at the edge of a
// scan, the scan is widened that way. It goes round the settings until none moves, or the
// trials are spent.
func Search(ladders []Ladder, effort Effort, score func(rungs []int) (float64, error)) (Outcome, error) {
	s := &search{ladders: ladders, effort: effort, score: score}
	s.Best = Trial{Rungs: make([]int, len(ladders)), Score: math.Inf(1)}
	if len(ladders) == 0 {
		return s.Outcome, nil
	}
	_, err := s.try(s.Best.Rungs)
	for before := -1; err == nil && before != len(s.Trials); {
		before = len(s.Trials)
		for i := 0; i < len(ladders) && err == nil; i++ {
			err = s.scan(i)
		}
		if err == nil && before == len(s.Trials) {
			err = s.leap()
		}
	}
	for i, ladder := range ladders {
		enclosed := s.tried(s.beside(i, -1)) && s.tried(s.beside(i, 1))
		if !enclosed && !ladder.Unordered && !s.satisfied() {
			s.AtEdge = append(s.AtEdge, ladder.Name)
		}
	}
	return s.Outcome, err
}

func (s *search) satisfied() bool { return s.effort.Enough > 0 && s.Best.Score <= s.effort.Enough }

func (s *search) scan(setting int) error {
	const mostChoices = 32
	reach := s.effort.Reach
	if s.ladders[setting].Unordered {
		reach = mostChoices
	}
	for moved := true; moved; {
		moved = false
		for distance := 1; distance <= reach && !moved; distance++ {
			for _, rungs := range [][]int{s.beside(setting, distance), s.beside(setting, -distance)} {
				better, err := s.try(rungs)
				if err != nil {
					return err
				}
				moved = moved || better
			}
		}
	}
	return nil
}

// leap stops at the first far rung that is better.
func (s *search) leap() error {
	for _, distance := range s.effort.Leaps {
		for setting := range s.ladders {
			for _, by := range []int{distance, -distance} {
				better, err := s.try(s.beside(setting, by))
				if better || err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// beside is the best rungs, with one setting moved.
func (s *search) beside(setting, by int) []int {
	rungs := slices.Clone(s.Best.Rungs)
	rungs[setting] += by
	return rungs
}

func (s *search) tried(rungs []int) bool {
	return slices.ContainsFunc(s.Trials, func(t Trial) bool { return slices.Equal(t.Rungs, rungs) })
}

func (s *search) try(rungs []int) (better bool, err error) {
	for i, ladder := range s.ladders {
		if _, ok := ladder.Value(rungs[i]); !ok {
			return false, nil
		}
	}
	if s.tried(rungs) || len(s.Trials) >= s.effort.Trials || s.satisfied() {
		return false, nil
	}
	score, err := s.score(rungs)
	if err != nil {
		return false, err
	}
	s.Trials = append(s.Trials, Trial{rungs, score})
	better = Beats(score, s.Best.Score)
	if better {
		s.Best = Trial{rungs, score}
	}
	return better, nil
}

// Describe writes the settings at some rungs.
func Describe(ladders []Ladder, rungs []int) string {
	var settings []string
	for i, value := range Values(ladders, rungs) {
		settings = append(settings, fmt.Sprintf("%s %.3g", ladders[i].Name, value))
	}
	return strings.Join(settings, "; ")
}
