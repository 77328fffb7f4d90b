// Package cloudfile reads clouds as people really save them, and writes them as CSV.
// Where a file could mean two things, it says so instead of guessing.
package cloudfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/sheet"
)

// MaxSize is the limit on a file, in bytes.
const MaxSize = sheet.MaxSize

// File is a table of numbers whose columns have yet to be given their roles.
type File struct {
	path     string
	names    []string // in lower case; nil without a header
	headings []string // the same, as they were typed
	columns  int
	values   []float64 // row by row
	lines    []int32   // each row's line, for messages; nil for .npy
	// commaDoubt is a line such as 0,5 when all are: two whole numbers, or one decimal.
	commaDoubt   string
	looksDecimal bool
	wanted       []string // the columns that were asked for, in lower case; nil for all
	notes        []string
	remark       []string // a comment with a word for each column, which is a header if another file agrees
}

// Read reads a text table or a NumPy array.
func Read(path string) (*File, error) { return ReadColumns(path, nil) }

// ReadColumns is Read for the named columns alone, in that order, and any other column of weights. A named
// column is a coordinate even if it is called weight or mass, unless it sums to 1 or the cloud would then have
// one coordinate too many. With no names it is Read.
func ReadColumns(path string, names []string) (*File, error) {
	data, err := files.ReadBytes(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return parse(path, data, names)
}

// Parse is Read for a file's contents.
func Parse(path string, data []byte) (*File, error) { return parse(path, data, nil) }

func parse(path string, data []byte, names []string) (f *File, err error) {
	var wanted []string
	for _, name := range names {
		wanted = append(wanted, strings.ToLower(strings.TrimSpace(name)))
	}
	array, isBinary, err := sheet.ParseArray(data)
	f = &File{columns: array.Columns, values: array.Values}
	if !isBinary {
		f, err = parseText(files.Decode(data), wanted)
	}
	if err == nil {
		err = f.checkHas(wanted)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f.path = path
	f.noteWeight()
	return f, nil
}

func (f *File) checkHas(wanted []string) error {
	for i, name := range wanted {
		switch {
		case f.names == nil:
			return errors.New("it has no header, so its columns cannot be picked by name")
		case !slices.Contains(f.names, name):
			return fmt.Errorf("it has no column named %.40q", name)
		case slices.Index(wanted, name) < i:
			return fmt.Errorf("the column %.40q is asked for twice", name)
		}
	}
	return nil
}

// Notes says which columns were left out, and why. It also warns if the column
// of weights may really be a measurement, such as a body weight.
func (f *File) Notes() (notes []string) {
	for _, note := range f.notes {
		notes = append(notes, f.path+": "+note)
	}
	return notes
}

// Table is the file's numbers row by row, without any role for its columns.
func (f *File) Table() (values []float64, columns int, err error) {
	if f.commaDoubt != "" && f.looksDecimal && f.columns > 1 {
		return nil, 0, fmt.Errorf("%s: it is ambiguous whether %.40q is two numbers or one with a decimal comma",
			f.path, f.commaDoubt)
	}
	if i := kernel.FirstNonFinite(f.values); i >= 0 {
		return nil, 0, fmt.Errorf("%s, column %d is %v; every number must be finite", f.Place(i/f.columns),
			i%f.columns+1, f.values[i])
	}
	return slices.Clone(f.values), f.columns, nil
}

func (f *File) rows() int { return len(f.values) / f.columns }

// Path is the name that the file was read under.
func (f *File) Path() string { return f.path }

// Place names the i-th point's line or row.
func (f *File) Place(i int) string {
	if f.lines == nil {
		return fmt.Sprintf("%s: row %d", f.path, i+1)
	}
	return fmt.Sprintf("%s: line %d", f.path, f.lines[i])
}

// Names lists the coordinates that the header names, in lower case, in the order that Cloud uses. It
// is nil without a header.
func (f *File) Names() []string { return f.ofCoordinates(f.names) }

// Headings is Names as they were typed.
func (f *File) Headings() []string { return f.ofCoordinates(f.headings) }

func (f *File) ofCoordinates(header []string) (names []string) {
	if roles, err := f.rolesByName(0); err == nil {
		for _, column := range roles.coordinates {
			names = append(names, header[column])
		}
	}
	return names
}

// Cloud decides which columns are coordinates and which is the weight, and
// normalises the weights. dim is the number of coordinates, or 0 if it is not
// known.
func (f *File) Cloud(dim int) (cloud.Cloud, error) {
	assign := func() (roles, error) { return f.rolesByName(dim) }
	if f.names == nil {
		assign = func() (roles, error) { return f.rolesByCount(dim) }
	}
	roles, err := assign()
	if err == nil && dim > 0 && len(roles.coordinates) != dim {
		err = fmt.Errorf(
			"it has %d coordinates (%.80s), and should have %d; a column of weights must be named weight",
			len(roles.coordinates),
			strings.Join(f.Names(), ", "),
			dim,
		)
	}
	if err != nil {
		return cloud.Cloud{}, fmt.Errorf("%s: %w", f.path, err)
	}
	c := cloud.Cloud{Dim: len(roles.coordinates), Points: make([]float64, 0, f.rows()*len(roles.coordinates))}
	for i := range f.rows() {
		row := f.values[i*f.columns:]
		for _, column := range roles.coordinates {
			c.Points = append(c.Points, row[column])
		}
		j := slices.IndexFunc(row[:f.columns],
			func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
		if j >= 0 {
			return cloud.Cloud{}, fmt.Errorf("%s, column %d is %v; every number must be finite", f.Place(i), j+1,
				row[j])
		}
		if roles.weight >= 0 {
			c.Weights = append(c.Weights, row[roles.weight])
			if row[roles.weight] < 0 {
				return cloud.Cloud{}, fmt.Errorf("%s has a negative weight, %v", f.Place(i), row[roles.weight])
			}
		}
	}
	c, err = c.Normalised()
	if err != nil {
		return c, fmt.Errorf("%s: %w", f.path, err)
	}
	return c, nil
}

// Pair reads two files as clouds in one space. Columns with the same names are
// matched, and one file's header settles the other's dimension.
func Pair(a, b *File, dim int) (clouds [2]cloud.Cloud, err error) {
	a, b = a.namedLike(b), b.namedLike(a)
	names := [2][]string{a.Names(), b.Names()}
	if dim == 0 && a.wanted != nil && b.wanted != nil { // a column that sums to 1 in either file is the weight in both
		dim = min(len(names[0]), len(names[1]))
		names[0], names[1] = nil, nil // they are in the order that was asked for
	}
	for i, f := range [2]*File{a, b} {
		wanted := dim
		if dim == 0 && f.names == nil {
			wanted = len(names[1-i])
		}
		clouds[i], err = f.Cloud(wanted)
		if err != nil {
			return clouds, err
		}
	}
	if clouds[0].Dim != clouds[1].Dim {
		return clouds, fmt.Errorf("the dimensions differ: %s has %d coordinates, and %s has %d", a.path, clouds[0].Dim,
			b.path, clouds[1].Dim)
	}
	sameSet := slices.Equal(slices.Sorted(slices.Values(names[0])), slices.Sorted(slices.Values(names[1])))
	second := clouds[1].Clone()
	for k, name := range names[0] {
		from := slices.Index(names[1], name)
		if from >= 0 && from != k && !sameSet {
			return clouds, fmt.Errorf("the columns cannot be matched: %s has %.80q, and %s has %.80q", a.path,
				names[0], b.path, names[1])
		}
		for i := 0; from >= 0 && i < second.Len(); i++ {
			clouds[1].Point(i)[k] = second.Point(i)[from]
		}
	}
	return clouds, nil
}

// namedLike takes a comment for the file's header if the other file has the same names.
func (f *File) namedLike(other *File) *File {
	theirs := other.names
	if theirs == nil {
		theirs = other.remark
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(f.remark)))
	if f.names != nil || len(distinct) != f.columns || !slices.Equal(distinct, slices.Sorted(slices.Values(theirs))) {
		return f
	}
	if other.names == nil && slices.Equal(f.remark, theirs) && !slices.ContainsFunc(theirs, isWeight) {
		return f // the order is the same, whether or not it is prose
	}
	named := *f
	named.names, named.headings = f.remark, f.remark
	return &named
}

// Write writes a header such as x1,x2,weight and a row for each point. The numbers
// read back exactly.
func Write(w io.Writer, letter string, c cloud.Cloud, weights bool) error {
	var line []byte
	for k := range c.Dim {
		line = fmt.Appendf(line, "%s%d,", letter, k+1)
	}
	if weights {
		line = append(line, "weight,"...)
	}
	for i := 0; ; i++ {
		line[len(line)-1] = '\n'
		if _, err := w.Write(line); err != nil || i == c.Len() {
			return err
		}
		line = line[:0]
		for _, v := range c.Point(i) {
			line = append(strconv.AppendFloat(line, v, 'g', -1, 64), ',')
		}
		if weights {
			line = append(strconv.AppendFloat(line, c.Weight(i), 'g', -1, 64), ',')
		}
	}
}
