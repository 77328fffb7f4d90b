package sweepfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/solve"
	"github.com/papal-go/papal/internal/suggest"
	"github.com/papal-go/papal/internal/sweep"
	"github.com/papal-go/papal/internal/textfile"
	"github.com/pelletier/go-toml/v2"
)

const maxSize = 1 << 20

type document struct {
	Name     string     `toml:"name"`
	Question string     `toml:"question"`
	Seeds    *int       `toml:"seeds"`
	Games    []string   `toml:"games"`
	Solvers  []string   `toml:"solvers"`
	Samplers []string   `toml:"samplers"`
	Paired   [][]string `toml:"paired"`
	Formulas []formula  `toml:"formulas"`
	Axes     axes       `toml:"axes"`
}

type formula struct {
	Name    string `toml:"name"`
	Payoff  string `toml:"payoff"`
	XDomain string `toml:"x_domain"`
	YDomain string `toml:"y_domain"`
}

type axes struct {
	Start          []string  `toml:"start"`
	Output         []string  `toml:"output"`
	Refine         []bool    `toml:"refine"`
	Lambda1        []float64 `toml:"lambda1"`
	Lambda2        []float64 `toml:"lambda2"`
	Particles      []float64 `toml:"particles"`
	Steps          []float64 `toml:"steps"`
	InnerSteps     []float64 `toml:"inner_steps"`
	StepSize       []float64 `toml:"step_size"`
	Coupling       []float64 `toml:"coupling"`
	HistoryBudget  []float64 `toml:"history_budget"`
	Batch          []float64 `toml:"batch"`
	Tolerance      []float64 `toml:"tol"`
	MaxEvaluations []float64 `toml:"max_evaluations"`
}

// source is a file's text, for errors that name a line.
type source struct{ path, text string }

// errorAt blames the first line, outside comments, that has a word.
func (s source) errorAt(word string, err error) error {
	pattern := regexp.MustCompile(`^[^#]*?(^|[^\w-])` + regexp.QuoteMeta(strings.ToValidUTF8(word, "")) + `($|[^\w-])`)
	for i, line := range strings.Split(s.text, "\n") {
		if pattern.MatchString(line) {
			return fmt.Errorf("%s, line %d: %w", s.path, i+1, err)
		}
	}
	return fmt.Errorf("%s: %w", s.path, err)
}

// Read checks a sweep file, and returns its study and its name.
func Read(path string) (spec *sweep.Spec, name string, err error) {
	text, err := textfile.Read(path, maxSize)
	if err != nil {
		return nil, "", err
	}
	src := source{path, text}
	doc, err := src.decode()
	if err != nil {
		return nil, "", err
	}
	if spec, err = newSpec(); err != nil {
		return nil, "", err
	}
	name = cmp.Or(doc.Name, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	spec.Question = cmp.Or(doc.Question, name)
	if name = strings.Trim(regexp.MustCompile(`[^\pL\pN_-]+`).ReplaceAllString(name, "-"), "-"); name == "" {
		name = "sweep"
	}
	if spec.Seeds = *cmp.Or(doc.Seeds, &spec.Seeds); spec.Seeds < 1 {
		return nil, "", src.errorAt("seeds", errors.New("seeds is how many to run, from 1 up"))
	}
	return spec, name, cmp.Or(src.setGames(spec, doc), src.setAxes(spec, doc), src.setPairs(spec, doc))
}

func (s source) decode() (doc document, err error) {
	err = toml.NewDecoder(strings.NewReader(s.text)).DisallowUnknownFields().Decode(&doc)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		first := unknown.Errors[0]
		key, within, place := first.Key(), reflect.TypeFor[document](), "key"
		if len(key) > 1 && key[0] == "axes" {
			within, place = reflect.TypeFor[axes](), "key under [axes]"
		} else if len(key) > 1 && key[0] == "formulas" {
			within, place = reflect.TypeFor[formula](), "key under [[formulas]]"
		}
		var keys []string
		for field := range within.Fields() {
			keys = append(keys, field.Tag.Get("toml"))
		}
		line, _ := first.Position()
		return doc, fmt.Errorf("%s, line %d: %w", s.path, line, suggest.Unknown(place, key[len(key)-1], keys))
	}
	if malformed, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, column := malformed.Position()
		message := strings.TrimPrefix(malformed.Error(), "toml: ")
		if strings.Contains(message, "struct field") {
			message = "the value is of the wrong kind; seeds takes a number, and games, solvers, samplers and each axis a list, such as [100, 1000]"
		}
		return doc, fmt.Errorf("%s, line %d, column %d: %s", s.path, line, column, message)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", s.path, err)
	}
	return doc, err
}

func axisNamed(spec *sweep.Spec, name string) *sweep.Axis {
	return &spec.Axes[slices.Index(spec.Params, name)]
}

func (s source) setGames(spec *sweep.Spec, doc document) error {
	var all []formula
	for _, name := range doc.Games {
		if _, err := games.Lookup(name); err != nil {
			return s.errorAt(name, err)
		}
		all = append(all, formula{Name: name})
	}
	for _, f := range doc.Formulas {
		if f.Name = cmp.Or(f.Name, f.Payoff); f.Payoff == "" {
			return s.errorAt(cmp.Or(f.Name, "formulas"), errors.New("a formula needs a payoff"))
		}
		if _, err := (solve.Problem{Payoff: f.Payoff, XDomain: f.XDomain, YDomain: f.YDomain}).Build(); err != nil {
			return s.errorAt(f.Payoff, err)
		}
		if slices.ContainsFunc(all, func(other formula) bool { return other.Name == f.Name }) {
			return s.errorAt(f.Name, fmt.Errorf("two games are named %.60q", f.Name))
		}
		all = append(all, f)
	}
	if all == nil {
		return fmt.Errorf("%s names no game; give games = [...] or a [[formulas]] table", s.path)
	}
	for k, name := range spec.Paired[0] {
		axis := axisNamed(spec, name)
		axis.Values = nil
		for _, f := range all {
			axis.Values = append(axis.Values, [...]string{f.Name, f.Payoff, f.XDomain, f.YDomain}[k])
		}
	}
	return nil
}

func (s source) setAxes(spec *sweep.Spec, doc document) error {
	set := func(key, name string, list reflect.Value) error {
		if list.IsNil() {
			return nil
		} else if list.Len() == 0 {
			return s.errorAt(key, fmt.Errorf("%s is an empty list", key))
		}
		axis := axisNamed(spec, name)
		axis.Values = nil
		for _, item := range list.Seq2() {
			value, err := fmt.Sprint(item), error(nil)
			if strings.HasPrefix(name, "lambda") {
				if value = strconv.FormatFloat(math.Abs(item.Float()), 'g', -1, 64); !(item.Float() >= 0) || math.IsInf(item.Float(), 0) {
					err = fmt.Errorf("%v is not valid; it takes numbers from 0 up", item)
				}
			} else {
				value, err = axis.Canonical(value)
			}
			if axis.Values = append(axis.Values, value); err != nil {
				return s.errorAt(key, fmt.Errorf("%s: %w", key, err))
			}
		}
		return nil
	}
	err := cmp.Or(set("solvers", "solver", reflect.ValueOf(doc.Solvers)), set("samplers", "sampler", reflect.ValueOf(doc.Samplers)))
	for field, list := range reflect.ValueOf(doc.Axes).Fields() {
		err = cmp.Or(err, set(field.Tag.Get("toml"), field.Tag.Get("toml"), list))
	}
	return err
}

func (s source) setPairs(spec *sweep.Spec, doc document) error {
	free := slices.Clone(spec.Params[len(spec.Paired[0]):])
	for _, group := range doc.Paired {
		for i, name := range group {
			if name == "solvers" || name == "samplers" {
				name = strings.TrimSuffix(name, "s")
			}
			if group[i] = name; !slices.Contains(free, name) {
				return s.errorAt("paired", suggest.Unknown("or repeated axis", name, free))
			}
			free = slices.DeleteFunc(free, func(other string) bool { return other == name })
			if first, this := axisNamed(spec, group[0]), axisNamed(spec, name); len(first.Values) != len(this.Values) {
				return s.errorAt("paired", fmt.Errorf("%s and %s are paired, but have %d and %d values", first.Name, name, len(first.Values), len(this.Values)))
			}
		}
		spec.Paired = append(spec.Paired, group)
	}
	return nil
}
