// Command convergence measures PAPAL's rate and floor beside the paper's bound.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("convergence") }
