package cloudfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/papal-go/papal/internal/base/sheet"
)

// readRows parses every line of the data, without any index column.
func (f *File) readRows(text string, shape layout) error {
	var (
		kept   []int // the columns that are read
		width  int
		styles sheet.DecimalStyles
		labels map[string]bool // of R's row names, which must differ
		first  []string
	)
	for l := range sheet.Lines(text) {
		if l.Comment || l.Number < shape.firstLine {
			continue
		}
		cells := shape.separator.Split(l.Text)
		if first == nil {
			first = cells
			if len(cells) > sheet.MaxColumns {
				return fmt.Errorf("it has %d columns; the limit is %d", len(cells), sheet.MaxColumns)
			}
			header := sheet.WithoutTrailingBlanks(shape.header)
			if header != nil && len(sheet.WithoutTrailingBlanks(cells)) == len(header)+1 && isRowName(cells[0], l.Text) {
				header, labels = slices.Insert(header, 0, ""), map[string]bool{} // R gives them no heading
			}
			kept, width = f.chooseColumns(header, cells, shape.labels)
			if len(kept) == 0 && f.wanted != nil {
				return fmt.Errorf("it has no column named %.40q", f.wanted[0])
			}
			if len(kept) == 0 {
				return errors.New("it has no column of coordinates")
			}
		}
		if len(cells) < width || len(sheet.WithoutTrailingBlanks(cells)) > width || labels[cells[0]] {
			return fmt.Errorf("line %d is ragged: it has %d cells, and should have %d", l.Number, len(cells), width)
		}
		if labels != nil {
			labels[cells[0]] = true
		}
		for _, column := range kept {
			v, ok := sheet.ParseNumber(cells[column])
			if cells[column] == "" {
				return fmt.Errorf("line %d, column %d is an empty cell", l.Number, column+1)
			} else if !ok {
				return fmt.Errorf("line %d, column %d: %.40q is not a number", l.Number, column+1, cells[column])
			}
			styles.Note(cells[column], l.Number)
			f.values = append(f.values, v)
		}
		f.lines = append(f.lines, int32(l.Number))
	}
	if len(f.lines) == 0 {
		return errors.New("it has no rows of numbers")
	}
	if labels != nil && len(f.lines) == 1 && first[0] != "0" && first[0] != "1" {
		return fmt.Errorf("line %d is ragged: it has %d cells, and the header has %d", f.lines[0], width, width-1)
	}
	if f.names == nil && f.columns > 1 && len(f.lines) > 5 && sheet.CountsFromZero(first) &&
		styles.Decimals() == len(f.values)-f.columns {
		return fmt.Errorf(
			"it is ambiguous whether line %d is a point or pandas' names for the columns; give the file a header "+
				"such as x1,x2",
			f.lines[0],
		)
	}
	return styles.Check(shape.separator)
}

func isRowName(cell, line string) bool {
	return strings.HasPrefix(line, `"`) && !strings.ContainsAny(cell, ".,") || cell == "0" || cell == "1"
}
