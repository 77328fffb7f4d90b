// Package cloudfile reads clouds as people really save them, and writes them as CSV.
// Where a file could mean two things, it says so instead of guessing.
package cloudfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/files"
)

// The limits on a file.
const (
	MaxSize    = 128 << 20
	maxColumns = 100_000
)

// File is a table of numbers whose columns have yet to be given their roles.
type File struct {
	path    string
	names   []string // in lower case; nil without a header
	columns int
	values  []float64 // row by row
	lines   []int32   // each row's line, for messages; nil for .npy
	// commaDoubt is a line such as 0,5 when all are: two whole numbers, or one decimal.
	commaDoubt   string
	looksDecimal bool
}

// Read reads a text table or a NumPy array.
func Read(path string) (*File, error) {
	data, err := files.ReadBytes(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse is Read for a file's contents.
func Parse(path string, data []byte) (f *File, err error) {
	switch {
	case bytes.HasPrefix(data, []byte(npyMagic)):
		f, err = parseNPY(data)
	case bytes.HasPrefix(data, []byte("PK\x03\x04")),
		bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")),
		bytes.HasPrefix(data, []byte("\x1f\x8b")):
		err = errors.New("this is a workbook or an archive (.xlsx, .npz, .gz); save the table as CSV or .npy")
	default:
		f, err = parseText(files.Decode(data))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f.path = path
	return f, nil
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

// Names lists the coordinates that the header names, in the order that Cloud uses. It
// is nil without a header.
func (f *File) Names() (names []string) {
	if roles, err := f.rolesByName(); err == nil {
		for _, column := range roles.coordinates {
			names = append(names, f.names[column])
		}
	}
	return names
}

// Cloud gives the columns their roles, and normalises the weights. dim is the number
// of coordinates, or 0 if it is not known.
func (f *File) Cloud(dim int) (cloud.Cloud, error) {
	assign := f.rolesByName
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
	names := [2][]string{a.Names(), b.Names()}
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
