package main

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"

	"github.com/papal-go/papal/internal/base/kernel"
)

// switchesOff is the processor's feature whose loss leaves the next slower kernels.
var switchesOff = map[string]string{"avx512": "cpu.avx512f=off", "avx2": "cpu.avx2=off"}

// runNextPath runs this command again on the next slower kernels, which are chosen at start-up.
func runNextPath(ctx context.Context) (results []result, err error) {
	feature, ok := switchesOff[kernel.Path()]
	if !ok {
		return nil, nil
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	again := exec.CommandContext(ctx, self, append(os.Args[1:], "--json")...)
	again.Env = append(os.Environ(), "GODEBUG="+os.Getenv("GODEBUG")+","+feature)
	again.Stderr = os.Stderr
	output, err := again.Output()
	if err == nil {
		err = json.Unmarshal(output, &results)
	}
	return results, err
}
