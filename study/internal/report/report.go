// Package report writes results folders as one HTML page that needs no network.
package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"image/png"
	"io"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/study/internal/engine"
)

//go:embed report.html
var source string

var page = template.Must(
	template.New("report").Funcs(template.FuncMap{"join": strings.Join, "short": short}).Parse(source),
)

type section struct {
	*engine.Manifest
	Title, Anchor string
	Pictures      []picture
}

// Past these, a study's figures and a table's rows are folded away.
const mostFigures, mostRows = 4, 12

func short(t engine.Tabulated) bool { return len(t.Rows) <= mostRows }

// Shown is the first pictures, and Folded the rest.
func (s section) Shown() []picture  { return s.Pictures[:min(mostFigures, len(s.Pictures))] }
func (s section) Folded() []picture { return s.Pictures[len(s.Shown()):] }

type picture struct {
	Caption string
	Source  template.URL
	Width   int // in CSS pixels; 0 to leave it to the browser
}

// Write makes dir/index.html from the results in dir, or in the folders inside it. The page holds its pictures, unless it is linked.
func Write(dir string, linked bool) (path string, err error) {
	folders, err := engine.Find(dir)
	if err != nil {
		return "", err
	}
	var data struct {
		Sections               []section
		HasClaims, HasFindings bool
	}
	for i, folder := range folders {
		s, err := readSection(dir, folder, linked)
		if err != nil {
			return "", err
		}
		s.Anchor = fmt.Sprint("study-", i+1)
		data.Sections = append(data.Sections, s)
		data.HasClaims = data.HasClaims || len(s.Contents.Claims) > 0
		data.HasFindings = data.HasFindings || len(s.Contents.Findings) > 0
	}
	// The project's own studies come in their order, and any others after them.
	rank := func(s section) int {
		spec, err := engine.Lookup(s.Study)
		if err != nil || spec.Unlisted {
			return math.MaxInt
		}
		return slices.Index(engine.Names(), s.Study)
	}
	slices.SortStableFunc(data.Sections, func(a, b section) int { return cmp.Compare(rank(a), rank(b)) })
	render := func(w io.Writer) error { return page.Execute(w, data) }
	paths, err := files.WriteAll(dir, files.File{Name: "index.html", Write: render})
	if err != nil {
		return "", err
	}
	return paths[0], nil
}

func readSection(dir, folder string, linked bool) (s section, err error) {
	s.Manifest, err = engine.ReadManifest(folder)
	if err != nil {
		return s, err
	}
	absolute, err := filepath.Abs(folder)
	s.Title = filepath.Base(absolute)
	if err != nil {
		return s, err
	}
	add := func(name, kind, caption string) error {
		path := filepath.Join(folder, filepath.Base(name))
		contents, err := os.ReadFile(path)
		if err != nil {
			return fmt.Errorf("%w; papal plot draws it again", err)
		}
		size, _ := png.DecodeConfig(bytes.NewReader(contents))
		source := "data:image/" + kind + ";base64," + base64.StdEncoding.EncodeToString(contents)
		if linked {
			path, err = filepath.Rel(dir, path)
			source = (&url.URL{Path: filepath.ToSlash(path)}).String()
		}
		s.Pictures = append(s.Pictures, picture{caption, template.URL(source), size.Width * 5 / 8})
		return err
	}
	for _, figure := range s.Contents.Figures {
		err = cmp.Or(err, add(figure.Name+".png", "png", figure.Caption))
	}
	for _, name := range s.Contents.Files {
		if filepath.Ext(name) == ".gif" {
			err = cmp.Or(err, add(name, "gif", "An animation: "+name))
		}
	}
	return s, err
}
