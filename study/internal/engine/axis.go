package engine

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/study"
)

// Axis is a study's axis with the type of its parameter.
type Axis struct {
	study.Axis
	kind reflect.Kind
}

// Canonical checks a value and spells it one way, so that 1e-5 and 0.00001 are one run.
func (a Axis) Canonical(value string) (string, error) {
	if a.Choices != nil && !slices.Contains(a.Choices, value) {
		return "", check.Unknown("value", value,
			slices.DeleteFunc(slices.Clone(a.Choices), func(choice string) bool { return choice == "" }))
	}
	if a.kind != reflect.String {
		number, err := strconv.ParseFloat(value, 64)
		whole, bounded := a.kind != reflect.Float64, a.Min != 0 || a.Max != 0
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) || bounded && (number < a.Min || number > a.Max) ||
			whole && (number != math.Trunc(number) || math.Abs(number) > 1<<53) {
			return "", fmt.Errorf("%.60q is not valid; it takes %s", value, a.describe())
		}
		value = strconv.FormatFloat(number+0, 'g', -1, 64)
		if whole || number == 0 {
			value = strconv.FormatInt(int64(number), 10)
		}
	}
	if a.Check != nil {
		return value, a.Check(value)
	}
	return value, nil
}

func (a Axis) describe() string {
	kind, format := "numbers", byte('g')
	if a.kind != reflect.Float64 {
		kind, format = "whole numbers", 'f'
	}
	if a.Min == 0 && a.Max == 0 {
		return kind
	}
	return fmt.Sprintf("%s from %s to %s", kind, strconv.FormatFloat(a.Min, format, -1, 64),
		strconv.FormatFloat(a.Max, format, -1, 64))
}
