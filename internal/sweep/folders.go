package sweep

import (
	"github.com/papal-go/papal/internal/check"
	"github.com/papal-go/papal/internal/cli"
	"github.com/spf13/cobra"
)

// FolderCommands are the commands that work on results folders: plot, merge and verify.
func FolderCommands() []*cobra.Command {
	plot := &cobra.Command{
		Use: "plot DIR", Short: "Redraw a results folder's figures and tables, without solving anything",
		Example: "  papal plot results/gan", Args: cli.Args(1, 1, "one results folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return eachFolder(args[0], func(dir string) error { return redraw(cmd.OutOrStdout(), dir) })
		},
	}

	var out string
	merge := &cobra.Command{
		Use: "merge --out DIR DIR...", Short: "Join the results folders of one study, such as its shards",
		Example: "  papal merge --out results/gan shard-1 shard-2", Args: cli.Args(1, maxRuns, "the folders to join"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if out == "" {
				return cli.Usagef("merge needs --out DIR")
			}
			return mergeFolders(cmd, out, args)
		},
	}
	merge.Flags().StringVar(&out, "out", "", "the `folder` to write")

	var v verification
	verify := &cobra.Command{
		Use: "verify DIR", Short: "Run a sample of a folder's runs again, and report any that differ",
		Example: "  papal verify results/gan --sample 20", Args: cli.Args(1, 1, "one results folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := check.Between("--sample", v.sample, 1, maxRuns); err != nil {
				return cli.Usage(err)
			}
			if err := check.NonNegative("--tol", v.tolerance); err != nil {
				return cli.Usage(err)
			}
			return eachFolder(args[0], func(dir string) error { return v.run(cmd.Context(), cmd.OutOrStdout(), dir) })
		},
	}
	verify.Flags().IntVar(&v.sample, "sample", 8, "how many runs")
	verify.Flags().Float64Var(&v.tolerance, "tol", 1e-6, "the relative difference allowed in a measured number")
	verify.Flags().Uint64Var(&v.seed, "seed", 1, "which sample")
	return []*cobra.Command{plot, merge, verify, taskCommand()}
}
