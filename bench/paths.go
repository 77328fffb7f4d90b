package main

import (
	"context"
	"os"
	"os/exec"

	"github.com/papal-go/papal/internal/kernel"
)

// switchesOff is the processor's feature whose loss leaves the next slower kernels.
var switchesOff = map[string]string{"avx512": "cpu.avx512f=off", "avx2": "cpu.avx2=off"}

// runNextPath runs this command again on the next slower kernels, which are chosen at start-up.
func runNextPath(ctx context.Context) error {
	feature, ok := switchesOff[kernel.Path()]
	if !ok {
		return nil
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	again := exec.CommandContext(ctx, self, os.Args[1:]...)
	again.Env = append(os.Environ(), "GODEBUG="+os.Getenv("GODEBUG")+","+feature)
	again.Stdout, again.Stderr = os.Stdout, os.Stderr
	return again.Run()
}
