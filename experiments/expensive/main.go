// Command expensive plots the error of fitted and plain methods against the evaluations of a payoff.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("expensive") }
