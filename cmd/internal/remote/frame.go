// Package remote talks to the program that has started ours, and makes a payoff of a function that it computes.
// docs/reference/protocol.md specifies what they say.
package remote

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/papal-go/papal/core/cloud"
)

// Version is that of the protocol. It changes only if a client of the last one would break.
const Version = 1

// The limits on a frame are far above any real one. They stop stray text from being taken for a length.
const (
	mostText    = 1 << 27 // bytes
	mostNumbers = 1 << 26
)

// Frame is one message: a JSON object, and the numbers that follow it.
type Frame struct {
	Type    string
	Text    []byte
	Numbers []float64
}

// Head begins each frame's JSON object.
type Head struct {
	Type string `json:"type"`
}

// ReadFrame returns io.EOF if the stream has ended between two frames.
func ReadFrame(r io.Reader) (frame Frame, err error) {
	var sizes [8]byte
	if _, err := io.ReadFull(r, sizes[:]); err != nil {
		return frame, err
	}
	textSize, count := binary.LittleEndian.Uint32(sizes[:]), binary.LittleEndian.Uint32(sizes[4:])
	if textSize > mostText || count > mostNumbers {
		const tooLarge = "a frame claims %d bytes of text and %d numbers; the limits are %d and %d"
		return frame, fmt.Errorf(tooLarge, textSize, count, mostText, mostNumbers)
	}
	body := make([]byte, int(textSize)+8*int(count))
	if _, err := io.ReadFull(r, body); err != nil {
		return frame, io.ErrUnexpectedEOF
	}
	frame.Text, frame.Numbers = body[:textSize], make([]float64, count)
	for i := range frame.Numbers {
		frame.Numbers[i] = math.Float64frombits(binary.LittleEndian.Uint64(body[int(textSize)+8*i:]))
	}
	var head Head
	if err := json.Unmarshal(frame.Text, &head); err != nil {
		return frame, fmt.Errorf("a frame's text is no JSON object: %w", err)
	}
	frame.Type = head.Type
	return frame, nil
}

// WriteFrame sends a message that embeds a Head, and then the arrays one after another.
func WriteFrame[M any](w *bufio.Writer, message M, arrays ...[]float64) error {
	text, err := json.Marshal(message)
	if err != nil {
		return err
	}
	count := 0
	for _, array := range arrays {
		count += len(array)
	}
	// The writer keeps its first error for Flush.
	_ = binary.Write(w, binary.LittleEndian, [2]uint32{uint32(len(text)), uint32(count)})
	_, _ = w.Write(text)
	for _, array := range arrays {
		_ = binary.Write(w, binary.LittleEndian, array)
	}
	return w.Flush()
}

// Shape describes a cloud among a frame's numbers: its points row by row, and then any weights.
type Shape struct {
	Points   int  `json:"points"`
	Dim      int  `json:"dim"`
	Weighted bool `json:"weighted"`
}

// Pack lays out clouds for a frame, each with its weights.
func Pack(clouds ...cloud.Cloud) (shapes []Shape, arrays [][]float64) {
	for _, c := range clouds {
		shapes = append(shapes, Shape{Points: c.Len(), Dim: c.Dim, Weighted: true})
		arrays = append(arrays, c.Points, c.Masses())
	}
	return shapes, arrays
}

// Unpack takes a frame's numbers apart. It checks only their count.
func Unpack(shapes []Shape, numbers []float64) (clouds []cloud.Cloud, err error) {
	for i, shape := range shapes {
		columns := shape.Dim
		if shape.Weighted {
			columns++
		}
		if shape.Points < 0 || shape.Dim < 1 || shape.Dim > mostNumbers || shape.Points > len(numbers)/columns {
			const short = "cloud %d has %d points of %d coordinates, and %d numbers are left for it"
			return nil, fmt.Errorf(short, i+1, shape.Points, shape.Dim, len(numbers))
		}
		c := cloud.Cloud{Dim: shape.Dim, Points: numbers[:shape.Points*shape.Dim]}
		if shape.Weighted {
			c.Weights = numbers[len(c.Points):][:shape.Points]
		}
		clouds, numbers = append(clouds, c), numbers[shape.Points*columns:]
	}
	if len(numbers) > 0 {
		return nil, fmt.Errorf("%d numbers belong to no cloud", len(numbers))
	}
	return clouds, nil
}
