package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/solve"
)

// readStart reads x.csv and y.csv from a folder. One of them may be missing.
func readStart(dir string, game core.Game) (start [2]cloud.Cloud, err error) {
	for _, p := range []core.Player{core.X, core.Y} {
		path := filepath.Join(dir, p.String()+".csv")
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		file, err := cloudfile.Read(path)
		if err == nil {
			start[p], err = solve.ReadStrategy(file, game, p)
		}
		if err != nil {
			return start, fmt.Errorf("--init: %w", err)
		}
	}
	if start[core.X].Len()+start[core.Y].Len() == 0 {
		return start, fmt.Errorf("--init: %s has neither x.csv nor y.csv; give the folder of an earlier solve", dir)
	}
	return start, nil
}
