// Package table writes rows of text for terminals, Markdown, LaTeX and spreadsheets,
// escaped so that each cell stays text.
package table

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Terminal writes a table with rules.
func Terminal(w io.Writer, header []string, rows [][]string) error {
	cells, widths := align(header, rows, Printable)
	if len(cells) == 0 {
		return nil
	}
	lines := []string{rule(widths, "┌", "─", "┬", "┐")}
	for i, row := range cells {
		lines = append(lines, "│"+strings.Join(row, "│")+"│")
		if i == 0 && header != nil {
			lines = append(lines, rule(widths, "├", "─", "┼", "┤"))
		}
	}
	lines = append(lines, rule(widths, "└", "─", "┴", "┘"))
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

var markdownEscapes = strings.NewReplacer(`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "<", "&lt;", ">",
	"&gt;", "&", "&amp;", "[", `\[`, "]", `\]`, "$", `\$`, "~", `\~`)

// Markdown writes a captioned table.
func Markdown(w io.Writer, caption string, header []string, rows [][]string) error {
	escape := func(cell string) string { return markdownEscapes.Replace(Printable(cell)) }
	cells, widths := align(header, rows, escape)
	lines := []string{escape(caption), ""}
	for i, row := range cells {
		lines = append(lines, "|"+strings.Join(row, "|")+"|")
		if i == 0 {
			lines = append(lines, rule(widths, "|", "-", "|", "|"))
		}
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

// align escapes the cells, and pads them to their columns' widths. A table library would do this, but
// costs a tenth of a first build.
func align(header []string, rows [][]string, escape func(string) string) (cells [][]string, widths []int) {
	if header != nil {
		rows = slices.Concat([][]string{header}, rows)
	}
	for _, row := range rows {
		row = each(row, func(cell string) string { return " " + escape(cell) + " " })
		for column, cell := range row {
			if column == len(widths) {
				widths = append(widths, 0)
			}
			widths[column] = max(widths[column], utf8.RuneCountInString(cell))
		}
		cells = append(cells, row)
	}
	for i, row := range cells {
		row = append(row, make([]string, len(widths)-len(row))...)
		for column, width := range widths {
			row[column] = fmt.Sprintf("%-*s", width, row[column])
		}
		cells[i] = row
	}
	return cells, widths
}

func rule(widths []int, left, stroke, joint, right string) string {
	var strokes []string
	for _, width := range widths {
		strokes = append(strokes, strings.Repeat(stroke, width))
	}
	return left + strings.Join(strokes, joint) + right
}

var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "&", `\&`, "%", `\%`, "$", `\$`, "#", `\#`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`,
	"|", `\textbar{}`, "[", "{[}", "]", "{]}", "*", "{*}", "--", "-{}-",
)

// LaTeX writes a tabular that needs no package, with the caption as a comment.
func LaTeX(w io.Writer, caption string, header []string, rows [][]string) error {
	line := func(cells []string) string {
		return strings.Join(each(cells, func(cell string) string { return latexEscapes.Replace(Printable(cell)) }),
			" & ") + ` \\` + "\n"
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%% %s\n\\begin{tabular}{%s}\n\\hline\n%s\\hline\n", latexEscapes.Replace(Printable(caption)),
		strings.Repeat("l", len(header)), line(header))
	for _, row := range rows {
		text.WriteString(line(row))
	}
	_, err := io.WriteString(w, text.String()+"\\hline\n\\end{tabular}\n")
	return err
}

// Printable replaces line breaks and other control characters with spaces.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// Guard puts an apostrophe before a CSV cell that a spreadsheet would run as a formula.
func Guard(cell string) string {
	if cell == "" || !strings.ContainsRune("=+-@'\t\r", rune(cell[0])) {
		return cell
	}
	if _, err := strconv.ParseFloat(cell, 64); err == nil {
		return cell
	}
	return "'" + cell
}

// Unguard undoes Guard.
func Unguard(cell string) string { return strings.TrimPrefix(cell, "'") }

func each(cells []string, change func(string) string) []string {
	out := make([]string, len(cells))
	for i, cell := range cells {
		out[i] = change(cell)
	}
	return out
}
