package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/solve"
)

// bindSettings gives a command a flag for each setting of each registered solver.
func bindSettings(cmd *cobra.Command, chosen *[]solve.Choice) {
	for _, setting := range solve.AllSettings() {
		d := setting.Describe()
		help := d.Help
		if d.Choices != nil {
			help += "; one of " + strings.Join(d.Choices, ", ")
		}
		flag := cmd.Flags().VarPF(&settingFlag{setting, chosen}, d.Name, "", help)
		if d.Type == "bool" {
			flag.NoOptDefVal = "true"
		}
		if d.Choices != nil {
			complete(cmd, d.Name, func() []string { return d.Choices })
		}
	}
}

type settingFlag struct {
	solve.AnySetting
	chosen *[]solve.Choice
}

// Type is for the help. It is no name of pflag's, so that an error in a value is the setting's own.
func (f *settingFlag) Type() string {
	switch f.Describe().Type {
	case "int":
		return "integer"
	case "float64":
		return "number"
	case "string":
		return "name"
	}
	return "bool"
}

func (f *settingFlag) String() string {
	if text := f.Describe().Default; text != "0" && text != "false" {
		return text
	}
	return ""
}

func (f *settingFlag) Set(text string) error {
	choice, err := f.Parse(text)
	if f.Describe().Name == solve.Particles.Name && choice.String() == "0" {
		return errors.New("it takes a whole number from 1 up")
	}
	*f.chosen = append(*f.chosen, choice)
	return err
}

// seconds is a flag that takes a plain number of seconds, or a duration with units.
type seconds time.Duration

func (s *seconds) String() string { return "" }
func (s *seconds) Type() string   { return "time" }

func (s *seconds) Set(text string) error {
	const most = 1e9 // thirty years, well within a Duration
	value, err := strconv.ParseFloat(text, 64)
	if duration, withUnits := time.ParseDuration(text); withUnits == nil {
		value, err = duration.Seconds(), nil
	}
	if err != nil || !(value >= 0 && value <= most) {
		return fmt.Errorf("%q is not a time; write 30, 1.5s or 2m", text)
	}
	*s = seconds(math.Ceil(value * float64(time.Second)))
	return nil
}
