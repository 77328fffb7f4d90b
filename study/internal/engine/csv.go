package engine

import (
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/output/table"
)

const runsName = "runs.csv"

func (s Schema) runsHeader() []string {
	return slices.Concat(s.Params, []string{"seed", "status"}, s.Values, []string{"error"})
}

// buildColumns end runs.csv.
var buildColumns = []string{"run_build", "run_kernel"}

func (s Schema) detailHeader(d Detail) []string {
	return slices.Concat(s.Params, []string{"seed"}, d.Columns)
}

// csvFiles is runs.csv and a file for each detail table.
func (m *Manifest) csvFiles(records []*Record) []files.File {
	s, header := m.Schema, m.Schema.runsHeader()
	if m.RunBuilds {
		header = append(header, buildColumns...)
	}
	outputs := []files.File{csvFile(runsName, header, func(emit func(...[]string)) {
		for _, r := range records {
			values := r.Values
			if values == nil {
				values = make([]string, len(s.Values))
			}
			ending := []string{table.Printable(r.Error)}
			if m.RunBuilds {
				ending = append(ending, r.Build, r.Kernel)
			}
			emit(r.Params, []string{strconv.Itoa(r.Seed), r.Status}, values, ending)
		}
	})}
	for d, detail := range s.Details {
		outputs = append(outputs, csvFile(detail.Name+".csv", s.detailHeader(detail), func(emit func(...[]string)) {
			for _, r := range records {
				if d < len(r.Details) {
					for _, row := range r.Details[d] {
						emit(r.Params, []string{strconv.Itoa(r.Seed)}, row)
					}
				}
			}
		}))
	}
	return outputs
}

func csvFile(name string, header []string, rows func(emit func(parts ...[]string))) files.File {
	return files.File{Name: name, Write: func(w io.Writer) error {
		out := csv.NewWriter(w)
		_ = out.Write(header) // Error reports every failure at the end
		rows(func(parts ...[]string) {
			row := slices.Concat(parts...)
			for i := range row {
				row[i] = table.Guard(row[i])
			}
			_ = out.Write(row)
		})
		out.Flush()
		return out.Error()
	}}
}

// readRecords reads back what csvFiles wrote.
func (m *Manifest) readRecords(dir string) (records []*Record, err error) {
	s, byName := m.Schema, map[string]*Record{}
	n, header := len(s.Params), s.runsHeader()
	errorColumn := len(header) - 1
	if m.RunBuilds {
		header = append(header, buildColumns...)
	}
	err = readCSV(filepath.Join(dir, runsName), header, n, func(row []string, seed int) error {
		r := &Record{
			Params:  row[:n],
			Seed:    seed,
			Status:  row[n+1],
			Values:  row[n+2 : errorColumn],
			Error:   row[errorColumn],
			Details: make([][][]string, len(s.Details)),
		}
		if m.RunBuilds {
			r.Build, r.Kernel = row[errorColumn+1], row[errorColumn+2]
		}
		records, byName[runName(r.Params, seed)] = append(records, r), r
		return nil
	})
	if err == nil && len(records) != m.Runs {
		err = fmt.Errorf("%s has %d runs, and its manifest says %d; run the study again to restore it",
			filepath.Join(dir, runsName), len(records), m.Runs)
	}
	for d := 0; d < len(s.Details) && err == nil; d++ {
		path := filepath.Join(dir, s.Details[d].Name+".csv")
		err = readCSV(path, s.detailHeader(s.Details[d]), n, func(row []string, seed int) error {
			r := byName[runName(row[:n], seed)]
			if r == nil {
				return fmt.Errorf("%s is not in %s", s.describe(row, seed), runsName)
			}
			r.Details[d] = append(r.Details[d], row[n+1:])
			return nil
		})
	}
	return records, err
}

func readCSV(path string, header []string, seedColumn int, visit func(row []string, seed int) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	in := csv.NewReader(files.WithoutMark(file))
	if got, err := in.Read(); err != nil || !slices.Equal(got, header) {
		return fmt.Errorf("%s does not start with the comma-separated columns that its manifest names, %v", path,
			header)
	}
	for {
		row, err := in.Read()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		for i := range row {
			row[i] = table.Unguard(row[i])
		}
		seed, err := strconv.Atoi(row[seedColumn])
		if err == nil {
			err = visit(row, seed)
		}
		if err != nil {
			line, _ := in.FieldPos(0)
			return fmt.Errorf("%s, line %d: %w", path, line, err)
		}
	}
}
