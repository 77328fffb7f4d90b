package sheet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const npyMagic = "\x93NUMPY"

// The header is a Python literal. These match it with single quotes and without white space.
var (
	npyType  = regexp.MustCompile(`'descr':'([<>|=]?)(f[248]|[iu][1248])'`)
	npyShape = regexp.MustCompile(`'shape':[(\[](\d{1,9})L?(?:,(\d{1,9})L?)?,?[)\]]`)
	npyOrder = regexp.MustCompile(`'fortran_order':(True|False)\b`)
)

// Array is numbers, row by row.
type Array struct {
	Columns int
	Values  []float64
}

// ParseArray reads a .npy or .npz file. If the data is of no binary format, isBinary is false.
func ParseArray(data []byte) (array Array, isBinary bool, err error) {
	const oldExcelMagic, gzipMagic = "\xd0\xcf\x11\xe0", "\x1f\x8b"
	switch {
	case bytes.HasPrefix(data, []byte(npyMagic)):
		array, err = parseNPY(data)
	case bytes.HasPrefix(data, []byte(zipMagic)):
		array, err = parseNPZ(data)
	case bytes.HasPrefix(data, []byte(oldExcelMagic)), bytes.HasPrefix(data, []byte(gzipMagic)):
		err = errArchive
	default:
		return Array{}, false, nil
	}
	return array, true, err
}

// parseNPY reads an array of one or two dimensions, with a row for each point. The
// shape is checked against the file's size before anything is allocated.
func parseNPY(data []byte) (Array, error) {
	truncated := errors.New("the .npy file is truncated")
	if len(data) < 12 {
		return Array{}, truncated
	}
	start, length := 10, uint64(binary.LittleEndian.Uint16(data[8:]))
	if data[6] > 1 {
		start, length = 12, uint64(binary.LittleEndian.Uint32(data[8:]))
	}
	if length > uint64(len(data)-start) {
		return Array{}, truncated
	}
	header := string(data[start : start+int(length)])
	body := data[start+int(length):]
	compact := strings.Join(strings.Fields(strings.ReplaceAll(header, `"`, "'")), "")
	kind := npyType.FindStringSubmatch(compact)
	shape := npyShape.FindStringSubmatch(compact)
	order := npyOrder.FindStringSubmatch(compact)
	if order == nil && strings.Contains(compact, "fortran_order") {
		return Array{}, fmt.Errorf("the .npy header must give fortran_order as True or False; it is %.120q",
			strings.TrimSpace(header))
	}
	if kind == nil || shape == nil {
		return Array{}, fmt.Errorf(
			"a .npy array must have one or two dimensions, of float16, float32, float64 or integers; this is %.120q",
			strings.TrimSpace(header),
		)
	}
	rows, _ := strconv.Atoi(shape[1])
	columns, size := 1, int(kind[2][1]-'0')
	if shape[2] != "" {
		columns, _ = strconv.Atoi(shape[2])
	}
	if rows == 0 || columns == 0 || columns > MaxColumns {
		return Array{}, fmt.Errorf("the array is %d × %d; it needs a row, and from 1 to %d columns", rows, columns,
			MaxColumns)
	}
	if rows > len(body)/size/columns {
		return Array{}, truncated
	}

	f := Array{Columns: columns, Values: make([]float64, rows*columns)}
	byColumn := order != nil && order[1] == "True"
	for i := range f.Values {
		var bits uint64
		for k, b := range body[i*size:][:size] {
			if kind[1] == ">" {
				k = size - 1 - k
			}
			bits |= uint64(b) << (8 * k)
		}
		place := i
		if byColumn {
			place = i%rows*columns + i/rows
		}
		switch unused := 64 - 8*size; {
		case kind[2] == "f8":
			f.Values[place] = math.Float64frombits(bits)
		case kind[2] == "f4":
			f.Values[place] = float64(math.Float32frombits(uint32(bits)))
		case kind[2] == "f2":
			f.Values[place] = halfFloat(uint16(bits))
		case kind[2][0] == 'i':
			f.Values[place] = float64(int64(bits<<unused) >> unused)
		default:
			f.Values[place] = float64(bits)
		}
	}
	return f, nil
}

// halfFloat reads a float16: a sign, five bits of exponent and ten of fraction.
func halfFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	size := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		size = math.Inf(1)
	case exponent == 31:
		size = math.NaN()
	}
	if bits>>15 == 1 {
		return -size
	}
	return size
}
