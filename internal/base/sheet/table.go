// Package sheet reads numbers as people save them: the lines and cells of a text, NumPy's arrays, and tables with labels.
package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/base/kernel"
)

// The limits on a file.
const (
	MaxSize    = 128 << 20
	MaxColumns = 1_000_001 // a network's weights, and its own weight
)

// Labels says which edges of a file hold names, and not entries.
type Labels struct {
	Header   bool // the first row names the columns
	RowNames bool // the first column names the rows
}

var labelsByName = map[string]Labels{"none": {}, "header": {Header: true}, "rownames": {RowNames: true}, "both": {true, true}}

// ParseLabels reads none, header, rownames or both.
func ParseLabels(text string) (Labels, error) {
	labels, ok := labelsByName[strings.ToLower(strings.TrimSpace(text))]
	if !ok {
		return labels, check.Unknown("kind of labels", text, []string{"none", "header", "rownames", "both"})
	}
	return labels, nil
}

func (l Labels) String() (name string) {
	for name, labels := range labelsByName {
		if labels == l {
			return name
		}
	}
	return ""
}

// File is a table whose first row and first column have yet to be taken as labels or as entries.
type File struct {
	Path string
	// Header and RowNames are how much the first row and the first column look like labels.
	Header, RowNames Evidence

	array     *Array // of a binary file, which has no cells
	rows      []row
	separator Separator
	short     bool     // the first row has no cell above the first column, as R writes it
	remark    []string // a comment above the rows, with a word for each column
	skipped   []string // notes on what lay above the table
}

// row is a line's cells. All rows have equally many.
type row struct {
	Line
	cells []string
}

// Table is one reading of a file.
type Table struct {
	Array
	RowNames, ColumnNames []string // nil where there are none
	Notes                 []string // on everything in the file that was not taken as an entry
}

// Rows counts the rows.
func (a Array) Rows() int { return len(a.Values) / a.Columns }

// Read reads a text table or a NumPy array.
func Read(path string) (*File, error) {
	data, err := files.ReadBytes(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse is Read for a file's contents.
func Parse(path string, data []byte) (*File, error) {
	f := &File{Path: path}
	array, isBinary, err := ParseArray(data)
	if isBinary {
		f.array = &array
	} else {
		err = f.split(files.Decode(data))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Likeliest is the reading to take when nothing else is known.
func (f *File) Likeliest() Labels {
	return Labels{Header: f.Header >= Likely, RowNames: f.RowNames >= Likely}
}

// Table reads the entries, given which edges are labels.
func (f *File) Table(labels Labels) (t Table, err error) {
	if f.array != nil {
		t, err = f.ofArray(labels)
	} else {
		t, err = f.ofText(labels)
	}
	if err != nil {
		return Table{}, fmt.Errorf("%s: %w", f.Path, err)
	}
	for i, note := range t.Notes {
		t.Notes[i] = f.Path + ": " + note
	}
	return t, nil
}

func (f *File) ofArray(labels Labels) (Table, error) {
	if labels != (Labels{}) {
		return Table{}, errors.New("a NumPy array has no labels; save its entries alone")
	}
	a := *f.array
	if i := kernel.FirstNonFinite(a.Values); i >= 0 {
		return Table{}, fmt.Errorf("row %d, column %d is %v; every number must be finite", i/a.Columns+1, i%a.Columns+1, a.Values[i])
	}
	return Table{Array: a}, nil
}

func (f *File) ofText(labels Labels) (t Table, err error) {
	body, header := f.rows, f.remark
	t.Notes = slices.Clone(f.skipped)
	switch {
	case f.short && !labels.RowNames:
		body = body[1:]
		t.Notes = append(t.Notes, titleNote(f.rows[0].Line))
	case f.short, labels.Header:
		body, header = body[1:], f.rows[0].cells
	}
	if len(body) == 0 {
		return t, errNoNumbers
	}
	kept, ofNames := f.chooseColumns(body, header, labels, &t)
	if len(kept) == 0 {
		return t, errors.New("it has no column of numbers")
	}
	t.Columns = len(kept)
	t.Values, err = f.entries(body, kept)
	if header != nil {
		for _, column := range kept {
			t.ColumnNames = append(t.ColumnNames, header[column])
		}
		t.Notes = append(t.Notes, "the header was taken as the columns' names: "+excerpt(t.ColumnNames))
	}
	if ofNames >= 0 {
		t.RowNames = columnOf(body, ofNames)
		t.Notes = append(t.Notes, fmt.Sprintf("column %d was taken as the rows' names: %s", ofNames+1, excerpt(t.RowNames)))
	}
	for _, names := range [][]string{t.RowNames, t.ColumnNames} {
		if len(names) > 1 && marginName.MatchString(names[len(names)-1]) {
			t.Notes = append(t.Notes, fmt.Sprintf("%.40q was read like the other entries; remove it if it only sums them up", names[len(names)-1]))
		}
	}
	return t, err
}

// marginName is what spreadsheets, pandas and R call a last row or column of sums.
var marginName = regexp.MustCompile(`(?i)^((grand )?totals?|all|sum|mean|average)$`)

var errNoNumbers = errors.New("it has no rows of numbers")

// chooseColumns lists the columns of entries, and finds that of the rows' names, or −1. A column is left out only for what it
// holds, and never for its name.
func (f *File) chooseColumns(body []row, header []string, labels Labels, t *Table) (kept []int, ofNames int) {
	ofNames = -1
	var leftOut []string
	for column := range body[0].cells {
		switch {
		case column == 0 && labels.RowNames:
			ofNames = 0
		case column == 0 || !holdsWords(body, column):
			kept = append(kept, column)
		case ofNames < 0:
			ofNames = column
		case header != nil:
			leftOut = append(leftOut, header[column])
		default:
			leftOut = append(leftOut, fmt.Sprint("column ", column+1))
		}
	}
	if leftOut != nil {
		t.Notes = append(t.Notes, "left out, since they hold words: "+excerpt(leftOut))
	}
	return kept, ofNames
}

// holdsWords reports a column with no number in it, not even a mistyped one. A single row says too little.
func holdsWords(body []row, column int) bool {
	words := 0
	for _, r := range body {
		cell := r.cells[column]
		if IsNumber(cell) || LooksNumeric.MatchString(cell) {
			return false
		}
		if !IsEmpty(cell) && !IsMissing(cell) {
			words++
		}
	}
	return len(body) > 1 && words > 0
}

func (f *File) entries(body []row, kept []int) ([]float64, error) {
	var styles DecimalStyles
	values := make([]float64, 0, len(body)*len(kept))
	for _, r := range body {
		for _, column := range kept {
			cell := r.cells[column]
			value, ok := ParseNumber(cell)
			switch {
			case cell == "":
				return nil, fmt.Errorf("line %d, column %d is an empty cell", r.Number, column+1)
			case !ok:
				return nil, fmt.Errorf("line %d, column %d: %.40q is not a number", r.Number, column+1, cell)
			case math.IsNaN(value) || math.IsInf(value, 0):
				return nil, fmt.Errorf("line %d, column %d is %v; every number must be finite", r.Number, column+1, value)
			}
			styles.Note(cell, r.Number)
			values = append(values, value)
		}
	}
	return values, styles.Check(f.separator)
}

func columnOf(rows []row, column int) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r.cells[column]
	}
	return cells
}

// excerpt shows the first few of some names.
func excerpt(names []string) string {
	const shown = 4
	var parts []string
	for _, name := range names[:min(shown, len(names))] {
		parts = append(parts, fmt.Sprintf("%.24s", cmp.Or(name, `""`)))
	}
	if len(names) > shown {
		parts = append(parts, "…")
	}
	return strings.Join(parts, ", ")
}

// Edge describes the first row, or the first column, for a message.
func (f *File) Edge(header bool) string {
	if header {
		return fmt.Sprintf("line %d (%s)", f.rows[0].Number, excerpt(f.rows[0].cells))
	}
	return fmt.Sprintf("the first column (%s)", excerpt(columnOf(f.body(), 0)))
}
