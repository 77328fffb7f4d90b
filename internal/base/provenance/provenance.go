// Package provenance describes the running program and its machine.
package provenance

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Build says which code ran, and on what.
type Build struct {
	Code      string `json:"code"`   // the SHA-256 of the executable
	Commit    string `json:"commit"` // "unknown" outside a checkout, for a binary without a stamp
	Dirty     bool   `json:"dirty"`
	GoVersion string `json:"go_version"`
	Platform  string `json:"platform"`
	Processor string `json:"processor"`
	Kernel    string `json:"kernel"`          // avx512, avx2 or go
	Noise     string `json:"noise,omitempty"` // the random generator; builds that used Philox left it out
}

// Short is the start of the commit, and of the executable's hash.
func (b Build) Short() string { return fmt.Sprintf("%.12s/%.12s", b.Commit, b.Code) }

// Current describes this process.
var Current = sync.OnceValues(func() (Build, error) {
	b := Build{
		GoVersion: runtime.Version(),
		Platform:  runtime.GOOS + "/" + runtime.GOARCH,
		Processor: Processor(),
		Kernel:    kernel.Path(),
		Noise:     kernel.Generator,
	}
	b.Commit, b.Dirty = Commit()
	file, err := OpenExecutable()
	if err != nil {
		return b, fmt.Errorf("cannot identify the running code: %w", err)
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	b.Code = hex.EncodeToString(hash.Sum(nil))
	return b, err
})

// OpenExecutable opens the running program, on Linux even if its file has been replaced.
func OpenExecutable() (*os.File, error) {
	if file, err := os.Open("/proc/self/exe"); err == nil {
		return file, nil
	}
	path, err := os.Executable()
	if err != nil {
		return nil, err
	}
	return os.Open(path)
}

// Commit is the revision that the program was built from.
func Commit() (commit string, dirty bool) {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "unknown", false
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			commit = setting.Value
		}
		dirty = dirty || setting.Key == "vcs.modified" && setting.Value == "true"
	}
	switch {
	case commit != "":
		return commit, dirty
	case info.Main.Version != "" && info.Main.Version != "(devel)":
		return info.Main.Version, false
	}
	return askGit()
}

// askGit serves go run, which stamps no commit.
func askGit() (commit string, dirty bool) {
	dir := sourceDir()
	if !filepath.IsAbs(dir) {
		return "unknown", false
	}
	head, err := exec.Command("git", "-C", dir, "rev-parse", "HEAD").Output()
	if err != nil {
		return "unknown", false
	}
	// Results are outputs: rewriting them does not change the code.
	changes, err := exec.Command("git", "-C", dir, "status", "--porcelain", "--", ":/", ":(top,exclude)results").
		Output()
	return strings.TrimSpace(string(head)), err != nil || len(changes) > 0
}

// sourceDir is where main.main was compiled, if this program was built just now by
// go run. An installed binary's checkout may have moved on since.
func sourceDir() string {
	if path, err := os.Executable(); err != nil || !strings.Contains(path, "go-build") && !inGoCache(path) {
		return ""
	}
	callers := make([]uintptr, 64)
	for frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)]); ; {
		frame, more := frames.Next()
		if frame.Function == "main.main" {
			return filepath.Dir(frame.File)
		}
		if !more {
			return ""
		}
	}
}

func inGoCache(path string) bool {
	cache := os.Getenv("GOCACHE")
	return cache != "" && strings.HasPrefix(path, cache)
}

// Processor is the processor's model name, or else its architecture.
func Processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	if runtime.GOOS == "darwin" {
		if name, err := exec.Command("sysctl", "-n", "machdep.cpu.brand_string").Output(); err == nil {
			return strings.TrimSpace(string(name))
		}
	}
	return runtime.GOARCH
}
