package cloudfile

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// line is one that is not blank. A comment's text is what follows its mark.
type line struct {
	number  int
	text    string
	comment bool
}

// A row that starts with a spreadsheet's error is no comment.
var spreadsheetError = regexp.MustCompile(`^"?#(N/A|DIV/0!|NUM!|VALUE!|REF!|NAME\?|NULL!|#+"?[,;\t])`)

func lines(text string) iter.Seq[line] {
	return func(yield func(line) bool) {
		number := 0
		for raw := range strings.Lines(text) {
			number++
			l := line{number: number, text: strings.TrimSuffix(raw, "\n")}
			trimmed := strings.TrimSpace(raw)
			start := strings.TrimPrefix(trimmed, `"`)
			if strings.HasPrefix(start, "#") && !spreadsheetError.MatchString(trimmed) {
				l.text, l.comment = start[1:], true
			} else if at := strings.IndexByte(l.text, '#'); at > 0 &&
				!spreadsheetError.MatchString(l.text[at:]) {
				l.text = strings.TrimRight(l.text[:at], " \t")
			}
			if strings.Trim(l.text, " \t,;|\"\u00a0") != "" && !yield(l) {
				return
			}
		}
	}
}

// layout is how a text's rows are to be read.
type layout struct {
	separator separator
	header    []string
	remark    []string // a comment that may be a header, or may be prose
	firstLine int      // of the data
	labels    []bool   // the columns that hold words
}

func parseText(text string, wanted []string) (*File, error) {
	// The separator is decided from the first rows. That is enough to pass any title, and quick on a huge file.
	const sniffed, mostSniffedBytes = 200, 4 << 20
	if strings.ContainsRune(text, 0) {
		return nil, errors.New("this is neither a text table nor a .npy array")
	}
	var head []line
	rows, size := 0, 0
	for l := range lines(text) {
		if len(l.text) > 32*maxColumns {
			return nil, fmt.Errorf("line %d is longer than the limit of %d characters", l.number, 32*maxColumns)
		}
		if l.comment && len(head) > 0 && head[len(head)-1].comment {
			head = head[:len(head)-1] // only the last of a run of comments can be a header
		} else if !l.comment {
			rows, size = rows+1, size+len(l.text)
		}
		head = append(head, l)
		if rows == sniffed || size > mostSniffedBytes && rows > 2 {
			break
		}
	}
	shape, data := findLayout(head, chooseSeparator(head))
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
	f.commaDoubt, f.looksDecimal = pairsOfWholeNumbers(data)
	if f.commaDoubt != "" && len(shape.header) == 1 {
		shape.separator = wholeLine // one named column, with decimal commas
	}
	return f, f.readRows(text, shape)
}

var decimalNumber = regexp.MustCompile(`(^|[^\pL\d=])\p{Nd}+[.,．]\p{Nd}+\S?$`)

func knownName(cell string) bool {
	name := strings.ToLower(cell)
	return playerName.MatchString(name) || slices.Contains(weightNames, name)
}

// findLayout skips titles, and returns the sniffed lines from the first of the data on.
func findLayout(head []line, s separator) (layout, []line) {
	shape := layout{separator: s}
	// A row may have a label, an empty cell or a slip in it; a title has no more numbers than words.
	first := slices.IndexFunc(head, func(l line) bool {
		cells := s.split(l.text)
		numbers := count(cells, isNumber)
		words := len(cells) - numbers - count(cells, isEmpty) - count(cells, isMissing)
		return !l.comment && len(cells) > 0 && (numbers > words || numbers > 0 && isNumber(cells[0]) || words == 0)
	})
	labelled := firstLabelledRow(head, s)
	if labelled >= 0 && (first < 0 || labelled < first) {
		first = labelled
	}
	// A header that has our names settles it, whatever the title above looks like.
	named := slices.IndexFunc(head, func(l line) bool {
		cells := s.split(l.text)
		return !l.comment && count(cells, isNumber) == 0 &&
			2*count(cells, knownName) >= max(1, len(cells)-count(cells, isEmpty))
	})
	if named >= 0 &&
		(first < 0 || named < first || named < 3 && len(s.split(head[first].text)) != len(s.split(head[named].text))) {
		first = named + 1
		for first < len(head) && head[first].comment {
			first++
		}
	}
	if first < 0 || first == len(head) {
		return shape, nil
	}
	if cells := s.split(head[first].text); len(cells) > 1 && cells[0] == "" && countsFromZero(cells[1:]) &&
		first+1 < len(head) {
		shape.header, first = cells, first+1 // pandas' own names for an array's columns
	}
	shape.firstLine = head[first].number
	width := len(s.split(head[first].text))
	for i := first - 1; i >= 0 && shape.header == nil; i-- {
		cells := s.split(head[i].text)
		if head[i].comment {
			if named < 0 || named > i {
				shape.header, shape.remark = commentedHeader(head[i].text, s, width)
			}
			continue
		}
		filled := len(cells) - count(cells, isEmpty)
		if i != named && len(cells) == width && slices.ContainsFunc(cells, decimalNumber.MatchString) &&
			count(cells, isNumber) == width-1 {
			shape.firstLine = head[i].number // a first row with a slip in it, which must not pass for a title
		} else if i == named ||
			len(cells) == width && (2*filled > width || filled == width-1 && cells[0] == "") &&
				count(cells, isNumber) == 0 {
			shape.header = cells
		}
		break
	}
	return shape, head[first:]
}

// firstLabelledRow finds data with as many words as numbers: from it on, every row has its
// numbers in the same columns.
func firstLabelledRow(head []line, s separator) int {
	var pattern []bool
	first, rows := -1, 0
	for i, l := range slices.Backward(head) {
		if l.comment {
			continue
		}
		var numbers []bool
		for _, cell := range s.split(l.text) {
			numbers = append(numbers, isNumber(cell))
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
	for slices.Contains(pattern, false) && first > 0 && !head[first-1].comment {
		cells := s.split(head[first-1].text)
		if len(cells) != len(pattern) ||
			count(cells, isNumber)+count(cells, isMissing)+count(cells, looksNumeric.MatchString) == 0 {
			break
		}
		first--
	}
	return first
}

// commentedHeader reads a comment with a word for each column, as NumPy's savetxt writes a
// header. Unless the words are our own names, they may as well be prose.
func commentedHeader(text string, s separator, width int) (header, remark []string) {
	for _, by := range []separator{s, ',', spaces} {
		cells := by.split(text)
		switch {
		case len(cells) != width:
		case count(cells, knownName) > 0 && count(cells, knownName)+count(cells, isEmpty) == width:
			return cells, nil
		case count(cells, isNumber)+count(cells, isEmpty) == 0:
			return nil, cells
		}
	}
	return nil, nil
}

// wordColumns marks the columns in which no row has a number. A single row says too little.
func wordColumns(data []line, s separator) (words []bool) {
	var numeric []bool
	rows := 0
	for _, l := range data {
		if l.comment {
			continue
		}
		rows++
		for column, cell := range s.split(l.text) {
			if column == len(words) {
				words, numeric = append(words, false), append(numeric, false)
			}
			numeric[column] = numeric[column] || isNumber(cell) || looksNumeric.MatchString(cell)
			words[column] = !numeric[column] && (words[column] || !isEmpty(cell) && !isMissing(cell))
		}
	}
	if rows < 2 {
		return nil
	}
	return words
}

// looksNumeric is a number that cannot be read, such as $3.50 or [0.2, which is no label.
var looksNumeric = regexp.MustCompile(`^[^\pL]*\p{Nd}[.,．]\p{Nd}|^\PL?\p{Nd}+\PL?$|\(-?\d`)

func countsFromZero(cells []string) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}
