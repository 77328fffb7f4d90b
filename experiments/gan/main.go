// Command gan recomputes the paper's Figure 2.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("gan") }
