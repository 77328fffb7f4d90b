package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

//go:embed peers.py
var peersSource string

// python is peers.py on one thread, waiting for requests.
type python struct {
	process  *exec.Cmd
	requests io.WriteCloser
	replies  *json.Decoder
	versions string
}

type request struct {
	Function string      `json:"function"`
	Seed     uint64      `json:"seed"`
	Inputs   [][]float64 `json:"inputs"`
}

// withoutAVX512 takes from the peers the instructions that our slower kernels go without.
func withoutAVX512() []string {
	if !strings.Contains(os.Getenv("GODEBUG"), switchesOff["avx512"]) {
		return nil
	}
	return []string{
		"OPENBLAS_CORETYPE=Haswell",
		"NPY_DISABLE_CPU_FEATURES=AVX512F AVX512CD AVX512_SKX AVX512_CLX AVX512_CNL AVX512_ICL",
		"XLA_FLAGS=--xla_cpu_max_isa=AVX2",
		"ATEN_CPU_CAPABILITY=avx2",
	}
}

// buildProgram builds this checkout's papal in a new folder, which the caller removes.
func buildProgram(ctx context.Context) (dir string, err error) {
	dir, err = os.MkdirTemp("", "papal-bench")
	if err != nil {
		return "", err
	}
	out, err := exec.CommandContext(ctx, "go", "build", "-o", dir, "./cmd/papal").CombinedOutput()
	if err != nil {
		return dir, fmt.Errorf("%w: %s", err, out)
	}
	return dir, nil
}

// checkoutEnvironment has Python use this checkout's package, and the program in a folder.
func checkoutEnvironment(dir string) []string {
	return append(os.Environ(), "PAPAL_PROGRAM="+filepath.Join(dir, "papal"), "PYTHONPATH=python/src", "PYTHONDONTWRITEBYTECODE=1")
}

// runScript runs a script on this checkout's program and package, and decodes each line that it prints.
func runScript[Line any](ctx context.Context, python, script, needs string) (lines []Line, err error) {
	dir, err := buildProgram(ctx)
	defer os.RemoveAll(dir)
	if err != nil {
		return nil, err
	}
	command := exec.CommandContext(ctx, python, script)
	command.Env, command.Stderr = checkoutEnvironment(dir), os.Stderr
	out, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s did not run %s, which needs %s: %w", python, script, needs, err)
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var line Line
		err = decoder.Decode(&line)
		if err != nil {
			return nil, err
		}
		lines = append(lines, line)
	}
	return lines, nil
}

func startPython(ctx context.Context, path string) (p *python, err error) {
	p = &python{process: exec.CommandContext(ctx, path, "-c", peersSource)}
	p.process.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1")
	p.process.Env = append(p.process.Env, withoutAVX512()...)
	p.process.Stderr = os.Stderr
	p.requests, err = p.process.StdinPipe()
	if err != nil {
		return nil, err
	}
	replies, err := p.process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.replies, err = json.NewDecoder(replies), p.process.Start()
	if err == nil {
		err = p.replies.Decode(&p.versions)
	}
	if err != nil {
		return nil, fmt.Errorf(
			"%s did not start the peers (%w); on Debian, install python3-numpy, python3-scipy, python3-torch, python3-pot and "+
				"libopenblas0-pthread",
			path,
			err,
		)
	}
	return p, nil
}

func (p *python) side(function string, inputs [][]float64) side {
	return func(_ context.Context, seed uint64) (t turn, err error) {
		err = json.NewEncoder(p.requests).Encode(request{function, seed, inputs})
		if err == nil {
			err = p.replies.Decode(&t)
		}
		return t, err
	}
}

func (p *python) close() {
	p.requests.Close()
	_ = p.process.Wait() // it has already printed any complaint
}
