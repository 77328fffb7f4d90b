// Bench measures PAPAL beside NumPy, SciPy, PyTorch and POT, and how its cost grows.
// docs/reference/performance.md has the method and the figures.
package main

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/provenance"
	"github.com/papal-go/papal/internal/output/terminal"
)

func main() {
	var c comparison
	var bestOnly, asJSON bool
	root := &cobra.Command{
		Use: "bench", Short: "Run each workload in Go and in its peer, in turns, and print the ratios",
		Args: terminal.Args(0, 0, "flags only, or one of the commands scaling, large, linear, kernels, limits, wait and search"),
		PersistentPreRunE: func(*cobra.Command, []string) error {
			fmt.Fprintf(os.Stderr, "%s, %s kernels\n", provenance.Processor(), kernel.Path())
			return terminal.Usage(check.Between("--rounds", c.rounds, 1, 1000))
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			results, err := c.run(cmd.Context())
			if err == nil && !bestOnly {
				var slower []result
				slower, err = runNextPath(cmd.Context())
				results = append(results, slower...)
			}
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(os.Stdout).Encode(results)
			}
			return printResults(results)
		},
	}
	root.PersistentFlags().IntVar(&c.rounds, "rounds", 5, "turns for each side")
	root.PersistentFlags().StringVar(&c.python, "python", "/usr/bin/python3", "a Python that has NumPy, SciPy, PyTorch and POT, and perhaps JAX")
	root.Flags().StringSliceVar(&c.only, "only", nil, "the `workloads` to run (default all)")
	root.Flags().BoolVar(&bestOnly, "best-only", false, "leave out the slower kernels that this machine also has")
	root.Flags().BoolVar(&asJSON, "json", false, "print JSON, which has the range of each ratio too")
	root.CompletionOptions.DisableDefaultCmd = true
	add := func(name, short string, run func(*cobra.Command) error) {
		root.AddCommand(&cobra.Command{
			Use:   name,
			Short: short,
			Args:  terminal.Args(0, 0, "flags only"),
			RunE:  func(cmd *cobra.Command, _ []string) error { return run(cmd) },
		})
	}
	add("scaling", "Measure time and memory at ten times M, d, T and B",
		func(cmd *cobra.Command) error { return scaling(cmd.Context(), c.rounds) })
	add("large", "Measure error against seconds on networks and large functions, beside scripts in JAX",
		func(cmd *cobra.Command) error { return largeGames(cmd.Context(), c.python) })
	add("linear", "Measure linear games beside HiGHS, and the cost of many sides and many rows",
		func(cmd *cobra.Command) error { return linearGames(cmd.Context(), c.python) })
	add("kernels", "Measure the vector kernels in processor cycles",
		func(*cobra.Command) error { return kernels(c.rounds) })
	add("limits", "Measure how far awkward games overrun a time limit, and how soon they answer Ctrl-C",
		func(cmd *cobra.Command) error { return overruns(cmd.Context(), c.python, c.rounds) })
	add("wait", "Measure how long a first go run compiles",
		func(cmd *cobra.Command) error { return coldWait(cmd.Context()) })
	add("search", "Find the cheapest settings at which the printed Algorithm 1 solves bump",
		func(cmd *cobra.Command) error { return searchPrinted(cmd.Context()) })
	os.Exit(terminal.Execute(root, os.Args[1:]))
}
