package engine

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/study"
)

var figureFormats = []figures.Format{figures.PNG, figures.SVG, figures.PDF}

// publish writes a results folder, prints its tables and names its files.
func publish(out io.Writer, dir string, spec *Spec, m *Manifest, records []*Record) error {
	shown, presentErr := present(spec, m, records)
	m.Runs, m.Contents = len(records), Contents{Claims: m.withheld(shown.Claims)}
	if m.Missing == 0 { // part of a grid may show something else than the whole
		m.Contents.Findings = shown.Findings
	}
	m.RunBuilds = kernelOf(records) != "" // runs that are older than these columns keep their table as it is
	m.Kernel = cmp.Or(kernelOf(records), m.Kernel)
	outputs := m.csvFiles(records)
	for _, f := range shown.Figures {
		if len(f.Panels) == 0 {
			continue // this part of the grid has nothing for it
		}
		m.Contents.Figures = append(m.Contents.Figures, Picture{f.Name, f.Caption})
		for _, format := range figureFormats {
			outputs = append(outputs, files.File{
				Name:  f.Name + "." + string(format),
				Write: func(w io.Writer) error { return f.Write(w, format) },
			})
		}
	}
	for _, t := range shown.Tables {
		if len(t.Rows) == 0 {
			continue
		}
		m.Contents.Tables = append(m.Contents.Tables, Tabulated(t))
		markdown := func(w io.Writer) error { return table.Markdown(w, t.Caption, t.Header, t.Rows) }
		latex := func(w io.Writer) error { return table.LaTeX(w, t.Caption, t.Header, t.Rows) }
		outputs = append(outputs, files.File{Name: t.Name + ".md", Write: markdown})
		outputs = append(outputs, files.File{Name: t.Name + ".tex", Write: latex})
	}
	for _, f := range shown.Files {
		m.Contents.Files = append(m.Contents.Files, f.Name)
		outputs = append(outputs, files.File(f))
	}

	earlier, _ := ReadManifest(dir)
	paths, err := files.WriteAll(dir, append(outputs, files.File{Name: manifestName, Write: m.write})...)
	if err != nil {
		return err
	}
	if earlier != nil { // a figure of other runs must not pass for one of these
		for _, name := range earlier.Contents.fileNames() {
			if path := filepath.Join(dir, filepath.Base(name)); !slices.Contains(paths, path) {
				os.Remove(path)
			}
		}
	}
	return errors.Join(presentErr, summarise(out, dir, m.Contents, paths))
}

// withheld takes the verdicts from claims while runs of the grid are missing.
func (m *Manifest) withheld(claims []study.Claim) []study.Claim {
	if m.Missing == 0 {
		return claims
	}
	why := fmt.Sprintf("%d runs of the study are missing.", m.Missing)
	for i, claim := range claims {
		claims[i] = study.Claim{Statement: claim.Statement, Measured: why, Unestablished: true}
	}
	return claims
}

// several stands for a processor or a kernel that was not the same for all runs.
const several = "several"

// kernelOf is "" if no record names its kernel.
func kernelOf(records []*Record) (kernel string) {
	for _, r := range records {
		if kernel != "" && r.Kernel != "" && r.Kernel != kernel {
			return several
		}
		kernel = cmp.Or(kernel, r.Kernel)
	}
	return kernel
}

func (c Contents) fileNames() []string {
	names := slices.Clone(c.Files)
	for _, f := range c.Figures {
		for _, format := range figureFormats {
			names = append(names, f.Name+"."+string(format))
		}
	}
	for _, t := range c.Tables {
		names = append(names, t.Name+".md", t.Name+".tex")
	}
	return names
}

// present never panics, so that a fault in a study's figures cannot cost it runs.csv.
func present(spec *Spec, m *Manifest, records []*Record) (shown study.Presentation, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the tables and figures of %s could not be made: %v", m.Study, cause)
		}
	}()
	m.Plain = spec == nil || spec.present == nil
	if m.Plain {
		return plain(m, records), nil
	}
	return spec.present(records)
}

func errForeign(m *Manifest) error {
	return fmt.Errorf(
		"this program does not have the study %q with these columns; use the same command of the program that ran it",
		m.Study,
	)
}

// Redraw makes a folder's tables and figures again from its CSV files.
func Redraw(out io.Writer, dir string) error {
	m, err := ReadManifest(dir)
	if err != nil {
		return err
	}
	spec := specFor(m)
	if spec == nil && !m.Plain { // the plain presentation would replace the study's own
		return errForeign(m)
	}
	records, err := m.readRecords(dir)
	if err != nil {
		return err
	}
	if _, err := present(spec, m, records); err != nil {
		return err
	}
	return publish(out, dir, spec, m, records)
}
