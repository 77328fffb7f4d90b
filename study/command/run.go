package command

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/study/internal/engine"
	"github.com/papal-go/papal/study/internal/slurm"
	"github.com/spf13/cobra"
)

// run sweeps a study. typed has the values given for each axis, or nil.
func (o options) run(cmd *cobra.Command, spec *engine.Spec, folder string, typed [][]string) error {
	if err := o.check(cmd.Flags()); err != nil {
		return terminal.Usage(err)
	}
	grid, err := o.grid(spec, typed)
	if err != nil {
		return terminal.Usage(err)
	}
	sweep, err := o.newSweep(spec, grid, folder, consoleOf(cmd))
	if err != nil {
		return terminal.Usage(err)
	}
	if err := o.checkFolder(spec); err != nil {
		return err
	}
	todo, err := sweep.Missing()
	switch {
	case err != nil:
		return err
	case o.dryRun:
		for _, run := range todo {
			fmt.Fprintln(cmd.OutOrStdout(), sweep.Describe(run))
		}
		return nil
	case o.onSlurm && len(todo) > 0:
		o.cluster.CPUs, o.cluster.MemoryMiB = o.Workers, o.MemoryMiB
		return slurm.Submit(cmd.Context(), sweep, todo, o.cluster)
	}
	if err := sweep.Execute(cmd.Context(), todo); err != nil {
		return err
	}
	return sweep.Finish(cmd.Context())
}

// partialResults takes a run that would otherwise replace fuller results.
const partialResults = "results-partial"

// newSweep chooses the folder, unless --out has named it.
func (o *options) newSweep(
	spec *engine.Spec,
	grid engine.Grid,
	folder string,
	console engine.Console,
) (*engine.Sweep, error) {
	o.Spare = o.Out == ""
	o.Out = cmp.Or(o.Out, filepath.Join("results", folder))
	sweep, err := engine.NewSweep(spec, grid, o.Options, console)
	if err != nil || !o.Spare || !sweep.WouldReplaceFuller() {
		return sweep, err
	}
	fuller := o.Out
	o.Out = filepath.Join(partialResults, folder)
	console.Status.Note("%s holds fuller results, so these go to %s; --out %[1]s would replace them", fuller, o.Out)
	return engine.NewSweep(spec, grid, o.Options, console)
}

func (o options) grid(spec *engine.Spec, typed [][]string) (engine.Grid, error) {
	chosen, err := adjusted(spec, typed)
	if err != nil {
		return engine.Grid{}, err
	}
	seeds := spec.Seeds
	if o.quick {
		seeds = 1
	}
	for i, axis := range spec.Axes {
		if chosen[i] == nil && o.quick {
			chosen[i] = axis.Quick
		}
		if chosen[i] == nil {
			chosen[i] = axis.Values
		}
	}
	grid, err := spec.NewGrid(chosen, cmp.Or(o.seeds, seeds))
	if wrong, ok := errors.AsType[*engine.AxisError](err); ok {
		err = fmt.Errorf("--%s: %w", flagName(wrong.Axis), wrong.Err)
	}
	return grid, err
}

func adjusted(spec *engine.Spec, typed [][]string) ([][]string, error) {
	byName := map[string][]string{}
	for i, axis := range spec.Axes {
		if typed[i] != nil {
			byName[axis.Name] = typed[i]
		}
	}
	if spec.Adjust != nil {
		if err := spec.Adjust(byName); err != nil {
			return nil, err
		}
	}
	chosen := make([][]string, len(typed))
	for i, axis := range spec.Axes {
		chosen[i] = byName[axis.Name]
	}
	return chosen, nil
}

// checkFolder refuses, before any work, a folder that cannot be written or must not be.
func (o options) checkFolder(spec *engine.Spec) error {
	earlier, err := engine.ReadManifest(o.Out)
	switch {
	case errors.Is(err, engine.ErrNewerFormat):
		return err
	case err == nil && earlier.Study != spec.Name:
		return terminal.Usagef("--out: %s holds the results of %s; choose another folder", o.Out, earlier.Study)
	case o.dryRun:
		return nil
	}
	if err := files.CheckDir(o.Out); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	return nil
}
