package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Separator is what divides a line into cells: a character, any white space, or nothing.
type Separator rune

const (
	Spaces    Separator = ' '
	WholeLine Separator = 0
)

var blanks = regexp.MustCompile(`"[^"]*"|[^\s\x{a0}]+`)

func (s Separator) Split(line string) (cells []string) {
	switch quoted := strings.Contains(line, `"`); {
	case s == WholeLine:
		cells = []string{line}
	case s == Spaces && quoted:
		cells = blanks.FindAllString(line, -1)
	case s == Spaces:
		return strings.Fields(line)
	case quoted:
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma = rune(s)
		reader.LazyQuotes = true
		reader.TrimLeadingSpace = s != '\t'
		cells, _ = reader.Read() // with lazy quotes, one line cannot fail
	default:
		cells = strings.Split(line, string(rune(s)))
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), `"'`))
	}
	return cells
}

// ChooseSeparator takes the one under which most of the lines are numbers, and of
// equals the first listed: 0,5;1,5 must not be split at its commas.
func ChooseSeparator(lines []Line) Separator {
	best, most := Separator(','), 0
	for _, s := range []Separator{'\t', ';', '|', ',', Spaces} {
		score := 0
		for _, l := range lines {
			if cells := s.Split(l.Text); len(cells) > 1 && !l.Comment {
				score += 2 * Count(cells, IsNumber) / (len(cells) + 1)
				score += 2 * (Count(cells, IsNumber) / len(cells))
			}
		}
		if score > most {
			best, most = s, score
		}
	}
	return best
}

func Count(cells []string, test func(string) bool) (n int) {
	for _, cell := range cells {
		if test(cell) {
			n++
		}
	}
	return n
}

var typography = strings.NewReplacer("−", "-", "–", "-", ",", ".")

// ParseNumber takes a decimal point or comma, a typographic minus, and a percentage.
func ParseNumber(cell string) (float64, bool) {
	if v, err := strconv.ParseFloat(cell, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		return v, true
	}
	digits, percent := strings.CutSuffix(typography.Replace(cell), "%")
	v, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if percent {
		v /= 100
	}
	return v, err == nil
}

func IsNumber(cell string) bool {
	_, ok := ParseNumber(cell)
	return ok
}

func IsEmpty(cell string) bool { return cell == "" }

func IsMissing(cell string) bool {
	return slices.Contains([]string{"na", "n/a", "null", "none", "-", "?"}, strings.ToLower(cell)) ||
		spreadsheetError.MatchString(cell)
}

var (
	wholePair = regexp.MustCompile(`^([-+]?\d+)(?:,(\d+(?:[eE][-+]?\d+)?))?$`)
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

// PairsOfWholeNumbers returns a line such as 0,5 if every line is like it, and whether
// they look more like decimals than like pairs.
func PairsOfWholeNumbers(lines []Line) (example string, decimal bool) {
	small, long := true, false
	for _, l := range lines {
		match := wholePair.FindStringSubmatch(strings.TrimSpace(l.Text))
		if match == nil && !l.Comment {
			return "", false
		} else if match != nil && match[2] != "" {
			example = match[0]
			small = small && len(strings.TrimLeft(match[1], "+-")) == 1
			long = long || len(match[2]) > 1
			decimal = decimal || match[1] == "-0" || len(match[2]) > 3 || len(match[2]) > 1 && match[2][0] == '0'
		}
	}
	return example, decimal || small && long
}

// LooksNumeric is a number that cannot be read, such as $3.50 or [0.2, which is no label.
var LooksNumeric = regexp.MustCompile(`^[^\pL]*\p{Nd}[.,．]\p{Nd}|^\PL?\p{Nd}+\PL?$|\(-?\d`)

func CountsFromZero(cells []string) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

func WithoutTrailingBlanks(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// DecimalStyles watches for a comma or a point that might group thousands.
type DecimalStyles struct {
	points, commas, grouped int
	pointLine, commaLine    int
	example                 string
}

// Decimals counts the cells that had a point or a comma.
func (s *DecimalStyles) Decimals() int { return s.points + s.commas }

// Note looks at a number's cell.
func (s *DecimalStyles) Note(cell string, line int) {
	if strings.Contains(cell, ".") {
		s.points, s.pointLine = s.points+1, line
	} else if strings.Contains(cell, ",") {
		s.commas, s.commaLine, s.example = s.commas+1, line, cell
		if thousands.MatchString(cell) {
			s.grouped++
		}
	}
}

// Check refuses cells whose marks could be read in two ways.
func (s *DecimalStyles) Check(by Separator) error {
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
