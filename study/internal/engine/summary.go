package engine

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/papal-go/papal/internal/output/table"
)

// summarise ends a command. A study with findings says those, and where the rest is. Any other shows all that it has.
func summarise(out io.Writer, dir string, c Contents, paths []string) error {
	for _, t := range c.Tables {
		if !t.Printed && len(c.Findings) > 0 {
			continue
		}
		if err := printTable(out, t); err != nil {
			return err
		}
	}
	if len(c.Findings) > 0 {
		printFindings(out, dir, c)
		return nil
	}
	for _, claim := range c.Claims {
		fmt.Fprintf(out, "\n%s (%s)\n  %s\n", table.Printable(claim.Statement), claim.Verdict(), table.Printable(claim.Measured))
	}
	fmt.Fprintln(out, "\nWrote:")
	for _, path := range paths {
		fmt.Fprintln(out, " ", path)
	}
	return nil
}

func printTable(out io.Writer, t Tabulated) error {
	// A longer table would scroll off a terminal. Its file has every row.
	const mostRows = 60
	fmt.Fprintf(out, "\n%s\n", table.Printable(t.Caption))
	if err := table.Terminal(out, t.Header, t.Rows[:min(len(t.Rows), mostRows)]); err != nil {
		return err
	}
	if len(t.Rows) > mostRows {
		fmt.Fprintf(out, "%d more rows are in %s.md\n", len(t.Rows)-mostRows, t.Name)
	}
	return nil
}

func printFindings(out io.Writer, dir string, c Contents) {
	fmt.Fprintln(out)
	for _, finding := range c.Findings {
		fmt.Fprintln(out, "-", table.Printable(finding))
	}
	fmt.Fprintln(out)
	if len(c.Figures) > 0 {
		fmt.Fprintln(out, "The main figure is", filepath.Join(dir, c.Figures[0].Name+".png"))
	}
	fmt.Fprintf(out, "All figures, tables and runs are in %s, and \"papal report %[1]s\" puts them on one page with the claims.\n", dir)
}
