package solve

import (
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/tuning"
)

// Dial is one setting that may be tuned, as a list of the values to try. Each
// value is a [Position].
type Dial []Position

// Position is one value of a Dial: a label, and the function that sets it.
type Position struct {
	Label string
	Set   func(*Setup)

	whole *wholeDial // nil for one that was made by hand
}

// wholeDial is all the values that tuning may try for a Dial, which may be
// more than it lists.
type wholeDial struct {
	name      string
	positions Dial
	start     int
	unordered bool
}

// Dial offers some values of the setting for tuning. [Method.Tune] starts from the middle one, and may go
// on to the setting's other choices, or past the least and the greatest number within its limits.
func (s Setting[T]) Dial(values ...T) Dial {
	if len(values) == 0 {
		return nil
	}
	all, unordered := s.widen(values)
	start := slices.Index(all, values[len(values)/2])
	whole := &wholeDial{name: s.Name, positions: s.positions(all, nil), start: start, unordered: unordered}
	return s.positions(values, whole)
}

func (s Setting[T]) positions(values []T, whole *wholeDial) Dial {
	dial := make(Dial, len(values))
	for i, value := range values {
		dial[i] = Position{fmt.Sprint(s.Name, " ", value), func(setup *Setup) { s.Set(setup, value) }, whole}
	}
	return dial
}

// widen adds the valid values that the given ones lead on to.
func (s Setting[T]) widen(values []T) (all []T, unordered bool) {
	var texts []string
	switch given := any(values).(type) {
	case []bool:
		texts, unordered = []string{"false", "true"}, true
	case []string:
		texts, unordered = s.Describe().Choices, true
	case []int:
		texts = tuning.Beyond(given)
	case []float64:
		texts = tuning.Beyond(given)
	}
	all = slices.Clone(values)
	for _, text := range texts {
		choice, err := s.Parse(text)
		if err == nil && !slices.Contains(all, choice.value.(T)) {
			all = append(all, choice.value.(T))
		}
	}
	switch numbers := any(all).(type) {
	case []int:
		slices.Sort(numbers)
	case []float64:
		slices.Sort(numbers)
	}
	return all, unordered
}

// span is the values start·factor^k, from least to most.
type span struct {
	start, factor, least, most float64
	// open starts from 0, which leaves the setting to the solver, and stands next to start.
	open bool
}

// dial offers the start alone, and may be widened to the whole span.
func (r span) dial(name string, set func(setup *Setup, value float64)) Dial {
	steps := tuning.Geometric(name, r.start, r.factor, r.least, r.most)
	values, whole := steps.Values, &wholeDial{name: name, start: steps.Start}
	if r.open {
		values = slices.Insert(values, steps.Start, 0)
	}
	for _, value := range values {
		if value != math.Round(value) {
			value = rounded(value)
		}
		position := Position{fmt.Sprint(name, " ", value), func(setup *Setup) { set(setup, value) }, whole}
		whole.positions = append(whole.positions, position)
	}
	return Dial{whole.positions[whole.start]}
}

func spanOf[T int | float64](setting Setting[T], r span) Dial {
	return r.dial(setting.Name, func(s *Setup, value float64) { setting.Set(s, T(value)) })
}

// withNeighbours offers the positions on either side of the start too.
func (d Dial) withNeighbours() Dial {
	whole := d[0].whole
	return whole.positions[max(0, whole.start-1):min(len(whole.positions), whole.start+2)]
}

// widest is the dial as far as it may be widened. One that was made or joined by hand stays as it is.
func (d Dial) widest() wholeDial {
	whole := d[0].whole
	if whole != nil && !slices.ContainsFunc(d, func(p Position) bool { return p.whole != whole }) {
		return *whole
	}
	return wholeDial{name: d[0].Label, positions: d, start: len(d) / 2, unordered: true}
}

// forSearch leaves the values 0, since the search needs only their number.
func (w wholeDial) forSearch() tuning.Dial {
	return tuning.Dial{Name: w.name, Values: make([]float64, len(w.positions)), Start: w.start, Unordered: w.unordered}
}
