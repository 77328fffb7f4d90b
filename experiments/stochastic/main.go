// Command stochastic compares frozen batches with SGLD.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("stochastic") }
