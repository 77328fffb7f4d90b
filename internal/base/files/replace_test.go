package files

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestAFileThatCannotBeReplacedLeavesTheEarlierSet(t *testing.T) {
	dir, staging := t.TempDir(), t.TempDir()
	var paths []string
	for _, name := range []string{"a", "new", "open", "z"} {
		paths = append(paths, filepath.Join(dir, name))
		err := os.WriteFile(filepath.Join(staging, name), []byte("later"), 0o666)
		if name != "new" {
			err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte("earlier"), 0o666))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	err := replace(staging, paths, func(from, to string) error {
		if filepath.Base(to) == "open" {
			return os.ErrPermission
		}
		return os.Rename(from, to)
	})
	if !errors.Is(err, os.ErrPermission) {
		t.Errorf("the error is %v", err)
	}
	for i, want := range []string{"earlier", "", "earlier", "earlier"} {
		if got, _ := os.ReadFile(paths[i]); string(got) != want {
			t.Errorf("%s holds %q", paths[i], got)
		}
	}
}
