// Package experiments holds the project's studies. Importing it registers them with
// package study/command, which runs them.
package experiments

import (
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/study"
	"github.com/papal-go/papal/study/command"
)

func init() {
	check.BuiltIn(
		command.RegisterFunc("gan", ganStudy),
		command.RegisterFunc("landscape", landscapeStudy),
		command.RegisterFunc("controls", controlsStudy),
		command.RegisterFunc("samplers", samplersStudy),
		command.RegisterFunc("convergence", convergenceStudy),
		command.RegisterFunc("stochastic", stochasticStudy),
		command.RegisterFunc("solvers", solversStudy),
		command.RegisterFunc("mixture", mixtureStudy),
		command.RegisterFunc("digits", digitsStudy),
	)
}

// Register is [command.Register].
func Register[P, M any](s study.Study[P, M]) error { return command.Register(s) }

// Main is [command.Main], in a program that has the project's studies.
func Main(name string) { command.Main(name) }
