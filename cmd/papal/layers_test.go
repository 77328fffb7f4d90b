package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
)

// layers lists the packages from the top down, as docs/reference/design.md draws them. A package may import only its own
// layer and those below. A pattern covers the packages beneath it, and the longest one that matches counts.
var layers = [][]string{
	{"cmd", "bench"},
	{"experiments"},
	{"internal/typed"},
	{"solve", "study"},
	{"internal/known"},
	{"baselines", "metrics", "core/games", "figures", "internal/output", "core/cloud/cloudfile"},
	{"internal/game"},
	{"core", "internal/testkit"},
	{"core/internal", "internal/space"},
	{"core/sampler"},
	{"internal/space/adam", "internal/space/patch", "internal/space/search"},
	{"core/cloud"},
	{"core/internal/resample"},
	{"internal/base"},
}

// strangers are pairs of which the first must not import the second, though the layers would allow it.
var strangers = [][2]string{
	{"study", "core"}, {"study", "solve"}, {"study", "metrics"}, {"study", "baselines"}, {"solve", "study"},
	{"figures", "core"}, {"figures", "metrics"}, {"figures", "baselines"},
	{"baselines", "metrics"}, {"baselines", "figures"}, {"baselines", "internal/output"},
	{"metrics", "baselines"}, {"core/games", "metrics"}, {"core/games", "baselines"},
}

func beneath(path, pattern string) bool { return strings.HasPrefix(path+"/", pattern+"/") }

func depthOf(t *testing.T, path string) (depth int) {
	longest := ""
	for i, layer := range layers {
		for _, pattern := range layer {
			if beneath(path, pattern) && len(pattern) > len(longest) {
				longest, depth = pattern, i
			}
		}
	}
	if longest == "" {
		t.Errorf("%s is in no layer", path)
	}
	return depth
}

func TestNoImportRunsUpward(t *testing.T) {
	const module, root = "github.com/papal-go/papal/", "../.."
	checked := 0
	err := filepath.WalkDir(root, func(file string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(file) != ".go" || strings.HasSuffix(file, "_test.go") {
			return err
		}
		from := filepath.ToSlash(testkit.Must(filepath.Rel(root, filepath.Dir(file))))
		parsed := testkit.Must(parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly))
		for _, spec := range parsed.Imports {
			to, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
			if !ours {
				continue
			}
			checked++
			forbids := func(pair [2]string) bool { return beneath(from, pair[0]) && beneath(to, pair[1]) }
			if depthOf(t, to) < depthOf(t, from) || slices.ContainsFunc(strangers, forbids) {
				t.Errorf("%s must not import %s", file, to)
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d imports were checked, with the error %v", checked, err)
	}
}
