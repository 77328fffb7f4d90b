// Package solved writes the folder of a solved game.
package solved

import (
	"io"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/base/files"
)

// Figures are the pictures of a solve, not yet drawn, and the numbers behind the second.
type Figures struct {
	Strategies, Convergence figures.Figure
	History                 []Moment
}

// Write puts the six files in a folder, all or none, and returns their paths.
func Write[Summary any](dir string, x, y cloud.Cloud, pictures Figures, summary Summary) ([]string, error) {
	return files.WriteAll(
		dir,
		files.File{Name: "x.csv", Write: func(w io.Writer) error { return cloudfile.Write(w, "x", x, true) }},
		files.File{Name: "y.csv", Write: func(w io.Writer) error { return cloudfile.Write(w, "y", y, true) }},
		files.File{Name: "strategies.png", Write: func(w io.Writer) error { return pictures.Strategies.Write(w, figures.PNG) }},
		files.File{Name: "convergence.png", Write: func(w io.Writer) error { return pictures.Convergence.Write(w, figures.PNG) }},
		files.File{Name: "summary.json", Write: func(w io.Writer) error { return files.WriteJSON(w, summary) }},
		files.File{Name: "history.csv", Write: func(w io.Writer) error { return writeHistory(w, pictures.History) }},
	)
}
