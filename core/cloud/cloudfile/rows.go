package cloudfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// readRows parses every line of the data, without any index column.
func (f *File) readRows(text string, shape layout) error {
	var (
		kept   []int // the columns that are read
		width  int
		styles decimalStyles
		labels map[string]bool // of R's row names, which must differ
		first  []string
	)
	for l := range lines(text) {
		if l.comment || l.number < shape.firstLine {
			continue
		}
		cells := shape.separator.split(l.text)
		if first == nil {
			first = cells
			if len(cells) > maxColumns {
				return fmt.Errorf("it has %d columns; the limit is %d", len(cells), maxColumns)
			}
			header := withoutTrailingBlanks(shape.header)
			if header != nil && len(withoutTrailingBlanks(cells)) == len(header)+1 && isRowName(cells[0], l.text) {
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
		if len(cells) < width || len(withoutTrailingBlanks(cells)) > width || labels[cells[0]] {
			return fmt.Errorf("line %d is ragged: it has %d cells, and should have %d", l.number, len(cells), width)
		}
		if labels != nil {
			labels[cells[0]] = true
		}
		for _, column := range kept {
			v, ok := parseNumber(cells[column])
			if cells[column] == "" {
				return fmt.Errorf("line %d, column %d is an empty cell", l.number, column+1)
			} else if !ok {
				return fmt.Errorf("line %d, column %d: %.40q is not a number", l.number, column+1, cells[column])
			}
			styles.note(cells[column], l.number)
			f.values = append(f.values, v)
		}
		f.lines = append(f.lines, int32(l.number))
	}
	if len(f.lines) == 0 {
		return errors.New("it has no rows of numbers")
	}
	if labels != nil && len(f.lines) == 1 && first[0] != "0" && first[0] != "1" {
		return fmt.Errorf("line %d is ragged: it has %d cells, and the header has %d", f.lines[0], width, width-1)
	}
	if f.names == nil && f.columns > 1 && len(f.lines) > 5 && countsFromZero(first) &&
		styles.points+styles.commas == len(f.values)-f.columns {
		return fmt.Errorf(
			"it is ambiguous whether line %d is a point or pandas' names for the columns; give the file a header "+
				"such as x1,x2",
			f.lines[0],
		)
	}
	return styles.check(shape.separator)
}

func isRowName(cell, line string) bool {
	return strings.HasPrefix(line, `"`) && !strings.ContainsAny(cell, ".,") || cell == "0" || cell == "1"
}

func withoutTrailingBlanks(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// decimalStyles watches for a comma or a point that might group thousands.
type decimalStyles struct {
	points, commas, grouped int
	pointLine, commaLine    int
	example                 string
}

func (s *decimalStyles) note(cell string, line int) {
	if strings.Contains(cell, ".") {
		s.points, s.pointLine = s.points+1, line
	} else if strings.Contains(cell, ",") {
		s.commas, s.commaLine, s.example = s.commas+1, line, cell
		if thousands.MatchString(cell) {
			s.grouped++
		}
	}
}

func (s *decimalStyles) check(by separator) error {
	if s.points > 0 && s.commas > 0 {
		return fmt.Errorf(
			"line %d has a comma in a number, %.40q, and line %d a point; use one decimal mark, and none for thousands",
			s.commaLine,
			s.example,
			s.pointLine,
		)
	}
	if s.commas > 0 && s.grouped == s.commas && by != ';' {
		return fmt.Errorf(
			"line %d: it is ambiguous whether the comma in %q marks decimals or thousands; write the numbers with a "+
				"point",
			s.commaLine,
			s.example,
		)
	}
	return nil
}
