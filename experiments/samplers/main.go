// Command samplers compares the inner samplers and their starts.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("samplers") }
