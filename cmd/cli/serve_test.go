package cli

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/papal-go/papal/cmd/internal/remote"
)

// This client is written from docs/reference/protocol.md alone, and shares no code with the program. It must keep working as it is.
type firstClient struct {
	t   *testing.T
	in  io.Reader
	out io.WriteCloser
}

type heard struct {
	Type, Text, Kind string
	Stays            bool
	Clouds           []struct{ Points, Dim int }
	Summary          struct {
		Status string
		Value  float64
	}
	numbers []float64
}

func connect(t *testing.T) firstClient {
	programIn, out := io.Pipe()
	in, programOut := io.Pipe()
	go func() { _ = serve(remote.Connect(t.Context(), programIn, programOut)) }()
	c := firstClient{t, in, out}
	if first := c.hear(); first.Type != "hello" {
		t.Fatalf("the first frame is %q", first.Type)
	}
	return c
}

func (c firstClient) say(text string, numbers ...float64) {
	var frame bytes.Buffer
	_ = binary.Write(&frame, binary.LittleEndian, []uint32{uint32(len(text)), uint32(len(numbers))})
	frame.WriteString(text)
	_ = binary.Write(&frame, binary.LittleEndian, numbers)
	_, _ = c.out.Write(frame.Bytes())
}

func (c firstClient) hear() (h heard) {
	var sizes [2]uint32
	_ = binary.Read(c.in, binary.LittleEndian, &sizes)
	text := make([]byte, sizes[0])
	_, _ = io.ReadFull(c.in, text)
	h.numbers = make([]float64, sizes[1])
	if len(h.numbers) > 0 {
		_ = binary.Read(c.in, binary.LittleEndian, h.numbers)
	}
	if err := json.Unmarshal(text, &h); err != nil {
		c.t.Fatal(err)
	}
	return h
}

// outcome hands each request to reply, until a result or an error comes.
func (c firstClient) outcome(reply func(request heard)) heard {
	defer c.out.Close()
	for {
		switch h := c.hear(); h.Type {
		case "matrix":
			reply(h)
		case "result", "error":
			return h
		}
	}
}

const functionTask = `{"type": "solve", "protocol": 1, "flags": ["--x-domain=box:-1:1", "--y-domain=box:-1:1"], "function": {"name": "f"}}`

func TestAClientThatGivesOnlyMatricesSolvesAGame(t *testing.T) {
	c := connect(t)
	c.say(functionTask)
	result := c.outcome(func(request heard) {
		var payoffs []float64
		for _, x := range request.numbers[:request.Clouds[0].Points] {
			for _, y := range request.numbers[request.Clouds[0].Points:] {
				payoffs = append(payoffs, 2*x*x+2*x*y*y+y-5*x*y)
			}
		}
		c.say(`{"type": "values"}`, payoffs...)
	})
	// Parrilo's game has the value 0.48, and x plays 0.2.
	if result.Summary.Status != "converged" || math.Abs(result.Summary.Value-0.48) > 1e-9 || math.Abs(result.numbers[0]-0.2) > 1e-6 {
		t.Errorf("the result is %+v", result)
	}
}

func TestAClientsMistakesAreNamedWhileItsReaderRunsConcurrently(t *testing.T) {
	for _, mistake := range []struct{ task, kind, words string }{
		{`{"type": "solve", "protocol": 2}`, "usage", "protocol 2"},
		{`{"type": "slove", "protocol": 1}`, "usage", "solve"},
		{`{"type": "solve", "protocol": 1, "flags": 3}`, "usage", "cannot be read"},
		{`{"type": "solve", "protocol": 1, "function": {"gradient": "given"}}`, "usage", "fields"},
		{`{"type": "distance", "protocol": 1, "clouds": [{"points": 5, "dim": 2}]}`, "usage", "cloud 1"},
		{`{"type": "distance", "protocol": 1}`, "usage", "two clouds"},
		{`{"type": "draw", "protocol": 1}`, "usage", "figures"},
		{`solve`, "failure", "no JSON"},
		{`{"type": "failure", "text": "out of memory"}`, "payoff", "out of memory"},
	} {
		c := connect(t)
		c.say(mistake.task)
		if got := c.outcome(nil); got.Kind != mistake.kind || !strings.Contains(got.Text, mistake.words) {
			t.Errorf("%s got %+v", mistake.task, got)
		}
	}
}

func TestTheProgramStaysOnlyWhenAskedAndALateStopIsNotTheNextTasks(t *testing.T) {
	const task = `{"type": "solve", "protocol": 1, "stay": %v, "flags": ["--payoff=x*y+%d", "--x-domain=box:-1:1", "--y-domain=box:-1:1"]}`
	t.Chdir(t.TempDir()) // and back afterwards, since a program that waits leaves its folder
	c := connect(t)
	defer c.out.Close()
	for value, stay := range []bool{true, true, false} {
		c.say(fmt.Sprintf(task, stay, value))
		result := c.hear()
		for result.Type != "result" && result.Type != "error" {
			result = c.hear()
		}
		if result.Summary.Status != "converged" || math.Abs(result.Summary.Value-float64(value)) > 1e-9 {
			t.Fatalf("task %d has the result %+v", value, result)
		}
		if result.Stays != stay {
			t.Fatalf("after task %d, the program stays: %v", value, result.Stays)
		}
		c.say(`{"type": "stop"}`)
	}
}
