// Package table writes rows of text for terminals, Markdown, LaTeX and spreadsheets,
// escaped so that each cell stays text.
package table

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

// Terminal writes a table with rules.
func Terminal(w io.Writer, header []string, rows [][]string) error {
	return render(w, renderer.NewBlueprint(), header, rows, Printable)
}

var markdownEscapes = strings.NewReplacer(`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "<", "&lt;", ">",
	"&gt;", "&", "&amp;", "[", `\[`, "]", `\]`, "$", `\$`, "~", `\~`)

// Markdown writes a captioned table.
func Markdown(w io.Writer, caption string, header []string, rows [][]string) error {
	escape := func(cell string) string { return markdownEscapes.Replace(Printable(cell)) }
	if _, err := fmt.Fprintf(w, "%s\n\n", escape(caption)); err != nil {
		return err
	}
	return render(w, renderer.NewMarkdown(), header, rows, escape)
}

// render keeps each cell as it is: tablewriter would otherwise put the header in capitals, and centre it.
func render(w io.Writer, style tw.Renderer, header []string, rows [][]string, escape func(string) string) error {
	t := tablewriter.NewTable(w,
		tablewriter.WithRenderer(style),
		tablewriter.WithHeaderAutoFormat(tw.Off),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone),
		tablewriter.WithHeaderAlignment(tw.AlignLeft),
		tablewriter.WithRowAlignment(tw.AlignLeft),
	)
	if header != nil {
		t.Header(each(header, escape))
	}
	for _, row := range rows {
		if err := t.Append(each(row, escape)); err != nil {
			return err
		}
	}
	return t.Render()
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
