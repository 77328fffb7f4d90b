package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

const zipMagic = "PK\x03\x04"

var errArchive = errors.New("this is a workbook or an archive (.xlsx, .gz); save the table as CSV or .npy")

// parseNPZ reads what numpy.savez and numpy.savez_compressed write, if that is one array.
func parseNPZ(data []byte) (Array, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return Array{}, fmt.Errorf("this is a workbook or an archive (.xlsx, .npz) that is damaged or truncated: %w", err)
	}
	var names []string
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if !isArray {
			return Array{}, errArchive
		}
		names = append(names, name)
	}
	if len(names) != 1 {
		return Array{}, fmt.Errorf("the .npz file holds %d arrays, %.200q; save the points alone", len(names), names)
	}
	member := archive.File[0]
	if member.UncompressedSize64 > MaxSize {
		return Array{}, fmt.Errorf("its array takes %d bytes; the limit is %d MiB", member.UncompressedSize64, MaxSize>>20)
	}
	reader, err := member.Open()
	if err != nil {
		return Array{}, fmt.Errorf("its array cannot be unpacked: %w", err)
	}
	defer reader.Close()
	array, err := io.ReadAll(reader) // package zip refuses more than the stated size
	if err != nil {
		return Array{}, fmt.Errorf("its array cannot be unpacked: %w", err)
	}
	if !bytes.HasPrefix(array, []byte(npyMagic)) {
		return Array{}, fmt.Errorf("%.60q in it is not a NumPy array", member.Name)
	}
	return parseNPY(array)
}
