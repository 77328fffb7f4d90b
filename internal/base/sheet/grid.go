package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// split finds the table in a text, and cuts it into rows of equally many cells.
func (f *File) split(text string) error {
	head, err := Head(text)
	if err != nil {
		return err
	}
	for i, l := range head {
		head[i] = l.withLabels()
	}
	f.separator = separatorOf(head)
	if err := f.settleCommas(head); err != nil {
		return err
	}
	var comment Line
	for l := range Lines(text) {
		switch r := f.cut(l); {
		case !l.Comment:
			f.rows = append(f.rows, r)
		case f.rows == nil:
			comment = l
		case Count(r.cells, IsNumber) >= max(1, len(f.rows[len(f.rows)-1].cells)-1):
			f.skipOnce(fmt.Sprintf("line %d begins with #, so it was skipped as a comment", l.Number))
		}
	}
	width := usualWidth(f.rows)
	if width == 0 {
		return errNoNumbers
	}
	if width > MaxColumns {
		return fmt.Errorf("it has %d columns; the limit is %d", width, MaxColumns)
	}
	width -= f.dropMargin(width)
	f.dropTitles(width)
	if err := f.square(width); err != nil {
		return err
	}
	words := f.separator.Split(comment.Text)
	if f.separator != Spaces && len(words) == width && width > 1 && Count(words, IsNumber) == 0 { // as NumPy's savetxt writes a header
		f.remark = words
	}
	return f.weighEdges()
}

// separatorOf is ChooseSeparator for a table, which may have as many labels in a row as numbers.
func separatorOf(head []Line) Separator {
	splits := func(s Separator) bool {
		last := head[len(head)-1]
		cells := s.Split(last.Text)
		return last.Comment || len(cells) > 1 && Count(cells, IsNumber) > 0
	}
	if len(head) == 0 {
		return ','
	}
	candidates := []Separator{ChooseSeparator(head), '\t', ';', '|', ','}
	if candidates[0] == ',' { // which is also what is chosen when nothing fits
		candidates = append(candidates[1:], Spaces)
	}
	if i := slices.IndexFunc(candidates, splits); i >= 0 {
		return candidates[i]
	}
	return ','
}

// settleCommas decides whether lines such as 0,5 are pairs, or decimals in one column.
func (f *File) settleCommas(head []Line) error {
	lines := slices.DeleteFunc(slices.Clone(head), func(l Line) bool { return l.Comment })
	first := slices.IndexFunc(lines, func(l Line) bool { return wholePair.MatchString(strings.TrimSpace(l.Text)) })
	if first < 0 {
		return nil
	}
	example, looksDecimal := PairsOfWholeNumbers(lines[first:])
	switch {
	case example == "":
	case first > 0 && !strings.Contains(lines[first-1].Text, ",") && looksDecimal:
		f.separator = WholeLine
	case first == 0 && looksDecimal:
		return fmt.Errorf("it is ambiguous whether %.40q is two numbers or one with a decimal comma", example)
	}
	return nil
}

func (f *File) cut(l Line) row {
	l = l.withLabels()
	return row{l, WithoutTrailingBlanks(f.separator.Split(l.Text))}
}

// withLabels takes a # for part of a label, unless it follows a number.
func (l Line) withLabels() Line {
	if !l.Comment && l.Text != l.whole && !endsInNumber.MatchString(l.Text) {
		l.Text = l.whole
	}
	return l
}

var endsInNumber = regexp.MustCompile(`(^|[\s,;|])"?[-+−]?[\d.]+([eE][-+]?\d+)?%?"?$`)

func (f *File) skipOnce(note string) {
	if f.skipped == nil {
		f.skipped = []string{note}
	}
}

// usualWidth is the number of cells that most rows with a number have. Of equally common ones it is the largest.
func usualWidth(rows []row) (width int) {
	counts := map[int]int{}
	for _, r := range rows {
		if !slices.ContainsFunc(r.cells, IsNumber) {
			continue
		}
		own := len(r.cells)
		counts[own]++
		if counts[own] > counts[width] || counts[own] == counts[width] && own > width {
			width = own
		}
	}
	return width
}

// dropMargin removes the empty columns to the left of a table that did not begin in a spreadsheet's first cell.
func (f *File) dropMargin(width int) (margin int) {
	margin = width
	for _, r := range f.rows {
		if len(r.cells) == width {
			margin = min(margin, slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" }))
		}
	}
	for i, r := range f.rows {
		if len(r.cells) > margin && Count(r.cells[:margin], IsEmpty) == margin {
			f.rows[i].cells = r.cells[margin:]
		}
	}
	return margin
}

// dropTitles skips the lines above the header, or above the first row if there is none.
func (f *File) dropTitles(width int) {
	hasNumber := func(r row) bool { return slices.ContainsFunc(r.cells, IsNumber) }
	for len(f.rows) > 1 {
		cells, next := f.rows[0].cells, f.rows[1]
		filled, numbers := len(cells)-Count(cells, IsEmpty), Count(cells, IsNumber)
		fits := len(cells) == width && 2*filled >= width || len(cells) == width-1 && filled == width-1
		isAboveHeader := numbers == 0 && !hasNumber(next) && len(next.cells) >= len(cells)
		if numbers > filled-numbers || fits && !isAboveHeader {
			return
		}
		f.skipped = append(f.skipped[:min(len(f.skipped), 2)], titleNote(f.rows[0].Line))
		f.rows = f.rows[1:]
	}
}

func titleNote(l Line) string {
	return fmt.Sprintf("line %d was skipped as a title: %.40q", l.Number, strings.Trim(l.Text, " \t,;"))
}

// square gives every row the same number of cells, or names one that cannot have it.
func (f *File) square(width int) error {
	for i, r := range f.rows {
		switch written := f.separator; {
		case len(r.cells) == width:
		case i == 0 && len(r.cells) == width-1 && len(f.rows) > 1 && len(written.Split(r.Text)) < len(written.Split(f.rows[1].Text)):
			f.short, f.rows[0].cells = true, slices.Insert(r.cells, 0, "")
		case i == 0 && len(f.rows) > 1 && len(r.cells) < width && Count(r.cells, IsNumber) == 0: // a title, padded by a spreadsheet
			f.skipped, f.rows = append(f.skipped, titleNote(r.Line)), f.rows[1:]
			return f.square(width)
		case len(r.cells) < width && len(written.Split(r.Text)) >= width:
			return fmt.Errorf("line %d, column %d is an empty cell", r.Number, len(r.cells)+1)
		default:
			return ragged(r, len(r.cells), width)
		}
	}
	return nil
}

func ragged(r row, cells, width int) error {
	return fmt.Errorf("line %d is ragged: it has %d cells, and should have %d", r.Number, cells, width)
}
