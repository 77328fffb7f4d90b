// Package experiments holds the project's studies, and runs any [study.Study] as a command.
package experiments

import (
	"errors"
	"fmt"
	"os"

	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/sweep"
	"github.com/papal-go/papal/study"
)

func init() {
	err := errors.Join(
		Register(ganStudy()),
		Register(landscapeStudy()),
		Register(controlsStudy()),
		Register(samplersStudy()),
		Register(convergenceStudy()),
		Register(stochasticStudy()),
		Register(solversStudy()),
		Register(mixtureStudy()),
	)
	if err != nil {
		panic(err)
	}
}

// Register checks a study and makes it known to Main.
func Register[P, M any](s study.Study[P, M]) error {
	spec, err := sweep.NewSpec(s)
	if err != nil {
		return err
	}
	return sweep.Register(spec)
}

// Main runs a registered study with the process's arguments, and exits. The status
// is 0, or 1 if a run failed, 2 for a wrong flag, and 130 after Ctrl-C. The
// command also has papal's plot, merge and verify, for this study's folders.
func Main(name string) {
	spec := sweep.Lookup(name)
	if spec == nil {
		fmt.Fprintf(os.Stderr, "no study named %q is registered\n", name)
		os.Exit(cli.ExitUsage)
	}
	cmd := spec.Command()
	cmd.AddCommand(sweep.FolderCommands()...)
	cmd.CompletionOptions.DisableDefaultCmd = true
	os.Exit(cli.Execute(cmd, os.Args[1:]))
}
