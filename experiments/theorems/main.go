// Command theorems tests the paper's bounds on Algorithm 1 as printed.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("theorems") }
