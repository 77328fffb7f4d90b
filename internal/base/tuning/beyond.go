package tuning

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Beyond continues positive numbers both ways, by their mean ratio.
func Beyond[T int | float64](values []T) (texts []string) {
	// Eight more values either way span several decades. A lone value has no ratio of its own, and gets this one.
	const further, loneRatio = 8, 3.0
	positive := slices.DeleteFunc(slices.Clone(values), func(v T) bool { return v <= 0 })
	if len(positive) == 0 {
		return nil
	}
	least, most, ratio := float64(slices.Min(positive)), float64(slices.Max(positive)), loneRatio
	if most > least {
		ratio = math.Pow(most/least, 1/float64(len(positive)-1))
	}
	for power := 1.0; power <= further; power++ {
		for _, value := range []float64{least / math.Pow(ratio, power), most * math.Pow(ratio, power)} {
			if T(value) > 0 {
				texts = append(texts, fmt.Sprint(T(Rounded(value))))
			}
		}
	}
	return texts
}

// Rounded keeps two digits, for a number that is chosen and then shown.
func Rounded(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(math.Abs(v), 'e', 1, 64), 64)
	return v
}
