package slurm

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"

	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/base/provenance"
	"github.com/papal-go/papal/study/internal/engine"
)

// stage writes a job's folder in the store.
func stage(sweep *engine.Sweep, p plan) (dir string, err error) {
	cwd, err := os.Getwd()
	if err != nil {
		return "", err
	}
	store, err := sweep.StoreDir()
	if err != nil {
		return "", err
	}
	store, err = filepath.Abs(store)
	if err != nil {
		return "", err
	}
	p.Options.Out = filepath.Dir(store)
	program := filepath.Join(store, "program-"+sweep.Manifest.Code[:16])
	if err := copyProgram(program); err != nil {
		return "", err
	}
	dir, err = os.MkdirTemp(store, "job-")
	if err != nil {
		return "", err
	}
	batch := func(name, role string) files.File {
		return files.File{Name: name, Write: func(w io.Writer) error {
			_, err := io.WriteString(w, script(cwd, program, TaskCommand, role, filepath.Join(dir, "plan.json")))
			return err
		}}
	}
	planFile := files.File{Name: "plan.json", Write: func(w io.Writer) error { return json.NewEncoder(w).Encode(p) }}
	_, err = files.WriteAll(dir, batch("task.sh", "run"), batch("gather.sh", gatherRole), planFile)
	return dir, err
}

// copyProgram is needed since the executable of go run is temporary, and on this node only.
func copyProgram(path string) error {
	if _, err := os.Stat(path); err != nil {
		source, err := provenance.OpenExecutable()
		if err != nil {
			return err
		}
		defer source.Close()
		copySource := func(w io.Writer) error {
			_, err := io.Copy(w, source)
			return err
		}
		_, err = files.WriteAll(filepath.Dir(path), files.File{Name: filepath.Base(path), Write: copySource})
		if err != nil {
			return err
		}
	}
	return os.Chmod(path, 0o755)
}
