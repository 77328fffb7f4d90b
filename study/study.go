// Package study declares an experiment: its axes, what one run does, and how its
// results are shown. Package study/command runs it, with flags, a store that resumes,
// tables and figures.
package study

import (
	"context"
	"io"

	"github.com/papal-go/papal/figures"
)

// Study is a grid of runs. P is a struct of one run's parameters and M a struct of
// what it measures. Their fields become the columns of runs.csv, named by `col` tags.
//
// P's fields are int, float64 or string. M's may also be int64, bool, float32, or
// *float64 for a figure that does not always apply. A slice of such structs in M
// becomes a table of its own, NAME.csv. A string tagged "status", when set, replaces
// "ok". Columns named "seconds" or "…_seconds" are times, and may differ between runs.
//
// P may also have one field of type [Cells], for axes that are known only at run time.
type Study[P, M any] struct {
	Name     string // lower-case letters, digits and hyphens
	Question string // what it answers, in a sentence
	Axes     []Axis // one for each field of P, in the order of the columns; the first varies slowest
	// Paired lists groups of axes that advance together instead of being crossed.
	Paired [][]string
	Seeds  int // runs at each point of the grid; 0 is 3

	// Run does one run. One seed must give one result, whatever Env.Workers is. An
	// error that wraps core.ErrDiverged or core.ErrNotApplicable sets that status.
	Run func(ctx context.Context, params P, env Env) (M, error)
	// Present makes tables and figures from the rows alone, which may be any part of
	// the grid. Without it, every measured column is tabulated and plotted.
	Present func(rows []Row[P, M]) Presentation

	Skip   func(P) bool    // optional: leaves points out of the grid
	Cost   func(P) float64 // optional: relative time, for the order of work and the time remaining
	Memory func(P) int64   // optional: peak bytes, which bound how many runs go at once

	// Resolve, if set, fills in what a point of the grid leaves open, such as a budget that depends on the
	// game. The run and its row get the result.
	Resolve func(P) P

	// Adjust, if set, sees the values that were typed, by axis, before any default is filled in. It may
	// change them and add others, as when one flag decides what another's default should be.
	Adjust func(typed map[string][]string) error

	// Unlisted keeps the study out of "papal run". Its folders can still be drawn and verified.
	Unlisted bool
}

// Cells holds, by name, the value of each axis that has no field of its own.
type Cells map[string]string

// Axis is one parameter, and its flag.
type Axis struct {
	Name     string // the field's `col` tag
	Help     string
	Values   []string // the default
	Quick    []string // with --quick; nil is Values
	Choices  []string // the valid values of a string; nil allows any
	Min, Max float64  // the valid range of a number, unless both are 0
	// File marks a path, or "" for none. The file's contents are part of a run's identity.
	File bool
	// Whole marks text that may hold commas, so that each use of the flag gives one value.
	Whole bool
	// Check, if set, vets each value before any run starts.
	Check func(value string) error
}

// Env is what a run gets besides its parameters.
type Env struct {
	Seed    uint64 // from 1 up, and the same at every point of the grid
	Workers int    // the goroutines that the run may keep busy
}

// The statuses that the engine gives. A run that diverged or failed is tried again
// next time, and makes the exit status 1.
const (
	OK            = "ok"
	Diverged      = "diverged"
	NotApplicable = "not applicable"
	Failed        = "failed"
)

// Row is one run. Measured is zero unless Finished.
type Row[P, M any] struct {
	Params   P
	Seed     int
	Status   string
	Measured M
}

// Finished reports whether the run returned measurements.
func (r Row[P, M]) Finished() bool {
	return r.Status != Diverged && r.Status != NotApplicable && r.Status != Failed
}

// Presentation is what a study shows. Names become file names.
type Presentation struct {
	Figures []Figure // NAME.png, NAME.svg and NAME.pdf
	Tables  []Table  // NAME.md and NAME.tex, and the terminal
	Claims  []Claim  // the head of the report
	Files   []File
	// Findings say what the rows show, a sentence or two each. They open the report. A study that has any ends
	// by printing them, with no claims and only the tables that are Printed.
	Findings []string
}

// Figure is a named picture.
type Figure struct {
	Name, Caption string
	figures.Figure
}

// Table is named rows of text.
type Table struct {
	Name, Caption string
	Header        []string
	Rows          [][]string
	Printed       bool // also in a study that has Findings
}

// Claim is a published statement, checked against the rows.
type Claim struct {
	Statement string `json:"statement"`
	Measured  string `json:"measured"` // our figure, and the test that it had to pass
	Holds     bool   `json:"holds"`
	// Unestablished reports that a run behind it failed or is missing. It then neither holds nor fails.
	Unestablished bool `json:"unestablished,omitempty"`
}

// Verdict is "holds", "does not hold" or "not established".
func (c Claim) Verdict() string {
	switch {
	case c.Unestablished:
		return "not established"
	case c.Holds:
		return "holds"
	}
	return "does not hold"
}

// File is any other output.
type File struct {
	Name  string
	Write func(io.Writer) error
}
