package solve

import (
	"math"
	"strconv"
	"strings"
)

// Preset is a place from which tuning may start. It lists the labels of some positions, such as "sampler ula" and "particles 400".
// A solver takes the nearest position of each dial that it has, and leaves its other dials at their own start.
type Preset []string

func presetOf(positions []Position) (preset Preset) {
	for _, position := range positions {
		preset = append(preset, position.Label)
	}
	return preset
}

// offsets is how far each dial must turn from its start. Of two labels for one dial, the later counts.
func (p Preset) offsets(dials []Dial) []int {
	offsets := make([]int, len(dials))
	for i, dial := range dials {
		whole := dial.widest()
		for _, label := range p {
			if strings.HasPrefix(label, whole.name+" ") {
				offsets[i] = whole.nearest(label) - whole.start
			}
		}
	}
	return offsets
}

// nearest is the position with a label, or else the one whose number is nearest by ratio. It is the start if there is neither.
func (w wholeDial) nearest(label string) int {
	logOf := func(label string) float64 {
		number, _ := strconv.ParseFloat(strings.TrimPrefix(label, w.name+" "), 64)
		return math.Log(number) // −Inf for a word, which is then near nothing
	}
	nearest, least := w.start, math.Inf(1)
	for i, position := range w.positions {
		if position.Label == label {
			return i
		}
		distance := math.Abs(logOf(position.Label) - logOf(label))
		if distance < least {
			nearest, least = i, distance
		}
	}
	return nearest
}
