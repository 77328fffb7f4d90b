// Package sweep runs studies: it expands their grids, runs what the store lacks, and
// writes tables, figures and provenance. It knows no game theory.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"

	"github.com/papal-go/papal/internal/outcome"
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

// Spec is a study with its types reduced to text.
type Spec struct {
	Name, Question string
	Schema
	Axes   []Axis
	Paired [][]string
	Seeds  int
	Hidden bool // it has no command of its own

	run     func(ctx context.Context, params []string, env study.Env) Record
	present func(records []*Record) (study.Presentation, error) // nil for the plain presentation
	weigh   func(params []string) (skip bool, cost float64, memory int64)
}

var validName = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]*$`)

// NewSpec checks a study.
func NewSpec[P, M any](s study.Study[P, M]) (*Spec, error) {
	if !validName.MatchString(s.Name) || s.Run == nil {
		return nil, fmt.Errorf("study %q needs a Run, and a Name of lower-case letters, digits and hyphens", s.Name)
	}
	params, paramsErr := newCodec(reflect.TypeFor[P]())
	measures, measuresErr := newCodec(reflect.TypeFor[M]())
	if err := errors.Join(paramsErr, measuresErr); err != nil {
		return nil, fmt.Errorf("study %s: %w", s.Name, err)
	}
	spec := &Spec{Name: s.Name, Question: s.Question, Paired: s.Paired, Seeds: cmp.Or(s.Seeds, 3),
		Schema: Schema{Params: params.names(), Values: measures.names()}}
	for _, detail := range measures.details {
		spec.Details = append(spec.Details, Detail{detail.name, detail.rows.names()})
	}
	if err := spec.setAxes(s.Axes, params); err != nil {
		return nil, fmt.Errorf("study %s: %w", s.Name, err)
	}

	typed := func(cells []string) (p P) {
		_ = params.decode(reflect.ValueOf(&p).Elem(), cells) // the axes have checked them
		return p
	}
	spec.weigh = func(cells []string) (skip bool, cost float64, memory int64) {
		p, cost := typed(cells), 1.0
		if s.Cost != nil {
			cost = s.Cost(p)
		}
		if s.Memory != nil {
			memory = s.Memory(p)
		}
		return s.Skip != nil && s.Skip(p), cost, memory
	}
	spec.run = func(ctx context.Context, cells []string, env study.Env) (record Record) {
		record = Record{Params: cells, Seed: int(env.Seed), Status: study.Failed}
		defer func() {
			if cause := recover(); cause != nil {
				record.Error = fmt.Sprint("panic: ", cause)
			}
		}()
		measured, err := s.Run(ctx, typed(cells), env)
		if err != nil {
			record.Status, record.Error = statusOf(err), err.Error()
		} else if err := measures.fill(&record, reflect.ValueOf(measured)); err != nil {
			record.Error = err.Error()
		}
		return record
	}
	if s.Present != nil {
		spec.present = func(records []*Record) (study.Presentation, error) {
			rows := make([]study.Row[P, M], len(records))
			for i, r := range records {
				rows[i].Seed, rows[i].Status = r.Seed, r.Status
				if err := errors.Join(params.decode(reflect.ValueOf(&rows[i].Params).Elem(), r.Params), measures.load(reflect.ValueOf(&rows[i].Measured).Elem(), r)); err != nil {
					return study.Presentation{}, fmt.Errorf("run %d: %w", i+1, err)
				}
			}
			return s.Present(rows), nil
		}
	}
	return spec, nil
}

func statusOf(err error) string {
	switch {
	case errors.Is(err, outcome.ErrDiverged):
		return study.Diverged
	case errors.Is(err, outcome.ErrNotApplicable):
		return study.NotApplicable
	}
	return study.Failed
}

func (s *Spec) setAxes(axes []study.Axis, params *codec) error {
	if len(axes) != len(params.columns) || len(params.details) > 0 {
		return fmt.Errorf("it has %d axes for the parameters %v", len(axes), s.Params)
	}
	for i, axis := range axes {
		if axis.Name != s.Params[i] || len(axis.Values) == 0 {
			return fmt.Errorf("axis %d must be named %q, after the parameter in its place, and have Values", i+1, s.Params[i])
		}
		if slices.Contains(reservedFlags, flagName(axis.Name)) || slices.Contains(s.Values, axis.Name) {
			return fmt.Errorf("the name of the axis %q is taken", axis.Name)
		}
		s.Axes = append(s.Axes, Axis{axis, params.columns[i].kind})
	}
	for _, name := range slices.Concat(s.Paired...) {
		if !slices.Contains(s.Params, name) {
			return fmt.Errorf("the paired axis %q does not exist", name)
		}
	}
	return nil
}
