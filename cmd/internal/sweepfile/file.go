package sweepfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/study"
)

// maxSize, in bytes, is far more than a file that someone typed. Large parameters go in files of their own.
const maxSize = 1 << 20

// reader fills in the study from a file.
type reader struct {
	source
	doc   document
	study study.Study[Params, Measures]
	tell  func(note string)
}

var notInFolderName = regexp.MustCompile(`[^\pL\pN_-]+`)

// Read checks a sweep file, and returns its study and the name of its folder. It tells how each table was read.
func Read(path string, tell func(note string)) (_ study.Study[Params, Measures], name string, err error) {
	r := reader{source: source{path: path}, study: newStudy(), tell: tell}
	r.text, err = files.ReadText(path, maxSize)
	if err != nil {
		return r.study, "", err
	}
	r.doc, err = r.decode()
	if err != nil {
		return r.study, "", err
	}
	name = cmp.Or(r.doc.Name, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	r.study.Question = cmp.Or(r.doc.Question, name)
	name = cmp.Or(strings.Trim(notInFolderName.ReplaceAllString(name, "-"), "-"), studyName)
	for _, step := range []func() error{r.setSeeds, r.setGames, r.setAxes, r.setPairs} {
		if err := step(); err != nil {
			return r.study, "", err
		}
	}
	if r.doc.KeepStrategies {
		r.axis(keepColumn).Values = []string{"true"}
	}
	return r.study, name, nil
}

// axis is the study's axis of that name, which is added if it has none.
func (r *reader) axis(name string) *study.Axis {
	place := slices.IndexFunc(r.study.Axes, func(a study.Axis) bool { return a.Name == name })
	if place < 0 {
		place = len(r.study.Axes)
		r.study.Axes = append(r.study.Axes, study.Axis{Name: name})
	}
	return &r.study.Axes[place]
}

func (r *reader) setSeeds() error {
	if r.doc.Seeds == nil {
		return nil
	}
	r.study.Seeds = *r.doc.Seeds
	if r.study.Seeds < 1 {
		return r.errorAt("seeds", errors.New("seeds is how many to run, from 1 up"))
	}
	return nil
}

func (r *reader) setGames() error {
	var all []study.Cells
	for _, name := range r.doc.Games {
		if _, err := games.Lookup(name); err != nil {
			return r.errorAt(name, err)
		}
		all = append(all, study.Cells{"game": name})
	}
	for _, f := range r.doc.Formulas {
		f.Name = cmp.Or(f.Name, f.Payoff)
		if f.Payoff == "" {
			return r.errorAt(cmp.Or(f.Name, "formulas"), errors.New("a formula needs a payoff"))
		}
		variants, err := r.checkedVariants(f)
		if err != nil {
			return r.errorAt(f.Payoff, err)
		}
		if slices.ContainsFunc(all, func(other study.Cells) bool { return other["game"] == f.Name }) {
			return r.errorAt(f.Name, fmt.Errorf("two games are named %.60q", f.Name))
		}
		if len(f.Axes) > 0 {
			r.study = parametric(r.study)
		}
		all = append(all, variants...)
	}
	if all == nil {
		return fmt.Errorf("%s names no game; give games = [...] or a [[formulas]] table", r.path)
	}
	r.pairGames(all)
	return nil
}

func (r *reader) checkedVariants(f formula) ([]study.Cells, error) {
	variants, err := f.variants(filepath.Dir(r.path))
	told := map[string]bool{}
	for _, cells := range variants {
		problem, _, err := problemOf(cells)
		if err != nil {
			return nil, err
		}
		game, err := problem.Build()
		if err != nil {
			return nil, err
		}
		for _, note := range cmp.Or(game.Legend, new(core.Legend)).Notes {
			if !told[note] {
				told[note] = true
				r.tell(note)
			}
		}
	}
	return variants, err
}

// pairGames makes an axis of every column that some game has. They advance together.
func (r *reader) pairGames(all []study.Cells) {
	columns := slices.Clone(gameColumns)
	for _, cells := range all {
		for _, column := range slices.Sorted(maps.Keys(cells)) {
			if !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	r.study.Paired[0] = columns
	for _, column := range columns {
		axis := r.axis(column)
		axis.Values, axis.File = nil, strings.HasSuffix(column, fileSuffix)
		for _, cells := range all {
			axis.Values = append(axis.Values, cells[column])
		}
	}
}

func (r *reader) setAxes() error {
	err := cmp.Or(
		setAxis(r, "solvers", "solver", r.doc.Solvers),
		setAxis(r, "samplers", "sampler", r.doc.Samplers),
	)
	if err != nil {
		return err
	}
	columns := slices.DeleteFunc(optionColumns(),
		func(column string) bool { return column == "solver" || column == "sampler" })
	for _, key := range slices.Sorted(maps.Keys(r.doc.Axes)) {
		column := strings.ToLower(key)
		if !slices.Contains(columns, column) {
			return r.errorAt(key, check.Unknown("key under [axes]", key, columns))
		}
		if err := setAxis(r, key, column, r.doc.Axes[key]); err != nil {
			return err
		}
	}
	return nil
}

// setAxis spells each value one way, so that 1e-5 and 0.00001 are one run.
func setAxis[T any](r *reader, key, column string, list []T) error {
	if list == nil {
		return nil
	}
	if len(list) == 0 {
		return r.errorAt(key, fmt.Errorf("%s is an empty list", key))
	}
	axis, setting := r.axis(column), optionNamed(column)
	axis.Values = nil
	for _, item := range list {
		choice, err := setting.Parse(fmt.Sprint(item))
		if err != nil {
			return r.errorAt(key, fmt.Errorf("%s: %w", key, err))
		}
		axis.Values = append(axis.Values, choice.String())
	}
	return nil
}

func (r *reader) setPairs() error {
	var free []string
	for _, axis := range r.study.Axes {
		if !slices.Contains(r.study.Paired[0], axis.Name) {
			free = append(free, axis.Name)
		}
	}
	for _, group := range r.doc.Paired {
		for i, name := range group {
			if name == "solvers" || name == "samplers" {
				name = strings.TrimSuffix(name, "s")
			}
			group[i] = name
			if !slices.Contains(free, name) {
				return r.errorAt("paired", check.Unknown("or repeated axis", name, free))
			}
			free = slices.DeleteFunc(free, func(other string) bool { return other == name })
			first, this := len(r.axis(group[0]).Values), len(r.axis(name).Values)
			if first != this {
				return r.errorAt("paired",
					fmt.Errorf("%s and %s are paired, but have %d and %d values", group[0], name, first, this))
			}
		}
		r.study.Paired = append(r.study.Paired, group)
	}
	return nil
}
