package engine

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/base/provenance"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/study"
)

// noise is the absolute difference below which two numbers are rounding apart.
const noise = 1e-12

// Verification runs a sample of a folder's runs again.
type Verification struct {
	Sample    int
	Tolerance float64 // relative
	Seed      uint64  // which sample
}

// Run reports on each run of the sample, and fails if any differs.
func (v Verification) Run(ctx context.Context, out io.Writer, dir string) error {
	m, err := ReadManifest(dir)
	if err != nil {
		return err
	}
	spec := specFor(m)
	if spec == nil {
		return errForeign(m)
	}
	records, err := m.readRecords(dir)
	if err != nil {
		return err
	}
	if err := m.Grid.CheckInputs(); err != nil {
		return err
	}
	picks := kernel.Key(v.Seed).Rand().Perm(len(records))[:min(v.Sample, len(records))]
	slices.Sort(picks)
	fmt.Fprintf(out, "%s: running %d of %d runs again, with a relative tolerance of %g; times are not compared\n", dir,
		len(picks), len(records), v.Tolerance)
	if build, _ := provenance.Current(); build.Kernel != m.Kernel || build.Platform != m.Platform {
		fmt.Fprintf(
			out,
			"note: they ran on %s with %s kernels, and this is %s with %s; rounding differs, and chains amplify it\n",
			m.Platform,
			m.Kernel,
			build.Platform,
			build.Kernel,
		)
	}
	if m.Noise != kernel.Generator {
		fmt.Fprintln(out, "note: an older build wrote this folder, and drew other random numbers from each seed; "+
			"expect runs to differ, by about their spread over seeds")
	}
	differing := 0
	for _, i := range picks {
		stored := records[i]
		for k, axis := range spec.Axes {
			if _, err := axis.Canonical(stored.Params[k]); err != nil {
				return fmt.Errorf("%s, run %d, %s: %w", runsName, i+1, axis.Name, err)
			}
		}
		again := spec.run(ctx, stored.Params, study.Env{Seed: uint64(stored.Seed), Workers: parallel.Workers(0)})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		verdict := "same"
		if difference := m.Schema.compare(stored, &again, v.Tolerance); difference != "" {
			verdict, differing = "DIFFERS: "+difference, differing+1
		}
		fmt.Fprintln(out, " ", table.Printable(m.Schema.describe(stored.Params, stored.Seed)+": "+verdict))
	}
	if differing > 0 {
		return fmt.Errorf("%s: %d of %d runs differ", dir, differing, len(picks))
	}
	return nil
}

func isTime(column string) bool { return column == "seconds" || strings.HasSuffix(column, "_seconds") }

// compare names the first difference between two records of a run, times aside, or is "".
func (s Schema) compare(a, b *Record, tolerance float64) string {
	if a.Status != b.Status {
		return fmt.Sprintf("the status is %s and then %s", a.Status, b.Status)
	}
	cells := func(columns, a, b []string) string {
		for i := range min(len(a), len(b)) {
			x, xErr := strconv.ParseFloat(a[i], 64)
			y, yErr := strconv.ParseFloat(b[i], 64)
			near := tolerance > 0 && xErr == nil && yErr == nil &&
				math.Abs(x-y) <= tolerance*max(math.Abs(x), math.Abs(y))+noise
			if a[i] != b[i] && !near && !isTime(columns[i]) {
				return fmt.Sprintf("%s is %s and then %s", columns[i], a[i], b[i])
			}
		}
		return ""
	}
	if difference := cells(s.Values, a.Values, b.Values); difference != "" {
		return difference
	}
	for d := range min(len(a.Details), len(b.Details)) {
		if len(a.Details[d]) != len(b.Details[d]) {
			return fmt.Sprintf("%s has %d rows and then %d", s.Details[d].Name, len(a.Details[d]), len(b.Details[d]))
		}
		for i, row := range a.Details[d] {
			if difference := cells(s.Details[d].Columns, row, b.Details[d][i]); difference != "" {
				return s.Details[d].Name + ": " + difference
			}
		}
	}
	return ""
}
