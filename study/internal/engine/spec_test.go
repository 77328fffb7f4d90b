package engine

import (
	"context"
	"slices"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/study"
)

// A folder from before a study gained an axis and a measure is read with the axis at its default.
func TestAFolderOpensAfterItsStudyGainsColumns(t *testing.T) {
	type params struct{ Added, Size int }
	type measures struct {
		Extra *float64
		Total int
	}
	spec := testkit.Must(NewSpec(study.Study[params, measures]{
		Name: "grown",
		Axes: []study.Axis{{Name: "added", Values: []string{"10", "20"}}, {Name: "size", Values: []string{"1"}}},
		Run: func(_ context.Context, p params, _ study.Env) (measures, error) {
			return measures{new(1.0), p.Added + p.Size}, nil
		},
	}))
	if err := Register(spec.Name, func() (*Spec, error) { return spec, nil }); err != nil {
		t.Fatal(err)
	}
	old := specFor(&Manifest{Study: "grown", Schema: Schema{Params: []string{"size"}, Values: []string{"total"}}})
	if got := old.run(t.Context(), []string{"3"}, study.Env{}); !slices.Equal(got.Values, []string{"13"}) {
		t.Errorf("the run is %+v", got)
	}
	if specFor(&Manifest{Study: "grown", Schema: Schema{Params: []string{"colour"}}}) != nil {
		t.Error("a folder with a foreign axis was accepted")
	}
}
