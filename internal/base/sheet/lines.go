package sheet

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strings"
)

// Line is one that is not blank. A comment's text is what follows its mark.
type Line struct {
	Number  int
	Text    string
	Comment bool
	whole   string // with any comment at its end
}

// A row that starts with a spreadsheet's error is no comment.
var spreadsheetError = regexp.MustCompile(`^"?#(N/A|DIV/0!|NUM!|VALUE!|REF!|NAME\?|NULL!|#+"?[,;\t])`)

// Lines yields the lines of a text that are not blank.
func Lines(text string) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		number := 0
		for raw := range strings.Lines(text) {
			number++
			l := Line{Number: number, Text: strings.TrimSuffix(raw, "\n")}
			l.whole = l.Text
			trimmed := strings.TrimSpace(raw)
			start := strings.TrimPrefix(trimmed, `"`)
			if strings.HasPrefix(start, "#") && !spreadsheetError.MatchString(trimmed) {
				l.Text, l.Comment = start[1:], true
			} else if at := strings.IndexByte(l.Text, '#'); at > 0 &&
				!spreadsheetError.MatchString(l.Text[at:]) {
				l.Text = strings.TrimRight(l.Text[:at], " \t")
			}
			if strings.Trim(l.Text, " \t,;|\"\u00a0") != "" && !yield(l) {
				return
			}
		}
	}
}

// Head is the first lines of a text, from which its layout is decided. They are enough to pass any title, and quick on a huge file.
func Head(text string) (head []Line, err error) {
	const mostRows, mostBytes, longestLine = 200, 4 << 20, 32 * MaxColumns
	if strings.ContainsRune(text, 0) {
		return nil, errors.New("this is neither a text table nor a .npy array")
	}
	rows, size := 0, 0
	for l := range Lines(text) {
		if len(l.Text) > longestLine {
			return nil, fmt.Errorf("line %d is longer than the limit of %d characters", l.Number, longestLine)
		}
		if l.Comment && len(head) > 0 && head[len(head)-1].Comment {
			head = head[:len(head)-1] // only the last of a run of comments can be a header
		} else if !l.Comment {
			rows, size = rows+1, size+len(l.Text)
		}
		head = append(head, l)
		if rows == mostRows || size > mostBytes && rows > 2 {
			break
		}
	}
	return head, nil
}
