package engine

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/papal-go/papal/internal/base/provenance"
	"github.com/papal-go/papal/study"
)

const (
	// formatVersion covers manifest.json, the CSV files beside it and the store.
	formatVersion = 1
	manifestName  = "manifest.json"
)

// Manifest says what made a results folder, and what is in it.
type Manifest struct {
	Format   int       `json:"format"`
	Study    string    `json:"study"`
	Question string    `json:"question"`
	Command  []string  `json:"command"`
	Written  time.Time `json:"written"`
	provenance.Build
	Grid    Grid   `json:"grid"`
	Schema  Schema `json:"columns"`
	Runs    int    `json:"runs"`
	Missing int    `json:"missing"` // runs of the grid that are not in runs.csv
	Plain   bool   `json:"plain"`   // its presentation needs no study's code
	// RunBuilds reports that runs.csv ends with each run's build and kernel.
	RunBuilds bool     `json:"run_builds,omitempty"`
	Contents  Contents `json:"contents"`
}

// Contents is a presentation without its pictures, so that a report needs no study's code.
type Contents struct {
	Figures  []Picture     `json:"figures,omitempty"`
	Tables   []Tabulated   `json:"tables,omitempty"`
	Claims   []study.Claim `json:"claims,omitempty"`
	Files    []string      `json:"files,omitempty"`
	Findings []string      `json:"findings,omitempty"`
}

// Picture names a figure's files.
type Picture struct {
	Name    string `json:"name"`
	Caption string `json:"caption"`
}

// Tabulated is a study.Table as it is stored.
type Tabulated struct {
	Name    string     `json:"name"`
	Caption string     `json:"caption"`
	Header  []string   `json:"header"`
	Rows    [][]string `json:"rows"`
	Printed bool       `json:"-"`
}

func (s *Spec) newManifest(grid Grid, command []string) (*Manifest, error) {
	build, err := provenance.Current()
	return &Manifest{
		Format:   formatVersion,
		Study:    s.Name,
		Question: s.Question,
		Command:  command,
		Build:    build,
		Grid:     grid,
		Schema:   s.Schema,
	}, err
}

func (m *Manifest) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(m)
}

// ErrNewerFormat reports a file that a later release wrote.
var ErrNewerFormat = errors.New("use a newer papal")

func newerFormat(path string, format int) error {
	return fmt.Errorf("%s has format %d, and this papal reads formats up to %d; %w", path, format, formatVersion,
		ErrNewerFormat)
}

var errNoResults = errors.New("it holds no results: there is no " + manifestName)

// ReadManifest reads a results folder's manifest.
func ReadManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, manifestName)
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", dir, errNoResults)
	} else if err != nil {
		return nil, err
	}
	m := new(Manifest)
	// A newer format may not fit these types, but its number is still read.
	if err := json.Unmarshal(text, m); m.Format > formatVersion {
		return nil, newerFormat(path, m.Format)
	} else if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	valid := m.Format >= 1 && m.Study != "" && m.Grid.Seeds >= 1 && len(m.Grid.Axes) == len(m.Schema.Params)
	for _, detail := range m.Schema.Details {
		valid = valid && validName.MatchString(detail.Name)
	}
	if !valid {
		return nil, fmt.Errorf("%s is not a manifest of papal's", path)
	}
	return m, nil
}
