// Package solve is the front door: a game goes in, and a measured answer comes out.
//
// [Solve] picks whatever settings were left open, runs any registered solver, refines its
// answer, measures it and gives it a status. [Score] measures strategies from any tool.
// They are all that "papal solve" and "papal score" do. Errors and notes name an option in
// backquotes, as in `max-evaluations`, and the command line rewrites such names as its flags.
//
// The package also holds the one registry of solvers. A [Method] declares its settings
// once, and they are then flags, sweep axes and columns.
package solve
