package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// coldWait times the main job's compilation with an empty cache. It must run in a checkout.
func coldWait(ctx context.Context) error {
	dir, err := os.MkdirTemp("", "papal-wait")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	build := exec.CommandContext(ctx, "go", "build", "-o", filepath.Join(dir, "gan"), "./experiments/gan")
	build.Env = append(os.Environ(), "GOCACHE="+filepath.Join(dir, "cache"))
	build.Stderr = os.Stderr
	started := time.Now()
	if err := build.Run(); err != nil {
		return err
	}
	fmt.Printf("a cold build of experiments/gan takes %.0f s\n", time.Since(started).Seconds())
	return nil
}
