package remote

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
)

// ErrGone reports a client that has closed its end.
var ErrGone = errors.New("the client has gone")

// Client is the other program. Its methods may be called from several goroutines.
type Client struct {
	out     *bufio.Writer
	writing sync.Mutex
	asking  sync.Mutex // one request is open at a time
	frames  chan Frame
	notes   []string // that came with replies; asking guards them

	// These contexts end when the client asks for a stop, and when it can be of no more use. The second ends the first.
	working, alive context.Context
	stop           context.CancelFunc
	abandon        context.CancelCauseFunc
}

// Connect starts to listen, so that a stop or the client's end is noticed while we compute.
func Connect(ctx context.Context, in io.Reader, out io.Writer) *Client {
	const bufferSize = 1 << 16 // that of a pipe
	c := &Client{out: bufio.NewWriterSize(out, bufferSize), frames: make(chan Frame, 1)}
	c.working, c.stop = context.WithCancel(ctx)
	c.alive, c.abandon = context.WithCancelCause(context.Background())
	context.AfterFunc(c.alive, c.stop)
	go c.listen(bufio.NewReaderSize(in, bufferSize))
	return c
}

func (c *Client) listen(in io.Reader) {
	for c.alive.Err() == nil {
		frame, err := ReadFrame(in)
		switch {
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			c.abandon(ErrGone)
		case err != nil:
			c.abandon(err)
		case frame.Type == "stop":
			c.stop()
		case frame.Type == "failure":
			var failure Message
			_ = json.Unmarshal(frame.Text, &failure) // it is a failure with or without its words
			c.abandon(functionError{fmt.Errorf("the payoff failed: %s", failure.Text)})
		default:
			c.deliver(frame)
		}
	}
}

func (c *Client) deliver(frame Frame) {
	select {
	case c.frames <- frame:
	default:
		c.abandon(fmt.Errorf("the client sent a frame of type %.40q that nothing had asked for", frame.Type))
	}
}

// Working ends when the client asks for the best answer so far, or can be of no more use.
func (c *Client) Working() context.Context { return c.working }

// Alive ends when the client has gone, has failed or has broken the protocol. Its cause says which.
func (c *Client) Alive() context.Context { return c.alive }

// Abandon ends Alive.
func (c *Client) Abandon(cause error) { c.abandon(cause) }

// Receive waits for the next frame that is no stop and no failure.
func (c *Client) Receive() (Frame, error) {
	select {
	case frame := <-c.frames:
		return frame, nil
	case <-c.alive.Done():
		return Frame{}, context.Cause(c.alive)
	}
}

// Send writes one frame.
func Send[M any](c *Client, message M, arrays ...[]float64) error {
	c.writing.Lock()
	defer c.writing.Unlock()
	return WriteFrame(c.out, message, arrays...)
}

// SendLast is Send for our last frame. It waits for any request that is still open, since the client is busy with that.
func SendLast[M any](c *Client, message M, arrays ...[]float64) error {
	c.asking.Lock()
	defer c.asking.Unlock()
	defer c.abandon(ErrGone)
	return Send(c, message, arrays...)
}

// anyCount takes a reply of any length.
const anyCount = -1

// ask sends a request, and returns the count numbers of its reply. Once it is sent it is awaited, even if ctx ends,
// since the client would send the reply all the same.
func ask[M any](ctx context.Context, c *Client, request M, count int, arrays ...[]float64) ([]float64, error) {
	c.asking.Lock()
	defer c.asking.Unlock()
	if c.alive.Err() != nil {
		return nil, context.Cause(c.alive)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if Send(c, request, arrays...) != nil {
		c.abandon(ErrGone)
	}
	reply, err := c.Receive()
	if err == nil && (reply.Type != "values" || len(reply.Numbers) != count && count != anyCount) {
		const wrong = "the client replied with a frame of type %.40q and %d numbers, in place of \"values\" and %d"
		err = fmt.Errorf(wrong, reply.Type, len(reply.Numbers), count)
		c.abandon(err)
	}
	if err == nil && bytes.Contains(reply.Text, []byte(`"note"`)) {
		c.keepNote(reply.Text)
	}
	return reply.Numbers, err
}

// keepNote takes what a reply says of the function, beside its numbers.
func (c *Client) keepNote(text []byte) {
	var reply struct {
		Note string `json:"note"`
	}
	if json.Unmarshal(text, &reply) == nil && reply.Note != "" {
		c.notes = append(c.notes, reply.Note)
	}
}

// takeNotes returns the notes of the replies so far.
func (c *Client) takeNotes() (notes []string) {
	c.asking.Lock()
	defer c.asking.Unlock()
	notes, c.notes = c.notes, nil
	return notes
}

// Message is a frame that holds only words.
type Message struct {
	Head
	Text string `json:"text"`
}

// Write sends what a command would print on its standard error, as a note.
func (c *Client) Write(text []byte) (int, error) {
	return len(text), Send(c, Message{Head{"note"}, strings.TrimSuffix(string(text), "\n")})
}

// Progress implements terminal.Display.
func (c *Client) Progress(line string) { _ = Send(c, Message{Head{"progress"}, line}) }
