package cloudfile

import (
	"encoding/csv"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// separator is what divides a line into cells: a character, any white space, or nothing.
type separator rune

const (
	spaces    separator = ' '
	wholeLine separator = 0
)

var blanks = regexp.MustCompile(`"[^"]*"|[^\s\x{a0}]+`)

func (s separator) split(line string) (cells []string) {
	switch quoted := strings.Contains(line, `"`); {
	case s == wholeLine:
		cells = []string{line}
	case s == spaces && quoted:
		cells = blanks.FindAllString(line, -1)
	case s == spaces:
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

// chooseSeparator takes the one under which most of the lines are numbers, and of
// equals the first listed: 0,5;1,5 must not be split at its commas.
func chooseSeparator(lines []line) separator {
	best, most := separator(','), 0
	for _, s := range []separator{'\t', ';', '|', ',', spaces} {
		score := 0
		for _, l := range lines {
			if cells := s.split(l.text); len(cells) > 1 && !l.comment {
				score += 2 * count(cells, isNumber) / (len(cells) + 1)
				score += 2 * (count(cells, isNumber) / len(cells))
			}
		}
		if score > most {
			best, most = s, score
		}
	}
	return best
}

func count(cells []string, test func(string) bool) (n int) {
	for _, cell := range cells {
		if test(cell) {
			n++
		}
	}
	return n
}

var typography = strings.NewReplacer("−", "-", "–", "-", ",", ".")

// parseNumber takes a decimal point or comma, a typographic minus, and a percentage.
func parseNumber(cell string) (float64, bool) {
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

func isNumber(cell string) bool {
	_, ok := parseNumber(cell)
	return ok
}

func isEmpty(cell string) bool { return cell == "" }

func isMissing(cell string) bool {
	return slices.Contains([]string{"na", "n/a", "null", "none", "-", "?"}, strings.ToLower(cell)) ||
		spreadsheetError.MatchString(cell)
}

var (
	wholePair = regexp.MustCompile(`^([-+]?\d+)(?:,(\d+(?:[eE][-+]?\d+)?))?$`)
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

// pairsOfWholeNumbers returns a line such as 0,5 if every line is like it, and whether
// they look more like decimals than like pairs.
func pairsOfWholeNumbers(lines []line) (example string, decimal bool) {
	small, long := true, false
	for _, l := range lines {
		match := wholePair.FindStringSubmatch(strings.TrimSpace(l.text))
		if match == nil && !l.comment {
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
