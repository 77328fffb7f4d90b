package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"

	"github.com/papal-go/papal/internal/output/table"
)

// standing is one line of large.py's output.
type standing struct {
	Game, Method   string
	Seconds, Error float64
}

// largeGames runs large.py on this checkout's program and package, and prints error against seconds.
func largeGames(ctx context.Context, python string) error {
	dir, err := buildProgram(ctx)
	defer os.RemoveAll(dir)
	if err != nil {
		return err
	}
	command := exec.CommandContext(ctx, python, "bench/large.py")
	command.Env, command.Stderr = checkoutEnvironment(dir), os.Stderr
	out, err := command.Output()
	if err != nil {
		return fmt.Errorf("%s did not run bench/large.py, which needs NumPy and JAX: %w", python, err)
	}
	var rows [][]string
	for lines := json.NewDecoder(bytes.NewReader(out)); lines.More(); {
		var s standing
		if err := lines.Decode(&s); err != nil {
			return err
		}
		rows = append(rows, []string{s.Game, s.Method, fmt.Sprintf("%.1f", s.Seconds), fmt.Sprintf("%.3g", s.Error)})
	}
	return table.Terminal(os.Stdout, []string{"game", "method", "seconds", "error"}, rows)
}
