package cloudfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/papal-go/papal/internal/base/sheet"
)

// bookkeeping matches what samplers write beside their draws: Stan's lp__ and its like,
// and the counters of posterior and ArviZ.
var bookkeeping = regexp.MustCompile(`__$|^\.?(chain|draw|iteration)$`)

// chooseColumns sets the names, and returns the columns to read and a row's width.
func (f *File) chooseColumns(header, firstRow []string, labels []bool) (kept []int, width int) {
	width = len(header)
	if header == nil {
		width = len(sheet.WithoutTrailingBlanks(firstRow))
	}
	var ofSampler, ofWords []string
	for column := range width {
		name, shown := "", fmt.Sprintf("column %d", column+1)
		if header != nil {
			name = strings.ToLower(header[column])
			shown = fmt.Sprintf("%.40q", header[column])
		}
		unused := name == "" && column < len(firstRow) && firstRow[column] == ""
		switch {
		case f.wanted != nil && header != nil:
			if slices.Contains(f.wanted, name) || isWeight(name) {
				kept = append(kept, column)
			}
		case header != nil && (unused || indexName.MatchString(name) && (name != "" || len(kept) == 0)):
		case bookkeeping.MatchString(name):
			ofSampler = append(ofSampler, shown)
		case column < len(labels) && labels[column] && !knownName(name):
			ofWords = append(ofWords, shown)
		default:
			kept = append(kept, column)
		}
	}
	if header != nil {
		for _, column := range kept {
			f.names = append(f.names, strings.ToLower(header[column]))
			f.headings = append(f.headings, header[column])
		}
	}
	f.columns = len(kept)
	f.noteLeftOut(ofSampler, "a sampler's bookkeeping")
	f.noteLeftOut(ofWords, "labels")
	return kept, width
}

func (f *File) noteLeftOut(columns []string, kind string) {
	if len(columns) > 0 {
		f.notes = append(f.notes, fmt.Sprintf("left out as %s: %.300s", kind, strings.Join(columns, ", ")))
	}
}
