package solve

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/papal-go/papal/internal/base/check"
)

// Scalar is the type of a setting's value.
type Scalar interface{ int | float64 | bool | string }

// Setting declares one option of a solver. Solvers may share one.
type Setting[T Scalar] struct {
	Name     string // its flag, such as "inner-steps"; its column has underscores
	Help     string
	Default  T               // unless the solver proposes another
	Min, Max float64         // the valid range of a number, unless both are 0
	Choices  func() []string // the valid values of a string; nil allows any
	// ZeroIsOpen makes a zero mean "not given", for a setting that cannot be zero.
	ZeroIsOpen bool
}

// AnySetting is a [Setting] of any type, for code that handles settings as text.
type AnySetting interface {
	Describe() Description
	// Parse reads and checks a value.
	Parse(text string) (Choice, error)

	fallback() any
	vet(Choice) (given bool, err error)
}

// Description is a setting with its type and default as text.
type Description struct {
	Name, Help string
	Type       string // "int", "float64", "bool" or "string"
	Default    string
	Choices    []string
	ZeroIsOpen bool
}

// Choice is a value for a setting. [Setting.Is] and [Setting.Parse] make one.
type Choice struct {
	name  string
	value any // a Scalar
}

// String is the value, spelled one way.
func (c Choice) String() string { return fmt.Sprint(c.value) }

// Is chooses a value, for Options.Settings.
func (s Setting[T]) Is(value T) Choice { return Choice{s.Name, value} }

// Get is the value in a setup: the one given, or else the one proposed, or else the default.
func (s Setting[T]) Get(setup *Setup) T {
	if value, ok := setup.values[s.Name].(T); ok {
		return value
	}
	return s.Default
}

// Given reports whether the setup has a value, so that Propose would do nothing.
func (s Setting[T]) Given(setup *Setup) bool {
	_, given := setup.values[s.Name]
	return given
}

// Propose gives the setting a value unless the user has given one, and returns
// the value in force. A solver uses it for a default that depends on the game,
// and the summary then reports that value.
func (s Setting[T]) Propose(setup *Setup, value T) T {
	if !s.Given(setup) {
		s.Set(setup, value)
	}
	return s.Get(setup)
}

// Set replaces the value.
func (s Setting[T]) Set(setup *Setup, value T) { setup.set(s.Is(value)) }

// Describe implements AnySetting.
func (s Setting[T]) Describe() Description {
	d := Description{Name: s.Name, Help: s.Help, ZeroIsOpen: s.ZeroIsOpen}
	d.Type, d.Default = fmt.Sprintf("%T", s.Default), fmt.Sprint(s.Default)
	if s.Choices != nil {
		d.Choices = s.Choices()
	}
	return d
}

// Parse implements AnySetting. A whole number may be written as 1e3.
func (s Setting[T]) Parse(text string) (choice Choice, err error) {
	choice.name = s.Name
	switch any(s.Default).(type) {
	case int:
		var whole int64
		whole, err = check.ParseWhole(text)
		choice.value = int(whole)
	case float64:
		choice.value, err = strconv.ParseFloat(text, 64)
	case bool:
		choice.value, err = strconv.ParseBool(text)
	default:
		choice.value = text
	}
	if err != nil {
		return choice, s.refuse(text)
	}
	_, err = s.vet(choice)
	return choice, err
}

func (s Setting[T]) fallback() any { return s.Default }

func (s Setting[T]) vet(choice Choice) (given bool, err error) {
	var zero T
	value, ok := choice.value.(T)
	if ok && value == zero && s.ZeroIsOpen {
		return false, nil
	}
	switch v := choice.value.(type) {
	case int:
		ok = ok && s.allows(float64(v))
	case float64:
		ok = ok && s.allows(v)
	case string:
		if s.Choices != nil && !slices.Contains(s.Choices(), v) {
			return false, check.Unknown(s.Name, v, s.Choices())
		}
	}
	if !ok {
		return false, s.refuse(choice.String())
	}
	return true, nil
}

func (s Setting[T]) limited() bool { return s.Min != 0 || s.Max != 0 }

func (s Setting[T]) allows(v float64) bool {
	return math.Abs(v) <= math.MaxFloat64 && (!s.limited() || v >= s.Min && v <= s.Max)
}

func (s Setting[T]) refuse(text string) error {
	kind, format := "finite numbers", byte('g')
	switch any(s.Default).(type) {
	case int:
		kind, format = "whole numbers", 'f'
	case bool:
		kind = "true and false"
	case string:
		kind = "text"
	}
	if s.limited() {
		kind += " from " + strconv.FormatFloat(s.Min, format, -1, 64)
		if math.IsInf(s.Max, 1) {
			kind += " up"
		} else {
			kind += " to " + strconv.FormatFloat(s.Max, format, -1, 64)
		}
	}
	return fmt.Errorf("%.60q is not valid; it is limited to %s", text, kind)
}
