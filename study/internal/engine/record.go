package engine

import (
	"errors"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/study"
)

// Record is one run, as the text that runs.csv holds.
type Record struct {
	Params  []string     `json:"params"`
	Seed    int          `json:"seed"`
	Status  string       `json:"status"`
	Error   string       `json:"error,omitempty"`
	Values  []string     `json:"values,omitempty"`
	Details [][][]string `json:"details,omitempty"` // the rows of each detail table
	// Build and Kernel made the run. Both are empty in one from before they were recorded.
	Build  string `json:"build,omitempty"`
	Kernel string `json:"kernel,omitempty"`

	stored int64 // when it was, which tells it from an earlier run of the same job
}

// settled reports that running it again would be of no use.
func (r *Record) settled() bool { return r.Status != study.Failed && r.Status != study.Diverged }

// Schema names the columns of a study's files.
type Schema struct {
	Params  []string `json:"params"`
	Values  []string `json:"values"`
	Details []Detail `json:"details,omitempty"`
}

// Detail is a table with several rows for each run.
type Detail struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
}

func statusOf(err error) string {
	switch {
	case errors.Is(err, check.ErrDiverged):
		return study.Diverged
	case errors.Is(err, check.ErrNotApplicable):
		return study.NotApplicable
	}
	return study.Failed
}
