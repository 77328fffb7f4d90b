package solved

import (
	"encoding/csv"
	"fmt"
	"io"
)

// Moment is a row of history.csv: the error at one point of a solve.
type Moment struct {
	Stage       string  `json:"stage"`
	Steps       int     `json:"steps"`       // of that stage
	Evaluations int64   `json:"evaluations"` // of all stages so far, and likewise the seconds
	Seconds     float64 `json:"seconds"`
	Measure     string  `json:"measure"` // "exploitability" or "gap"
	Error       float64 `json:"error"`
	// Final marks the reported error. The others are quick estimates, which may be too low.
	Final bool `json:"final"`
}

func writeHistory(w io.Writer, history []Moment) error {
	rows := [][]string{{"stage", "steps", "evaluations", "seconds", "measure", "error", "final"}}
	for _, m := range history {
		rows = append(rows, []string{
			m.Stage, fmt.Sprint(m.Steps), fmt.Sprint(m.Evaluations), fmt.Sprint(m.Seconds), m.Measure, fmt.Sprint(m.Error), fmt.Sprint(m.Final),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}
