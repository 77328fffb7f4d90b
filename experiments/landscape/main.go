// Command landscape recomputes the paper's Figure 1.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("landscape") }
