// Command solvers compares every solver at an equal budget.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("solvers") }
