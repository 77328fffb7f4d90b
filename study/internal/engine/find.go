package engine

import (
	"fmt"
	"os"
	"path/filepath"
)

// Find lists the results folders in dir: itself, or else those directly inside it.
func Find(dir string) (folders []string, err error) {
	holdsResults := func(dir string) bool {
		_, err := os.Stat(filepath.Join(dir, manifestName))
		return err == nil
	}
	if holdsResults(dir) {
		return []string{dir}, nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if inner := filepath.Join(dir, entry.Name()); holdsResults(inner) {
			folders = append(folders, inner)
		}
	}
	if folders == nil {
		return nil, fmt.Errorf("%s: %w", dir, errNoResults)
	}
	return folders, nil
}
