package cloudfile

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/papal-go/papal/internal/base/sheet"
)

// layout is how a text's rows are to be read.
type layout struct {
	separator sheet.Separator
	header    []string
	remark    []string // a comment that may be a header, or may be prose
	firstLine int      // of the data
	labels    []bool   // the columns that hold words
}

func parseText(text string, wanted []string) (*File, error) {
	head, err := sheet.Head(text)
	if err != nil {
		return nil, err
	}
	shape, data := findLayout(head, sheet.ChooseSeparator(head))
	shape.labels = wordColumns(data, shape.separator)
	if len(data) == 0 {
		return nil, errors.New("it has no rows of numbers")
	}
	f := &File{wanted: wanted}
	if shape.header == nil && wanted != nil {
		shape.header = shape.remark
	}
	for _, word := range shape.remark {
		f.remark = append(f.remark, strings.ToLower(word))
	}
	f.commaDoubt, f.looksDecimal = sheet.PairsOfWholeNumbers(data)
	if f.commaDoubt != "" && len(shape.header) == 1 {
		shape.separator = sheet.WholeLine // one named column, with decimal commas
	}
	return f, f.readRows(text, shape)
}

var decimalNumber = regexp.MustCompile(`(^|[^\pL\d=])\p{Nd}+[.,．]\p{Nd}+\S?$`)

func knownName(cell string) bool {
	name := strings.ToLower(cell)
	return playerName.MatchString(name) || slices.Contains(weightNames, name)
}

// findLayout skips titles, and returns the sniffed lines from the first of the data on.
func findLayout(head []sheet.Line, s sheet.Separator) (layout, []sheet.Line) {
	shape := layout{separator: s}
	// A row may have a label, an empty cell or a slip in it; a title has no more numbers than words.
	first := slices.IndexFunc(head, func(l sheet.Line) bool {
		cells := s.Split(l.Text)
		numbers := sheet.Count(cells, sheet.IsNumber)
		words := len(cells) - numbers - sheet.Count(cells, sheet.IsEmpty) - sheet.Count(cells, sheet.IsMissing)
		return !l.Comment && len(cells) > 0 && (numbers > words || numbers > 0 && sheet.IsNumber(cells[0]) || words == 0)
	})
	labelled := firstLabelledRow(head, s)
	if labelled >= 0 && (first < 0 || labelled < first) {
		first = labelled
	}
	// A header that has our names settles it, whatever the title above looks like.
	named := slices.IndexFunc(head, func(l sheet.Line) bool {
		cells := s.Split(l.Text)
		return !l.Comment && sheet.Count(cells, sheet.IsNumber) == 0 &&
			2*sheet.Count(cells, knownName) >= max(1, len(cells)-sheet.Count(cells, sheet.IsEmpty))
	})
	if named >= 0 &&
		(first < 0 || named < first || named < 3 && len(s.Split(head[first].Text)) != len(s.Split(head[named].Text))) {
		first = named + 1
		for first < len(head) && head[first].Comment {
			first++
		}
	}
	if first < 0 || first == len(head) {
		return shape, nil
	}
	if cells := s.Split(head[first].Text); len(cells) > 1 && cells[0] == "" && sheet.CountsFromZero(cells[1:]) &&
		first+1 < len(head) {
		shape.header, first = cells, first+1 // pandas' own names for an array's columns
	}
	shape.firstLine = head[first].Number
	width := len(s.Split(head[first].Text))
	for i := first - 1; i >= 0 && shape.header == nil; i-- {
		cells := s.Split(head[i].Text)
		if head[i].Comment {
			if named < 0 || named > i {
				shape.header, shape.remark = commentedHeader(head[i].Text, s, width)
			}
			continue
		}
		filled := len(cells) - sheet.Count(cells, sheet.IsEmpty)
		if i != named && len(cells) == width && slices.ContainsFunc(cells, decimalNumber.MatchString) &&
			sheet.Count(cells, sheet.IsNumber) == width-1 {
			shape.firstLine = head[i].Number // a first row with a slip in it, which must not pass for a title
		} else if i == named ||
			len(cells) == width && (2*filled > width || filled == width-1 && cells[0] == "") &&
				sheet.Count(cells, sheet.IsNumber) == 0 {
			shape.header = cells
		}
		break
	}
	return shape, head[first:]
}

// firstLabelledRow finds data with as many words as numbers: from it on, every row has its
// numbers in the same columns.
func firstLabelledRow(head []sheet.Line, s sheet.Separator) int {
	var pattern []bool
	first, rows := -1, 0
	for i, l := range slices.Backward(head) {
		if l.Comment {
			continue
		}
		var numbers []bool
		for _, cell := range s.Split(l.Text) {
			numbers = append(numbers, sheet.IsNumber(cell))
		}
		if !slices.Contains(numbers, true) || pattern != nil && !slices.Equal(pattern, numbers) {
			break
		}
		pattern, first, rows = numbers, i, rows+1
	}
	if rows < 2 {
		return -1
	}
	// A row with a slip in it is data too, and must not pass for a title.
	for slices.Contains(pattern, false) && first > 0 && !head[first-1].Comment {
		cells := s.Split(head[first-1].Text)
		if len(cells) != len(pattern) ||
			sheet.Count(cells, sheet.IsNumber)+sheet.Count(cells, sheet.IsMissing)+sheet.Count(cells, sheet.LooksNumeric.MatchString) == 0 {
			break
		}
		first--
	}
	return first
}

// commentedHeader reads a comment with a word for each column, as NumPy's savetxt writes a
// header. Unless the words are our own names, they may as well be prose.
func commentedHeader(text string, s sheet.Separator, width int) (header, remark []string) {
	for _, by := range []sheet.Separator{s, ',', sheet.Spaces} {
		cells := by.Split(text)
		switch {
		case len(cells) != width:
		case sheet.Count(cells, knownName) > 0 && sheet.Count(cells, knownName)+sheet.Count(cells, sheet.IsEmpty) == width:
			return cells, nil
		case sheet.Count(cells, sheet.IsNumber)+sheet.Count(cells, sheet.IsEmpty) == 0:
			return nil, cells
		}
	}
	return nil, nil
}

// wordColumns marks the columns in which no row has a number. A single row says too little.
func wordColumns(data []sheet.Line, s sheet.Separator) (words []bool) {
	var numeric []bool
	rows := 0
	for _, l := range data {
		if l.Comment {
			continue
		}
		rows++
		for column, cell := range s.Split(l.Text) {
			if column == len(words) {
				words, numeric = append(words, false), append(numeric, false)
			}
			numeric[column] = numeric[column] || sheet.IsNumber(cell) || sheet.LooksNumeric.MatchString(cell)
			words[column] = !numeric[column] && (words[column] || !sheet.IsEmpty(cell) && !sheet.IsMissing(cell))
		}
	}
	if rows < 2 {
		return nil
	}
	return words
}
