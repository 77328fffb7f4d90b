// Package check vets what users give: numbers against their limits, and names against
// a registry. Its errors name the field, and the nearest valid choice.
package check

import (
	"fmt"
	"math"
	"strconv"
)

// MaxCoordinates bounds particles × dimension for one player: 800 MB of positions.
const MaxCoordinates = 100_000_000

// NonNegative refuses a negative, infinite or NaN value.
func NonNegative[T int | int64 | float64](field string, value T) error {
	if v := float64(value); !(v >= 0) || math.IsInf(v, 0) {
		return fmt.Errorf("%s is %v; it must be finite and not negative", field, value)
	}
	return nil
}

// Between refuses a value outside [lo, hi].
func Between[T int | float64](field string, value, lo, hi T) error {
	if !(value >= lo && value <= hi) {
		return fmt.Errorf("%s is %v; it must be between %v and %v", field, value, lo, hi)
	}
	return nil
}

// Particles refuses a count that is negative, or too large to hold in dim dimensions.
func Particles(field string, count, dim int) error {
	if count > MaxCoordinates/max(1, dim) {
		return fmt.Errorf("%s is %d in %d dimensions; particles × dimension is limited to %d", field, count, dim,
			MaxCoordinates)
	}
	return NonNegative(field, count)
}

// ParseWhole reads a whole number, which may be written as 1e6 or 1_000_000.
func ParseWhole(text string) (int64, error) {
	whole, err := strconv.ParseInt(text, 0, 64)
	if err == nil {
		return whole, nil
	}
	number, floatErr := strconv.ParseFloat(text, 64)
	if floatErr != nil || number != math.Trunc(number) || math.Abs(number) >= 1<<63 {
		return 0, err
	}
	return int64(number), nil
}
