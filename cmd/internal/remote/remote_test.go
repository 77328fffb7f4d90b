package remote

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/testkit"
)

func TestFramesAndCloudsReadBackAsTheyWereWritten(t *testing.T) {
	sent := cloud.Cloud{Dim: 2, Points: []float64{1, math.Inf(1), -0.1, 1e-310}, Weights: []float64{0.25, 0.75}}
	shapes, arrays := Pack(sent)
	var wire bytes.Buffer
	if err := WriteFrame(bufio.NewWriter(&wire), Head{"values"}, arrays...); err != nil {
		t.Fatal(err)
	}
	frame := testkit.Must(ReadFrame(bytes.NewReader(wire.Bytes())))
	if got := testkit.Must(Unpack(shapes, frame.Numbers)); frame.Type != "values" || !reflect.DeepEqual(got, []cloud.Cloud{sent}) {
		t.Errorf("a frame of type %q has %v", frame.Type, got)
	}
	for length := 1; length < wire.Len(); length++ {
		if _, err := ReadFrame(bytes.NewReader(wire.Bytes()[:length])); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatalf("the first %d bytes give the error %v", length, err)
		}
	}
	_, err := Unpack(shapes, append(frame.Numbers, 0))
	testkit.Refused(t, err, "belong to no cloud")
	_, err = ReadFrame(strings.NewReader("Traceback (most recent call last)"))
	testkit.Refused(t, err, "the limits are")
}

// examined is what examine makes of a payoff and its slope in x. f also gets the size of its block.
func examined(ledger *limits.Ledger, f func(x, y float64, block int) float64, slope func(x, y float64) float64) (string, error) {
	bound := &payoff{function: Function{Nanoseconds: 20}}
	bound.Matrix = func(_ context.Context, x, y cloud.Cloud, payoffs []float64) error {
		for i := range payoffs {
			payoffs[i] = f(x.Points[i/y.Len()], y.Points[i%y.Len()], len(payoffs))
		}
		return nil
	}
	bound.NoGradient = slope == nil
	bound.Field = func(_ context.Context, _ core.Player, opponent cloud.Cloud, points, values, grads []float64) error {
		clear(values)
		clear(grads)
		for i, z := range points { // the payoffs of these tests are symmetric
			for j, atom := range opponent.Points {
				values[i] += opponent.Weights[j] * f(z, atom, 1)
				if grads != nil {
					grads[i] += opponent.Weights[j] * slope(z, atom)
				}
			}
		}
		return nil
	}
	line := testkit.Cube(-1, 1, 1)
	notes, err := examine(context.Background(), core.Game{Payoff: bound, X: line, Y: line, Ledger: ledger}, bound, Given)
	return strings.Join(notes, "; "), err
}

func smooth(x, y float64, _ int) float64 { return 2 + math.Sin(x*y) }
func slopeOfSmooth(x, y float64) float64 { return y * math.Cos(x*y) }

func TestExamineFindsJumpsWrongGradientsAndMixedPairs(t *testing.T) {
	if notes, err := examined(nil, smooth, slopeOfSmooth); notes != "" || err != nil {
		t.Errorf("a smooth payoff gets the notes %q and the error %v", notes, err)
	}
	if notes, _ := examined(nil, func(x, y float64, _ int) float64 { return math.Floor(x + y) }, nil); !strings.Contains(notes, "payoff jumps") {
		t.Errorf("a step gets the notes %q", notes)
	}
	_, err := examined(nil, smooth, func(x, y float64) float64 { return 1.05 * slopeOfSmooth(x, y) })
	testkit.Refused(t, err, "gradient disagrees")
	_, err = examined(nil, func(x, y float64, block int) float64 { return x * y / float64(block) }, nil)
	testkit.Refused(t, err, "alone, but")
}

// Refused pairs come back as zeros, which must not pass for a fault of the function.
func TestExamineBlamesNothingOnAFunctionWhenACapCutsItShort(t *testing.T) {
	for most := int64(1); most < 40_000; most += 1 + most/50 {
		ledger := limits.New(time.Now(), 0, most)
		notes, err := examined(ledger, smooth, slopeOfSmooth)
		if err != nil || strings.Contains(notes, "payoff jumps") || ledger.Pairs() > most || most < 4000 && !strings.Contains(notes, "no room") {
			t.Fatalf("with a cap of %d, it takes %d pairs, and has the notes %q and the error %v", most, ledger.Pairs(), notes, err)
		}
	}
}
