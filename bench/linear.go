package main

import (
	"context"
	"fmt"
	"os"

	"github.com/papal-go/papal/internal/output/table"
)

// pairing is one line of linear.py's output. Whole is the seconds of the whole command, of which Seconds may be the solve alone.
type pairing struct {
	Game, Peer     string
	Seconds, Whole float64
	PeerSeconds    float64 `json:"peer_seconds"`
}

// linearGames runs linear.py, and prints each time as a ratio to its peer's.
func linearGames(ctx context.Context, python string) error {
	pairings, err := runScript[pairing](ctx, python, "bench/linear.py", "NumPy and SciPy")
	if err != nil {
		return err
	}
	var rows [][]string
	for _, p := range pairings {
		figure := func(value float64) string { return fmt.Sprintf("%.3g", value) }
		rows = append(rows, []string{p.Game, figure(p.Whole), figure(p.Seconds), p.Peer, figure(p.PeerSeconds), figure(p.Seconds / p.PeerSeconds)})
	}
	return table.Terminal(os.Stdout, []string{"game", "whole seconds", "compared", "peer", "its seconds", "ratio"}, rows)
}
