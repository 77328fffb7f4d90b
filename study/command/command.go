// Package command runs a [study.Study] from the command line. Every study gets the same
// flags, a store that resumes, tables and figures, and support for Slurm.
package command

import (
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/study"
	"github.com/papal-go/papal/study/internal/engine"
)

// Register checks a study, and makes it known to Main and to AddTo.
func Register[P, M any](s study.Study[P, M]) error {
	spec, err := newSpec(s)
	if err != nil {
		return err
	}
	return engine.Register(s.Name, func() (*engine.Spec, error) { return spec, nil })
}

// RegisterFunc is Register for a study that is declared when it is used, so that its
// axes can list what the program registers later.
func RegisterFunc[P, M any](name string, declare func() study.Study[P, M]) error {
	return engine.Register(name, func() (*engine.Spec, error) { return newSpec(declare()) })
}

func newSpec[P, M any](s study.Study[P, M]) (*engine.Spec, error) {
	common := pflag.NewFlagSet("", pflag.ContinueOnError)
	new(options).bind(common, "", "")
	for _, axis := range s.Axes {
		if name := flagName(axis.Name); !s.Unlisted && (common.Lookup(name) != nil || name == "help") {
			return nil, fmt.Errorf("study %s: the name of the axis %q is taken", s.Name, axis.Name)
		}
	}
	return engine.NewSpec(s)
}

// Main runs a registered study with the process's arguments, and exits. The status
// is 0, or 1 if a run failed, 2 for a wrong flag, and 130 after Ctrl-C. The
// command also has papal's plot, merge and verify, for this study's folders.
func Main(name string) {
	spec, err := engine.Lookup(name)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(terminal.ExitUsage)
	}
	cmd := studyCommand(spec)
	cmd.AddCommand(folderCommands()...)
	cmd.CompletionOptions.DisableDefaultCmd = true
	os.Exit(terminal.Execute(cmd, os.Args[1:]))
}

// AddTo gives a program the commands run, plot, merge, verify and report, and returns
// run, which has a command for each study.
func AddTo(root *cobra.Command) (run *cobra.Command, err error) {
	run = &cobra.Command{
		Use:     "run STUDY",
		Short:   "Run a study",
		Example: "  papal run gan --quick\n  papal run gan --dim 1,100 --particles 5 --solver papal",
	}
	terminal.Group(run, "study")
	for _, name := range engine.Names() {
		spec, err := engine.Lookup(name)
		if err != nil {
			return nil, err
		}
		if !spec.Unlisted {
			run.AddCommand(studyCommand(spec))
		}
	}
	root.AddCommand(run, reportCommand())
	root.AddCommand(folderCommands()...)
	return run, nil
}

// Bind gives a command the flags that every study has, for a study that is known only
// once the command runs. The function that it returns runs one, by default into results/FOLDER.
func Bind[P, M any](cmd *cobra.Command) func(s study.Study[P, M], folder string) error {
	o := new(options)
	o.bind(cmd.Flags(), "NAME", "the file's")
	return func(s study.Study[P, M], folder string) error {
		spec, err := newSpec(s)
		if err != nil {
			return terminal.Usage(err)
		}
		return o.run(cmd, spec, folder, make([][]string, len(spec.Axes)))
	}
}

func studyCommand(spec *engine.Spec) *cobra.Command {
	cmd := &cobra.Command{Use: spec.Name, Short: spec.Question, Args: terminal.Args(0, 0, "flags only")}
	typed := make([][]string, len(spec.Axes))
	for i, axis := range spec.Axes {
		cmd.Flags().Var(&listFlag{axis.Axis, &typed[i]}, flagName(axis.Name), axisHelp(axis.Axis))
	}
	o := new(options)
	o.bind(cmd.Flags(), spec.Name, strconv.Itoa(spec.Seeds))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return o.run(cmd, spec, spec.Name, typed) }
	return cmd
}

func consoleOf(cmd *cobra.Command) engine.Console {
	return engine.Console{
		Tables:  cmd.OutOrStdout(),
		Status:  terminal.NewStatus(cmd.ErrOrStderr()),
		Command: append([]string{cmd.Root().Name()}, os.Args[1:]...),
	}
}
