package engine

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/study"
)

// codec turns a struct into cells of text and back.
type codec struct {
	columns []column
	details []detailField
	status  []int // the field tagged "status", if any
	cells   []int // the field of type study.Cells, if any
}

type column struct {
	name  string
	index []int // nil for one of the Cells
	kind  reflect.Kind
}

type detailField struct {
	name  string
	index []int
	rows  *codec
}

var cellKinds = []reflect.Kind{
	reflect.Int,
	reflect.Int64,
	reflect.Float64,
	reflect.Float32,
	reflect.String,
	reflect.Bool,
}

func newCodec(t reflect.Type) (*codec, error) {
	if t.Kind() != reflect.Struct {
		return nil, fmt.Errorf("%v is not a struct", t)
	}
	c := new(codec)
	for _, field := range reflect.VisibleFields(t) {
		if field.Anonymous || !field.IsExported() {
			continue
		}
		name := cmp.Or(field.Tag.Get("col"), strings.ToLower(field.Name))
		kind := field.Type.Kind()
		switch {
		case field.Type == reflect.TypeFor[study.Cells]():
			c.cells = field.Index
		case !validColumn(name) || slices.Contains(c.names(), name):
			return nil, fmt.Errorf("field %s cannot have the column name %q", field.Name, name)
		case name == "status" && kind == reflect.String:
			c.status = field.Index
		case slices.Contains(cellKinds, kind) || field.Type == reflect.TypeFor[*float64]():
			c.columns = append(c.columns, column{name, field.Index, kind})
		case kind == reflect.Slice:
			rows, err := newCodec(field.Type.Elem())
			if err != nil {
				return nil, fmt.Errorf("field %s: %w", field.Name, err)
			}
			c.details = append(c.details, detailField{name, field.Index, rows})
		default:
			return nil, fmt.Errorf("field %s has the type %v, which no column can hold", field.Name, field.Type)
		}
	}
	return c, nil
}

func validColumn(name string) bool {
	return columnName.MatchString(name) && name != "seed" && name != "error" && name != "runs"
}

var columnName = regexp.MustCompile(`^[\pL\d_][\pL\d_-]*$`)

// arranged is the codec for the named columns, in their order. ok is false if it has no
// field for one of them.
func (c *codec) arranged(names []string, details []Detail) (_ *codec, ok bool) {
	out := &codec{status: c.status, cells: c.cells}
	for _, name := range names {
		if place := slices.Index(c.names(), name); place >= 0 {
			out.columns = append(out.columns, c.columns[place])
		} else if c.cells != nil && validColumn(name) {
			out.columns = append(out.columns, column{name: name, kind: reflect.String})
		} else {
			return nil, false
		}
	}
	for _, detail := range details {
		place := slices.IndexFunc(c.details, func(d detailField) bool { return d.name == detail.Name })
		if place < 0 {
			return nil, false
		}
		field := c.details[place]
		field.rows, ok = field.rows.arranged(detail.Columns, nil)
		if !ok {
			return nil, false
		}
		out.details = append(out.details, field)
	}
	return out, true
}

func (c *codec) setCell(v reflect.Value, name, cell string) {
	cells := v.FieldByIndex(c.cells).Addr().Interface().(*study.Cells)
	if *cells == nil {
		*cells = study.Cells{}
	}
	(*cells)[name] = cell
}

func (c *codec) names() []string {
	names := make([]string, len(c.columns))
	for i, column := range c.columns {
		names[i] = column.name
	}
	return names
}

func (c *codec) encode(v reflect.Value) ([]string, error) {
	cells := make([]string, len(c.columns))
	for i, column := range c.columns {
		switch field := reflect.Indirect(v.FieldByIndex(column.index)); {
		case !field.IsValid():
		case field.CanFloat():
			if math.IsNaN(field.Float()) || math.IsInf(field.Float(), 0) {
				return nil, fmt.Errorf("it measured %s = %v", column.name, field.Float())
			}
			cells[i] = strconv.FormatFloat(field.Float(), 'g', -1, field.Type().Bits())
		case field.CanInt():
			cells[i] = strconv.FormatInt(field.Int(), 10)
		default:
			cells[i] = fmt.Sprint(field)
		}
	}
	return cells, nil
}

func (c *codec) decode(v reflect.Value, cells []string) (err error) {
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		if c.columns[i].index == nil {
			c.setCell(v, c.columns[i].name, cell)
			continue
		}
		field := v.FieldByIndex(c.columns[i].index)
		if field.Kind() == reflect.Pointer {
			field.Set(reflect.New(field.Type().Elem()))
			field = field.Elem()
		}
		switch {
		case field.CanFloat():
			var number float64
			number, err = strconv.ParseFloat(cell, 64)
			field.SetFloat(number)
		case field.CanInt():
			var number int64
			number, err = strconv.ParseInt(cell, 10, 64)
			field.SetInt(number)
		case field.Kind() == reflect.Bool:
			field.SetBool(cell == "true")
		default:
			field.SetString(cell)
		}
		if err != nil {
			return fmt.Errorf("%s is %q, which is not a number", c.columns[i].name, cell)
		}
	}
	return nil
}

// fill puts a run's measurements into its record, or leaves the record alone.
func (c *codec) fill(record *Record, measured reflect.Value) error {
	values, err := c.encode(measured)
	if err != nil {
		return err
	}
	details := make([][][]string, len(c.details))
	for d, detail := range c.details {
		for _, row := range measured.FieldByIndex(detail.index).Seq2() {
			cells, err := detail.rows.encode(row)
			if err != nil {
				return err
			}
			details[d] = append(details[d], cells)
		}
	}
	record.Values = values
	record.Details = details
	record.Status = study.OK
	if c.status != nil {
		record.Status = cmp.Or(measured.FieldByIndex(c.status).String(), study.OK)
	}
	return nil
}

// load is the reverse of fill.
func (c *codec) load(measured reflect.Value, record *Record) error {
	for d, rows := range record.Details {
		slice := measured.FieldByIndex(c.details[d].index)
		slice.Set(reflect.MakeSlice(slice.Type(), len(rows), len(rows)))
		for i, cells := range rows {
			if err := c.details[d].rows.decode(slice.Index(i), cells); err != nil {
				return err
			}
		}
	}
	if c.status != nil {
		measured.FieldByIndex(c.status).SetString(record.Status)
	}
	return c.decode(measured, record.Values)
}
