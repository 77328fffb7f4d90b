package terminal

import (
	"slices"
	"strconv"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// acceptScientific lets every whole-number flag of a command, and of those below it, be written as 1e3.
func acceptScientific(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if slices.Contains([]string{"int", "int64", "uint64"}, flag.Value.Type()) {
			flag.Value = wholeValue{flag.Value}
		}
	})
	for _, below := range cmd.Commands() {
		acceptScientific(below)
	}
}

type wholeValue struct{ pflag.Value }

func (v wholeValue) Set(text string) error {
	if whole, err := check.ParseWhole(text); err == nil {
		text = strconv.FormatInt(whole, 10)
	}
	return v.Value.Set(text)
}
