package kit

import (
	"cmp"
	"strings"

	"github.com/papal-go/papal/study"
)

func List(values string) []string { return strings.Split(values, ",") }

// Choice is an axis whose default is all of its values.
func Choice(name, help string, values []string) study.Axis {
	return study.Axis{Name: name, Help: help, Values: values, Choices: values}
}

// Number is a numeric axis. An empty quick means the same values.
func Number(name, help, values, quick string, least, most float64) study.Axis {
	return study.Axis{
		Name:   name,
		Help:   help,
		Values: List(values),
		Quick:  List(cmp.Or(quick, values)),
		Min:    least,
		Max:    most,
	}
}
