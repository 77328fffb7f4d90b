package cli

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/solve"
	"github.com/spf13/cobra"
)

// problemFlags are the flags that give a game.
type problemFlags struct {
	solve.Problem
	file   string
	params []string
}

func (p *problemFlags) bind(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&p.Payoff, "payoff", "", "the `formula` that x1…xm minimise and y1…yn maximise")
	flags.StringVar(&p.file, "payoff-file", "", "a `file` that holds the formula")
	flags.StringArrayVar(&p.params, "param", nil,
		"a `NAME=VALUE` for the formula: c=0.125, a=3,4,5 or A=@file.csv; repeat it")
	flags.StringVar(&p.Game, "game", "", "the `name` of a game in \"papal list\"")
	flags.StringVar(&p.XDomain, "x-domain", "",
		"x's `domain`: real (the default), box:LO:HI, torus:LO:HI, box:0:1,-2:2, simplex:N, sphere:N or ball:N")
	flags.StringVar(&p.YDomain, "y-domain", "", "y's `domain`, likewise")
	complete(cmd, "game", func() []string { return games.Names(games.All()) })
}

func (p *problemFlags) read() (solve.Problem, error) {
	const limit = 1 << 20
	var err error
	p.Params, err = solve.ParseParams(p.params)
	if err != nil {
		return p.Problem, terminal.Usagef("--param %w", err)
	}
	if p.file == "" {
		return p.Problem, nil
	}
	if p.Payoff != "" || p.Game != "" {
		return p.Problem, terminal.Usagef("give exactly one of --payoff, --payoff-file and --game")
	}
	text, err := files.ReadText(p.file, limit)
	if err != nil {
		return p.Problem, terminal.Usagef("--payoff-file: %w", err)
	}
	p.Payoff = strings.TrimRight(text, " \t\n")
	if p.Payoff == "" {
		return p.Problem, terminal.Usagef("--payoff-file: %s is empty", p.file)
	}
	return p.Problem, nil
}

func complete(cmd *cobra.Command, flag string, names func() []string) {
	_ = cmd.RegisterFlagCompletionFunc(
		flag,
		func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return names(), cobra.ShellCompDirectiveNoFileComp
		},
	)
}

func writeJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
