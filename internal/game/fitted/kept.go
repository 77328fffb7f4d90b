package fitted

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/waves"
)

const (
	keptTitle = "# papal evaluations, version "
	// keptVersion is that of the file's format, which docs/guides/expensive.md gives.
	keptVersion  = "1"
	mostKeptSize = 1 << 30
)

// Kept is the payoffs that have been paid for, by their pair. If it has a file, each is written there as it arrives.
type Kept struct {
	// Pairs are the distinct ones, in the order in which they came.
	Pairs   [2]cloud.Cloud
	rows    waves.Sample         // in the order of the file
	slopes  int                  // in each row: none, or one for each coordinate
	payoffs map[string][]float64 // by the text of a pair
	file    *os.File
}

// Keep reads a file of evaluations, or starts it. With no path, nothing is written. game is one line that says what they are of.
// With slopes, each row has its gradient too.
func Keep(path, game string, dims [2]int, withSlopes bool) (k *Kept, err error) {
	k = &Kept{Pairs: [2]cloud.Cloud{{Dim: dims[core.X]}, {Dim: dims[core.Y]}}, payoffs: map[string][]float64{}}
	k.rows.Dims = dims
	if withSlopes {
		k.slopes = dims[core.X] + dims[core.Y]
	}
	if path == "" {
		return k, nil
	}
	k.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	if err := k.read(game); err != nil {
		k.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return k, nil
}

func (k *Kept) columns() (names []string) {
	for p, own := range k.Pairs {
		for i := range own.Dim {
			names = append(names, fmt.Sprintf("%v%d", core.Player(p), i+1))
		}
	}
	coordinates := slices.Clone(names)
	names = append(names, "payoff")
	for _, name := range coordinates[:k.slopes] {
		names = append(names, "df/d"+name)
	}
	return names
}

func (k *Kept) read(game string) error {
	text, err := io.ReadAll(io.LimitReader(k.file, mostKeptSize+1))
	if err != nil {
		return err
	}
	head := []string{keptTitle + keptVersion, "# " + game, strings.Join(k.columns(), ",")}
	if len(text) == 0 {
		_, err := k.file.WriteString(strings.Join(head, "\n") + "\n")
		return err
	}
	whole := text[:bytes.LastIndexByte(text, '\n')+1] // a solve that was killed may have left half a row
	lines := strings.Split(strings.TrimPrefix(string(whole), "\uFEFF"), "\n")
	for i, line := range lines { // a spreadsheet may have quoted the cells, and filled up the rows
		lines[i] = strings.TrimRight(strings.ReplaceAll(line, `"`, ""), ", \r")
	}
	switch {
	case len(text) > mostKeptSize:
		return errors.New("it is larger than the limit of 1 GiB")
	case len(lines) <= len(head) || !strings.HasPrefix(lines[0], keptTitle):
		return errors.New("it is no file of evaluations; give a new name")
	case lines[0] != head[0]:
		return fmt.Errorf("it has version %.20s of the format, and this program reads version %s", strings.TrimPrefix(lines[0], keptTitle), keptVersion)
	case lines[1] != head[1]:
		return fmt.Errorf("its evaluations are of another game: %.200s", strings.TrimPrefix(lines[1], "# "))
	case !strings.EqualFold(strings.ReplaceAll(lines[2], " ", ""), head[2]):
		return fmt.Errorf("line 3 is %.60q, and must be %q, since rows are added in that form", lines[2], head[2])
	}
	for i, line := range lines[len(head):] {
		if err := k.readRow(line); err != nil {
			return fmt.Errorf("line %d: %w", len(head)+i+1, err)
		}
	}
	return k.file.Truncate(int64(len(whole)))
}

func (k *Kept) readRow(line string) error {
	if strings.TrimSpace(line) == "" {
		return nil
	}
	var numbers []float64
	for cell := range strings.SplitSeq(line, ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(cell), 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return fmt.Errorf("%.40q is not a finite number", cell)
		}
		numbers = append(numbers, number)
	}
	ofX, ofPair := k.Pairs[core.X].Dim, k.Pairs[core.X].Dim+k.Pairs[core.Y].Dim
	if len(numbers) != ofPair+1+k.slopes {
		return fmt.Errorf("it has %d numbers, and must have %d", len(numbers), ofPair+1+k.slopes)
	}
	k.remember(numbers[:ofX], numbers[ofX:ofPair], numbers[ofPair], numbers[ofPair+1:])
	return nil
}

// cells spells numbers in the fewest digits that read back exactly, each with a comma after it.
func cells(numbers ...[]float64) string {
	var text []byte
	for _, number := range slices.Concat(numbers...) {
		text = append(strconv.AppendFloat(text, number, 'g', -1, 64), ',')
	}
	return string(text)
}

func (k *Kept) remember(x, y []float64, payoff float64, slopes []float64) (row string) {
	pair := cells(x, y)
	if k.payoffs[pair] == nil {
		k.Pairs[core.X].Points = append(k.Pairs[core.X].Points, x...)
		k.Pairs[core.Y].Points = append(k.Pairs[core.Y].Points, y...)
	}
	k.payoffs[pair] = append(k.payoffs[pair], payoff)
	k.rows.Points = append(append(k.rows.Points, x...), y...)
	k.rows.Values = append(k.rows.Values, payoff)
	k.rows.Grads = append(k.rows.Grads, slopes...)
	return pair + strings.TrimSuffix(cells([]float64{payoff}, slopes), ",") + "\n"
}

// Add keeps the payoffs of some pairs, and their gradients if the rows have those.
func (k *Kept) Add(pairs [2]cloud.Cloud, payoffs, grads []float64) error {
	var rows strings.Builder
	for i, payoff := range payoffs {
		rows.WriteString(k.remember(pairs[core.X].Point(i), pairs[core.Y].Point(i), payoff, grads[i*k.slopes:][:k.slopes]))
	}
	if k.file == nil {
		return nil
	}
	_, err := k.file.WriteString(rows.String())
	return err
}

// Of is the payoffs that the i-th of some pairs has had.
func (k *Kept) Of(pairs [2]cloud.Cloud, i int) []float64 {
	return k.payoffs[cells(pairs[core.X].Point(i), pairs[core.Y].Point(i))]
}

// Len counts every payoff.
func (k *Kept) Len() int { return k.rows.Len() }

// Close ends the use of the file. Every write has already reported its error.
func (k *Kept) Close() {
	if k.file != nil {
		_ = k.file.Close()
	}
}
