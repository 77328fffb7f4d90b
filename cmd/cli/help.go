package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/papal-go/papal/solve"
)

// flagGroup is a section of the help.
type flagGroup struct {
	title string
	names []string
}

// solveGroups puts the common flags first. Each solver's settings follow under its name.
func solveGroups() []flagGroup {
	groups := []flagGroup{
		{"Common flags", strings.Fields("payoff game matrix x-domain y-domain param lambda1 lambda2 tol time-limit out json explain")},
		{"More of the game", strings.Fields("payoff-file x-constraint y-constraint rows labels")},
		{"Method, limits and repeatability", strings.Fields("solver refine init local max-pairs max-evaluations evaluations seed workers help")},
	}
	for _, method := range solve.Methods() {
		group := flagGroup{title: fmt.Sprintf("Settings of %s (%s)", method.Name, method.About)}
		for _, setting := range method.Settings {
			group.names = append(group.names, setting.Describe().Name)
		}
		groups = append(groups, group)
	}
	return groups
}

// groupFlags has a command's help list its flags in solveGroups. A flag is explained in the first group that has it, and only named in later ones.
func groupFlags(cmd *cobra.Command) {
	const width, namesInLine = 120, 8 // both fit a wide terminal
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		out, explained := cmd.OutOrStderr(), map[string]bool{}
		fmt.Fprintf(out, "Usage:\n  %s\n\nExamples:\n%s\n", cmd.UseLine(), cmd.Example)
		for _, group := range solveGroups() {
			own := pflag.NewFlagSet("", pflag.ContinueOnError)
			own.SortFlags = false
			var shared []string
			for _, name := range group.names {
				if explained[name] {
					shared = append(shared, "--"+name)
				} else {
					own.AddFlag(cmd.Flags().Lookup(name))
				}
				explained[name] = true
			}
			fmt.Fprintf(out, "\n%s:\n%s", group.title, own.FlagUsagesWrapped(width))
			for line := range slices.Chunk(shared, namesInLine) {
				fmt.Fprintln(out, "      as above:", strings.Join(line, " "))
			}
		}
		return nil
	})
}
