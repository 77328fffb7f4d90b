// Package experiments holds the project's studies. Importing it registers them with
// package study/command, which runs them.
package experiments

import (
	"github.com/papal-go/papal/experiments/internal/controls"
	"github.com/papal-go/papal/experiments/internal/convergence"
	"github.com/papal-go/papal/experiments/internal/cycling"
	"github.com/papal-go/papal/experiments/internal/digits"
	"github.com/papal-go/papal/experiments/internal/expensive"
	"github.com/papal-go/papal/experiments/internal/gan"
	"github.com/papal-go/papal/experiments/internal/landscape"
	"github.com/papal-go/papal/experiments/internal/mixture"
	"github.com/papal-go/papal/experiments/internal/samplers"
	"github.com/papal-go/papal/experiments/internal/solvers"
	"github.com/papal-go/papal/experiments/internal/stochastic"
	"github.com/papal-go/papal/experiments/internal/theorems"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/study"
	"github.com/papal-go/papal/study/command"
)

func init() {
	check.BuiltIn(
		command.RegisterFunc("gan", gan.Study),
		command.RegisterFunc("landscape", landscape.Study),
		command.RegisterFunc("controls", controls.Study),
		command.RegisterFunc("samplers", samplers.Study),
		command.RegisterFunc("theorems", theorems.Study),
		command.RegisterFunc("convergence", convergence.Study),
		command.RegisterFunc("cycling", cycling.Study),
		command.RegisterFunc("stochastic", stochastic.Study),
		command.RegisterFunc("solvers", solvers.Study),
		command.RegisterFunc("expensive", expensive.Study),
		command.RegisterFunc("mixture", mixture.Study),
		command.RegisterFunc("digits", digits.Study),
	)
}

// Register is [command.Register].
func Register[P, M any](s study.Study[P, M]) error { return command.Register(s) }

// Main is [command.Main], in a program that has the project's studies.
func Main(name string) { command.Main(name) }
