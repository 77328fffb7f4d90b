package cloudfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/papal-go/papal/internal/base/check"
)

// roles says which columns are coordinates, in order, and which is the weight, or −1.
type roles struct {
	coordinates []int
	weight      int
}

var (
	weightNames  = []string{"weight", "weights", "mass", "prob", "probability"}
	numberedName = regexp.MustCompile(`^(\pL*)[_ ]?(\d{1,6})$`)
	playerName   = regexp.MustCompile(`^[xy][_ ]?\d*$`)
	indexName    = regexp.MustCompile(`^(|index|id|row|#|unnamed: \d+|\.\.\.1)$`)
)

func (f *File) rolesByName(dim int) (roles, error) {
	r := roles{weight: -1}
	if f.names == nil {
		return r, errors.New("it has no header")
	}
	if f.wanted != nil {
		r = f.rolesAsWanted(dim)
		if len(r.coordinates) == 0 {
			return r, errors.New("it has no column of coordinates")
		}
		return r, nil
	}
	numbered := slices.ContainsFunc(f.names,
		func(name string) bool { return playerName.MatchString(name) && len(name) > 1 })
	seen := map[string]bool{}
	for column, name := range f.names {
		if seen[name] {
			return r, fmt.Errorf("two columns are named %.40q", name)
		}
		seen[name] = true
		switch {
		case isWeight(name), name == "w" && (numbered || len(f.names) == 2):
			if r.weight >= 0 {
				return r, fmt.Errorf("both %q and %q look like the weight", f.names[r.weight], name)
			}
			r.weight = column
		case numbered && !playerName.MatchString(name),
			len(name) > 4 && check.Nearest(name, weightNames[:1]) != "" && name[0] == 'w':
			return r, fmt.Errorf(
				"the column %.40q is neither a coordinate, such as x1, nor the weight; rename or remove it", name)
		default:
			r.coordinates = append(r.coordinates, column)
		}
	}
	if len(r.coordinates) == 0 {
		return r, errors.New("it has no column of coordinates")
	}
	return r, f.orderByNumber(r.coordinates, numbered)
}

func (f *File) rolesAsWanted(dim int) roles {
	r := roles{weight: slices.IndexFunc(f.names, func(name string) bool {
		return isWeight(name) && !slices.Contains(f.wanted, name)
	})}
	for _, name := range f.wanted {
		column := slices.Index(f.names, name)
		asWeight := dim == 0 && f.sumsToOne(column) || dim > 0 && len(f.wanted) == dim+1
		if isWeight(name) && r.weight < 0 && len(f.wanted) > 1 && asWeight {
			r.weight = column
		} else {
			r.coordinates = append(r.coordinates, column)
		}
	}
	return r
}

// noteWeight says that a column was read as weights, if it could as well be a measured weight or mass.
func (f *File) noteWeight() {
	r, err := f.rolesByName(0)
	if err != nil || r.weight < 0 || f.sumsToOne(r.weight) || f.rows() == 1 && f.values[r.weight] == 1 {
		return
	}
	f.notes = append(f.notes, fmt.Sprintf("the column %.40q was read as the points' probabilities, and scaled to sum "+
		"to 1; if it is a measurement, name it among the columns to read", f.headings[r.weight]))
}

func isWeight(name string) bool { return slices.Contains(weightNames, name) }

// orderByNumber sorts columns such as x2, x1 or y, x, and leaves other names in the file's order.
func (f *File) orderByNumber(columns []int, required bool) error {
	numbers, prefix := map[int]int{}, ""
	for i, column := range columns {
		name := f.names[column]
		if len(name) == 1 && required {
			name += "1"
		} else if axis := slices.Index([]string{"x", "y", "z"}, name); axis >= 0 {
			name = strconv.Itoa(axis + 1)
		}
		match := numberedName.FindStringSubmatch(name)
		if match == nil || i > 0 && match[1] != prefix {
			if required {
				return fmt.Errorf("it has columns of both x and y (%.40s, %.40s); keep one player's",
					f.names[columns[0]], f.names[column])
			}
			return nil
		}
		prefix = match[1]
		numbers[column], _ = strconv.Atoi(match[2])
	}
	slices.SortFunc(columns, func(a, b int) int { return numbers[a] - numbers[b] })
	for i, column := range columns {
		if want := min(numbers[columns[0]], 1) + i; required && numbers[column] != want {
			return fmt.Errorf("it has the column %s where %s%d should be", f.names[column], prefix, want)
		}
	}
	return nil
}

func (f *File) rolesByCount(dim int) (roles, error) {
	const fix = "add a header such as x1,x2,weight"
	first, last := 0, f.columns
	switch {
	case f.commaDoubt != "" && (dim == 1 || f.looksDecimal):
		return roles{}, fmt.Errorf("it is ambiguous whether %.40q is two numbers or one with a decimal comma; %s",
			f.commaDoubt, fix)
	case dim == f.columns:
	case dim > 0 && f.columns == dim+2 && f.countsRows(2):
		first, last = 1, f.columns-1
	case f.columns > 1 && f.countsRows(5):
		return roles{}, fmt.Errorf(
			"it has no header, and it is ambiguous whether its first column, which counts the rows, is a coordinate; %s",
			fix,
		)
	case dim > 0 && f.columns == dim+1:
		last--
	case dim > 0:
		return roles{}, fmt.Errorf("it has %d columns, and should have %d coordinates and perhaps a weight", f.columns,
			dim)
	case f.columns > 1 && f.sumsToOne(f.columns-1):
		return roles{}, fmt.Errorf(
			"it has no header, and it is ambiguous whether its last column, which sums to 1, is a coordinate or the "+
				"weight; %s, or give --dim",
			fix,
		)
	}
	r := roles{weight: -1}
	for column := first; column < last; column++ {
		r.coordinates = append(r.coordinates, column)
	}
	if last < f.columns {
		r.weight = last
	}
	return r, nil
}

// countsRows reports a first column of 0, 1, 2, … or 1, 2, 3, … in at least so many rows.
func (f *File) countsRows(least int) bool {
	for i := range f.rows() {
		if f.values[i*f.columns] != f.values[0]+float64(i) {
			return false
		}
	}
	return f.rows() >= least && (f.values[0] == 0 || f.values[0] == 1)
}

func (f *File) sumsToOne(column int) bool {
	sum, fractions := 0.0, false
	for i := column; i < len(f.values); i += f.columns {
		if f.values[i] < 0 {
			return false
		}
		sum = sum + f.values[i]
		fractions = fractions || f.values[i] > 0 && f.values[i] < 1
	}
	return fractions && math.Abs(sum-1) < 0.011
}
