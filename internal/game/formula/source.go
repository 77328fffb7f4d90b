package formula

import (
	"fmt"
	"strings"
	"unicode"
)

// source is a formula's text, for errors that point into it.
type source []rune

// mistake is how the reader unwinds from an error in the text. Parse recovers it.
type mistake struct{ error }

// fail stops with a message that shows the text round a character, with a caret under it.
func (s source) fail(at int, format string, args ...any) {
	// So many characters on either side of a mistake fit on one line.
	const context = 40
	at = min(max(at, 0), len(s))
	line, start, end := 1, 0, at
	for i, r := range s[:at] {
		if r == '\n' {
			line, start = line+1, i+1
		}
	}
	for end < min(len(s), at+context) && s[end] != '\n' {
		end++
	}
	place := fmt.Sprintf("column %d", at-start+1)
	if line > 1 {
		place = fmt.Sprintf("line %d, %s", line, place)
	}
	start = max(start, at-context)
	excerpt := strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, string(s[start:end]))
	caret := strings.Repeat(" ", at-start) + "^"
	panic(mistake{fmt.Errorf("%s: %w\n    %s\n    %s", place, fmt.Errorf(format, args...), excerpt, caret)})
}
