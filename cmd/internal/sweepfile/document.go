package sweepfile

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/papal-go/papal/internal/base/check"
)

type document struct {
	Name     string     `toml:"name"`
	Question string     `toml:"question"`
	Seeds    *int       `toml:"seeds"`
	Games    []string   `toml:"games"`
	Solvers  []string   `toml:"solvers"`
	Samplers []string   `toml:"samplers"`
	Paired   [][]string `toml:"paired"`
	Formulas []formula  `toml:"formulas"`
	// KeepStrategies has every run's strategies written whole.
	KeepStrategies bool `toml:"keep_strategies"`
	// Axes is by column. The registry of solvers knows each one's type.
	Axes map[string][]any `toml:"axes"`
}

type formula struct {
	Name         string   `toml:"name"`
	Payoff       string   `toml:"payoff"`
	XDomain      string   `toml:"x_domain"`
	YDomain      string   `toml:"y_domain"`
	XConstraints []string `toml:"x_constraints"`
	YConstraints []string `toml:"y_constraints"`
	Labels       string   `toml:"labels"` // the uses of --labels, with spaces between
	// A parameter's value is a number, a list, a list of rows, or text as --param takes it.
	Params map[string]any   `toml:"params"`
	Axes   map[string][]any `toml:"axes"`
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

func (s source) decode() (doc document, err error) {
	if err := s.refuseTwins(); err != nil {
		return doc, err
	}
	err = toml.NewDecoder(strings.NewReader(s.text)).DisallowUnknownFields().Decode(&doc)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		return doc, s.unknownKey(unknown.Errors[0])
	}
	if malformed, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, column := malformed.Position()
		message := strings.TrimPrefix(malformed.Error(), "toml: ")
		if strings.Contains(message, "cannot decode") || strings.Contains(message, "struct field") {
			message = "the value is of the wrong kind; seeds takes a number, " +
				"and games, solvers, samplers, constraints and each axis a list, such as [100, 1000]"
		}
		return doc, fmt.Errorf("%s, line %d, column %d: %s", s.path, line, column, message)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", s.path, err)
	}
	return doc, err
}

func (s source) unknownKey(at toml.DecodeError) error {
	key, within, place := at.Key(), reflect.TypeFor[document](), "key"
	if len(key) > 1 && key[0] == "formulas" {
		within, place = reflect.TypeFor[formula](), "key under [[formulas]]"
	}
	var keys []string
	for field := range within.Fields() {
		keys = append(keys, field.Tag.Get("toml"))
	}
	line, _ := at.Position()
	return fmt.Errorf("%s, line %d: %w", s.path, line, check.Unknown(place, key[len(key)-1], keys))
}

// refuseTwins finds keys that differ only in case. Keys are read in any case, so one would win in silence.
func (s source) refuseTwins() error {
	var top map[string]any
	if toml.Unmarshal([]byte(s.text), &top) != nil {
		return nil // decode words this
	}
	tables := []any{top}
	for key, value := range top {
		if list, ok := value.([]any); ok && strings.EqualFold(key, "formulas") {
			tables = append(tables, list...)
		} else if strings.EqualFold(key, "axes") {
			tables = append(tables, value)
		}
	}
	for _, value := range tables {
		table, _ := value.(map[string]any)
		seen := map[string]string{}
		for _, key := range slices.Sorted(maps.Keys(table)) {
			if twin, ok := seen[strings.ToLower(key)]; ok {
				return s.errorAt(twin, fmt.Errorf("%s and %s are one key, given twice", twin, key))
			}
			seen[strings.ToLower(key)] = key
		}
	}
	return nil
}
