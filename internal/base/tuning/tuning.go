// Package tuning is the one procedure by which every comparison tunes its entrants. A dial is one setting
// that may be tuned, and a position is one of the values that it may take.
package tuning

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Dial is the values of one setting. A position counts from the value at Start, which has position 0.
type Dial struct {
	Name   string
	Values []float64 // in increasing order
	Start  int
	// Unordered marks a few choices. The search tries them all, and none is at an edge.
	Unordered bool
}

func (d Dial) has(position int) bool {
	return d.Start+position >= 0 && d.Start+position < len(d.Values)
}

// Switch is 0, which is off, or 1.
func Switch(name string) Dial { return Dial{Name: name, Values: []float64{0, 1}, Unordered: true} }

// Geometric is start times each power of factor, from least to most.
func Geometric(name string, start, factor, least, most float64) Dial {
	// A limit that is an exact power of the factor is included.
	const rounding = 1e-9
	powersWithin := func(ratio float64) int { return max(0, int(math.Log(ratio)/math.Log(factor)+rounding)) }
	d := Dial{Name: name, Start: powersWithin(start / least)}
	for power := -d.Start; power <= powersWithin(most/start); power++ {
		d.Values = append(d.Values, start*math.Pow(factor, float64(power)))
	}
	return d
}

// Effort is the same for every entrant of a comparison.
type Effort struct {
	Reach  int // the positions that a scan tries on either side of the best
	Trials int // the most runs in all
	// Leaps are greater distances, which are tried once no scan moves. They cross plateaus and ridges.
	Leaps []int
	// Enough, if positive, is a score that cannot be bettered, and so ends the search.
	Enough float64
	// Starts are positions that are tried after the dials' own. The search goes on from the best of them all.
	Starts [][]int
	// LeastGain is the share by which a score must fall to count. It keeps a search from walking along a plateau, or after
	// noise. 0 is usualGain.
	LeastGain float64
}

// Trial is a run at some positions, one for each dial.
type Trial struct {
	Positions []int
	Score     float64 // lower is better, and +Inf is a failure
}

// Outcome is what a search found.
type Outcome struct {
	Best   Trial
	Trials []Trial
	// AtEdge names the settings whose best value is the last that was tried on one side, or the
	// last that there is.
	AtEdge []string
}

// Values is the settings at some positions.
func Values(dials []Dial, positions []int) []float64 {
	values := make([]float64, len(dials))
	for i, dial := range dials {
		values[i] = dial.Values[dial.Start+positions[i]]
	}
	return values
}

// usualGain suits a score with little noise.
const usualGain = 0.02

// Beats reports whether a score takes the place of the best.
func (e Effort) Beats(score, best float64) bool {
	return score < best*(1-cmp.Or(e.LeastGain, usualGain))
}

type search struct {
	Outcome
	dials  []Dial
	effort Effort
	score  func(positions []int) (float64, error)
}

// Search tunes one setting at a time. It tries the Reach next larger and next
// smaller values, and goes on from any that is better. When no setting moves,
// it tries the values that are Leaps away. It ends when those gain nothing
// either, or the trials are spent.
func Search(dials []Dial, effort Effort, score func(positions []int) (float64, error)) (Outcome, error) {
	s := &search{dials: dials, effort: effort, score: score}
	s.Best = Trial{Positions: make([]int, len(dials)), Score: math.Inf(1)}
	if len(dials) == 0 {
		return s.Outcome, nil
	}
	_, err := s.try(s.Best.Positions)
	for i := 0; i < len(effort.Starts) && err == nil; i++ {
		_, err = s.try(effort.Starts[i])
	}
	for before := -1; err == nil && before != len(s.Trials); {
		before = len(s.Trials)
		for i := 0; i < len(dials) && err == nil; i++ {
			err = s.scan(i)
		}
		if err == nil && before == len(s.Trials) {
			err = s.leap()
		}
	}
	for i, dial := range dials {
		enclosed := s.tried(s.beside(i, -1)) && s.tried(s.beside(i, 1))
		if !enclosed && !dial.Unordered && !s.satisfied() {
			s.AtEdge = append(s.AtEdge, dial.Name)
		}
	}
	return s.Outcome, err
}

func (s *search) satisfied() bool { return s.effort.Enough > 0 && s.Best.Score <= s.effort.Enough }

func (s *search) scan(setting int) error {
	// No setting has more choices than this.
	const mostChoices = 32
	reach := s.effort.Reach
	if s.dials[setting].Unordered {
		reach = mostChoices
	}
	for moved := true; moved; {
		moved = false
		for distance := 1; distance <= reach && !moved; distance++ {
			for _, positions := range [][]int{s.beside(setting, distance), s.beside(setting, -distance)} {
				better, err := s.try(positions)
				if err != nil {
					return err
				}
				moved = moved || better
			}
		}
	}
	return nil
}

// leap stops at the first far position that is better.
func (s *search) leap() error {
	for _, distance := range s.effort.Leaps {
		for setting := range s.dials {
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

// beside is the best positions, with one setting moved.
func (s *search) beside(setting, by int) []int {
	positions := slices.Clone(s.Best.Positions)
	positions[setting] += by
	return positions
}

func (s *search) tried(positions []int) bool {
	return slices.ContainsFunc(s.Trials, func(t Trial) bool { return slices.Equal(t.Positions, positions) })
}

func (s *search) try(positions []int) (better bool, err error) {
	for i, dial := range s.dials {
		if !dial.has(positions[i]) {
			return false, nil
		}
	}
	if s.tried(positions) || len(s.Trials) >= s.effort.Trials || s.satisfied() {
		return false, nil
	}
	score, err := s.score(positions)
	if err != nil {
		return false, err
	}
	s.Trials = append(s.Trials, Trial{positions, score})
	better = s.effort.Beats(score, s.Best.Score)
	if better {
		s.Best = Trial{positions, score}
	}
	return better, nil
}

// Describe writes the settings at some positions.
func Describe(dials []Dial, positions []int) string {
	var settings []string
	for i, value := range Values(dials, positions) {
		settings = append(settings, fmt.Sprintf("%s %.3g", dials[i].Name, value))
	}
	return strings.Join(settings, "; ")
}
