// Package solve is the front door: a game goes in, and a measured answer comes out.
//
// [Solve] finds the facts of a game, follows a plan of stages that suits them, keeps the best answer, measures it and gives it a
// status. Its summary says which stage answered. [Explain] gives the plan alone, and [Score] measures strategies from any tool.
// They are all that "papal solve" and "papal score" do. Errors and notes name an option in
// backquotes, as in `max-evaluations`, and the command line rewrites such names as its flags.
//
// The package also holds the one registry of solvers. A [Method] declares its settings
// once, and they are then flags, sweep axes and columns.
//
// To read the code, begin with plan.go. Each stage is in a file named stage_*.go, loop.go runs them, and judge.go measures their answers.
package solve
