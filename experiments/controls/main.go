// Command controls runs Figure 2's game with WFR-DA free to move its particles.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("controls") }
