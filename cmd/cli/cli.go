// Package cli is the papal command line: flags in, text out.
//
// A program that registers its own solver, sampler, game or study, and then calls [Main],
// has the whole of it, with those in every list.
package cli

import (
	"fmt"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	_ "github.com/papal-go/papal/experiments" // registers the studies
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/provenance"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/study/command"
)

// Main runs the command line on the process's arguments, and exits.
func Main() {
	root, err := rootCommand()
	if err != nil {
		fmt.Fprintln(os.Stderr, "papal:", err)
		os.Exit(terminal.ExitFailure)
	}
	os.Exit(terminal.Execute(root, os.Args[1:]))
}

func rootCommand() (*cobra.Command, error) {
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
	terminal.Group(root, "command")
	run, err := command.AddTo(root)
	root.AddCommand(new(solveFlags).command(), new(scoreFlags).command(), distanceCommand(), listCommand(run), sweepCommand(), serveCommand())
	return root, err
}

func version() string {
	commit, dirty := provenance.Commit()
	if commit == "unknown" {
		commit = "development build"
	} else if dirty {
		commit += " with changes"
	}
	return fmt.Sprintf("papal version %s (%s, %s/%s, %s kernels)", commit, runtime.Version(), runtime.GOOS,
		runtime.GOARCH, kernel.Path())
}
