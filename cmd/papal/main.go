// Command papal solves continuous two-player zero-sum games, scores strategies, and
// runs and reports on studies. See docs/command-line.md.
package main

import (
	"fmt"
	"os"
	"runtime"

	_ "github.com/papal-go/papal/experiments" // registers the studies
	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/provenance"
	"github.com/papal-go/papal/internal/sweep"
	"github.com/spf13/cobra"
)

func main() { os.Exit(cli.Execute(rootCommand(), os.Args[1:])) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "papal",
		Short: "Find mixed Nash equilibria of continuous two-player zero-sum games",
		Example: `  papal solve --payoff '2*x^2+2*x*y^2+y-5*x*y' --x-domain box:-1:1 --y-domain box:-1:1 --out out
  papal list
  papal run gan --quick`,
		Version: "set below, only when it is asked for",
	}
	cobra.AddTemplateFunc("version", version)
	root.SetVersionTemplate("{{version}}\n")
	cli.Group(root, "command")
	root.AddCommand(solveCommand(), scoreCommand(), distanceCommand(), listCommand(), runCommand(), sweepCommand(), reportCommand())
	root.AddCommand(sweep.FolderCommands()...)
	return root
}

func version() string {
	commit, dirty := provenance.Commit()
	if commit == "unknown" {
		commit = "development build"
	} else if dirty {
		commit += " with changes"
	}
	return fmt.Sprintf("papal version %s (%s, %s/%s, %s kernels)", commit, runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.Path())
}

func runCommand() *cobra.Command {
	run := &cobra.Command{Use: "run STUDY", Short: "Run a study", Example: "  papal run gan --quick\n  papal run gan --dim 1,100 --particles 5 --solver papal"}
	cli.Group(run, "study")
	for _, spec := range sweep.Registered() {
		run.AddCommand(spec.Command())
	}
	return run
}
