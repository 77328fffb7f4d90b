// Command papal solves continuous two-player zero-sum games, scores strategies, and
// runs and reports on studies. See docs/reference/command-line.md.
package main

import "github.com/papal-go/papal/cmd/cli"

func main() { cli.Main() }
