package main

import (
	"context"
	"fmt"
	"os"

	"github.com/papal-go/papal/internal/output/table"
)

// standing is one line of large.py's output.
type standing struct {
	Game, Method   string
	Seconds, Error float64
}

// largeGames runs large.py on this checkout's program and package, and prints error against seconds.
func largeGames(ctx context.Context, python string) error {
	standings, err := runScript[standing](ctx, python, "bench/large.py", "NumPy and JAX")
	if err != nil {
		return err
	}
	var rows [][]string
	for _, s := range standings {
		rows = append(rows, []string{s.Game, s.Method, fmt.Sprintf("%.1f", s.Seconds), fmt.Sprintf("%.3g", s.Error)})
	}
	return table.Terminal(os.Stdout, []string{"game", "method", "seconds", "error"}, rows)
}
