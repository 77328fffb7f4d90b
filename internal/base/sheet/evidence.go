package sheet

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Evidence is how much an edge of a table looks like labels.
type Evidence int

// The grades of evidence.
const (
	None     Evidence = iota
	Faint             // numbers in order, as entries are now and then by chance
	Strong            // numbers that are evenly spaced, or quite unlike the entries
	Counting          // 0, 1, 2, … or 1, 2, 3, …
	Likely            // a column that is called id or index; or words among numbers, which may be slips
	Sure              // words, quotes, or an empty corner
)

var (
	indexName   = regexp.MustCompile(`(?i)^(index|id|row)$`)
	unnamedName = regexp.MustCompile(`(?i)^(|#|unnamed: \d+|\.\.\.1)$`) // as pandas and R call a column that had no name
)

// body is the rows below the header, if there seems to be one.
func (f *File) body() []row {
	if f.Header >= Likely {
		return f.rows[1:]
	}
	return f.rows
}

// Mixes reports a header, or a first column, that has both numbers and other cells. Those may be slips among entries.
func (f *File) Mixes(header bool) bool {
	cells := columnOf(f.body(), 0)
	if header {
		cells = f.rows[0].cells
	}
	if header && isInOrder(numbersOf(cells[1:])) && isInOrder(numbersOf(columnOf(f.body(), 0))) { // a word in the corner is then no slip
		cells = cells[1:]
	}
	numbers := Count(cells, IsNumber)
	return numbers < len(cells) && (numbers > 0 || slices.ContainsFunc(cells, isSlip))
}

// IsShort reports a header with no cell above the first column.
func (f *File) IsShort() bool { return f.short }

// weighEdges finds the evidence for a header, and then for the rows' names.
func (f *File) weighEdges() error {
	first := f.rows[0]
	if len(f.rows) > 1 {
		f.Header = f.weighHeader()
	}
	if len(first.cells) == 1 {
		return nil
	}
	f.RowNames = f.weighRowNames()
	if f.short && f.RowNames == None && Count(first.cells, IsNumber) == len(first.cells)-1 {
		return ragged(first, len(first.cells)-1, len(first.cells))
	}
	return nil
}

func (f *File) weighHeader() Evidence {
	first, second, below := f.rows[0], f.rows[1], f.rows[1:]
	var cells []string // those that stand above numbers
	for column, cell := range first.cells {
		if column > 0 && !holdsWords(below, column) || column == 0 && len(first.cells) == 1 {
			cells = append(cells, cell)
		}
	}
	corner := first.cells[0]
	isAboveNumbers := Count(columnOf(below, 0), IsNumber) == len(below)
	words := len(cells) - Count(cells, IsNumber) - Count(cells, isSlip)
	switch {
	case f.short, unnamedName.MatchString(corner), words > 0 && words == len(cells):
		return Sure
	case isAboveNumbers && !IsNumber(corner) && !isSlip(corner) && len(cells) == 0:
		return Sure
	case endsQuoted(first) && !endsQuoted(second):
		return Sure
	case words > 0, isAboveNumbers && !IsNumber(corner) && !isSlip(corner):
		return Likely
	}
	others := make([][]string, len(below))
	for i, r := range below {
		others[i] = r.cells[len(r.cells)-len(cells):]
	}
	evidence := weighNumbers(cells, others)
	if isAboveNumbers && len(first.cells) > 1 { // the corner is then the first label, unless both edges are labels
		whole := weighNumbers(first.cells, cellsOf(below))
		evidence = max(whole, min(evidence, weighNumbers(columnOf(below, 0), nil), Faint))
	}
	if f.isMirrored() {
		return min(evidence, Faint)
	}
	return evidence
}

func (f *File) weighRowNames() Evidence {
	body, corner := f.body(), f.rows[0].cells[0]
	cells, hasHeader := columnOf(body, 0), f.Header >= Likely
	words := len(cells) - Count(cells, IsNumber)
	isQuoted := !slices.ContainsFunc(body, func(r row) bool { return !startsQuoted(r) || endsQuoted(r) })
	switch {
	case Count(cells, isSlip) == len(cells) && !hasHeader:
		return None
	case words == len(cells) && !slices.ContainsFunc(cells, isSlip), isQuoted:
		return Sure
	case hasHeader && !f.short && unnamedName.MatchString(corner):
		return Sure
	case words > Count(cells, isSlip) && isDistinct(cells), words == len(cells):
		return Likely
	case !isDistinct(cells):
		return None
	case hasHeader && (indexName.MatchString(corner) || !f.short && Count(f.rows[0].cells[1:], IsNumber) == len(f.rows[0].cells)-1):
		return Likely
	}
	var others [][]string
	for column := 1; column < len(body[0].cells); column++ {
		others = append(others, columnOf(body, column))
	}
	evidence := weighNumbers(cells, others)
	switch {
	case f.short && evidence >= Faint:
		return Likely
	case f.short && Count(f.rows[0].cells, IsNumber) == 0, hasHeader && distance(cells, others) > 0:
		return max(evidence, Strong)
	case f.Header >= Faint && !hasHeader: // the labels may then begin below the corner
		evidence = max(evidence, min(f.Header, weighNumbers(cells[1:], nil)))
	}
	if f.isMirrored() {
		return min(evidence, Faint)
	}
	return evidence
}

// isSlip reports a cell that is no label, though it is no number either.
func isSlip(cell string) bool {
	return !IsNumber(cell) && (IsEmpty(cell) || IsMissing(cell) && !strings.EqualFold(cell, "none") || LooksNumeric.MatchString(cell))
}

func startsQuoted(r row) bool {
	return strings.HasPrefix(strings.TrimSpace(r.Text), `"`) && !strings.Contains(r.cells[0], ",")
}

// endsQuoted ignores a decimal comma, which a spreadsheet must put in quotes.
func endsQuoted(r row) bool {
	return strings.HasSuffix(strings.TrimSpace(r.Text), `"`) && !strings.Contains(r.cells[len(r.cells)-1], ",")
}

func isDistinct(cells []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
}

func cellsOf(rows []row) [][]string {
	cells := make([][]string, len(rows))
	for i, r := range rows {
		cells[i] = r.cells
	}
	return cells
}

// numbersOf is nil unless every cell is a number.
func numbersOf(cells []string) []float64 {
	numbers := make([]float64, len(cells))
	for i, cell := range cells {
		var ok bool
		numbers[i], ok = ParseNumber(cell)
		if !ok {
			return nil
		}
	}
	return numbers
}

// weighNumbers grades an edge that holds only numbers, beside the lines of entries that run along it.
func weighNumbers(cells []string, others [][]string) Evidence {
	const fewest = 3 // any two numbers are in order, and evenly spaced
	numbers := numbersOf(cells)
	isLikeOthers := len(others) > 1 && !slices.ContainsFunc(others, func(line []string) bool { return !isEvenlySpaced(numbersOf(line)) })
	switch {
	case len(others) > 1 && isDistinct(cells) && !CountsFromZero(cells) && !countsFromOne(cells) && distance(cells, others) > 1:
		return Strong
	case len(numbers) == 0 || !isInOrder(numbers):
		return None
	case len(cells) < fewest && (CountsFromZero(cells) || len(cells) > 1 && countsFromOne(cells)):
		return Faint
	case len(cells) < fewest:
		return None
	case isLikeOthers:
		return Faint
	case CountsFromZero(cells), countsFromOne(cells):
		return Counting
	case isEvenlySpaced(numbers):
		return Strong
	}
	return Faint
}

func countsFromOne(cells []string) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}

// isInOrder reports numbers that only rise, or only fall.
func isInOrder(numbers []float64) bool {
	for i := 1; i < len(numbers); i++ {
		if (numbers[i]-numbers[i-1])*(numbers[1]-numbers[0]) <= 0 {
			return false
		}
	}
	return numbers != nil
}

func isEvenlySpaced(numbers []float64) bool {
	const rounding = 0.01 // of the spacing, as when thirds are written with three digits
	for i := 2; i < len(numbers); i++ {
		spacing := numbers[1] - numbers[0]
		if math.Abs(numbers[i]-numbers[i-1]-spacing) > rounding*math.Abs(spacing) {
			return false
		}
	}
	return numbers != nil
}

// distance is how far some numbers all lie above the others, or all below, as a multiple of the others' range.
func distance(cells []string, others [][]string) float64 {
	const sampled = 100 // lines, which show the range well enough
	own, rest := numbersOf(cells), numbersOf(slices.Concat(others[:min(sampled, len(others))]...))
	if len(own) < 2 || len(rest) == 0 {
		return 0
	}
	lo, hi := kernel.Bounds(own)
	least, most := kernel.Bounds(rest)
	return max(0, lo-most, least-hi) / max(most-least, math.SmallestNonzeroFloat64)
}

// isMirrored reports a square table whose first row is its first column, or the negative of that, as in a symmetric game.
func (f *File) isMirrored() bool {
	across, down := numbersOf(f.rows[0].cells), numbersOf(columnOf(f.rows, 0))
	return across != nil && slices.EqualFunc(across, down, func(a, b float64) bool { return math.Abs(a) == math.Abs(b) })
}
