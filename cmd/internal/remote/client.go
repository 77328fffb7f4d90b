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
	"sync/atomic"
)

// ErrGone reports a client that has closed its end.
var ErrGone = errors.New("the client has gone")

// link is the pipes to the other program, which may carry one task after another.
type link struct {
	out     *bufio.Writer
	writing sync.Mutex
	ctx     context.Context
	// open ends when the pipes are of no more use.
	open  context.Context
	close context.CancelCauseFunc
	later chan *Client // the task that follows the present one
}

// Client is the other program, for the length of one task. Its methods may be called from several goroutines.
type Client struct {
	*link
	asking  sync.Mutex // one request is open at a time
	hosting sync.Mutex // and one conversation with an entrant
	frames  chan Frame
	notes   []string    // that came with replies; asking guards them
	over    atomic.Bool // set before the last frame is sent, so that work which is left behind cannot speak in the next task

	// These contexts end when the client asks for a stop, and when it can be of no more use. The second ends the first.
	working, alive context.Context
	stop           context.CancelFunc
	abandon        context.CancelCauseFunc
}

// Connect starts to listen, so that a stop or the client's end is noticed while we compute.
func Connect(ctx context.Context, in io.Reader, out io.Writer) *Client {
	const bufferSize = 1 << 16 // that of a pipe
	l := &link{out: bufio.NewWriterSize(out, bufferSize), ctx: ctx, later: make(chan *Client, 1)}
	l.open, l.close = context.WithCancelCause(context.Background())
	first := l.newClient()
	go l.listen(first, bufio.NewReaderSize(in, bufferSize))
	return first
}

func (l *link) newClient() *Client {
	c := &Client{link: l, frames: make(chan Frame, 1)}
	c.working, c.stop = context.WithCancel(l.ctx)
	c.alive, c.abandon = context.WithCancelCause(l.open)
	context.AfterFunc(c.alive, c.stop)
	return c
}

// listen hands each frame to its task. A stop that crosses a result on the way still goes to the task that has ended.
func (l *link) listen(c *Client, in io.Reader) {
	for l.open.Err() == nil {
		frame, err := ReadFrame(in)
		switch {
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			l.close(ErrGone)
		case err != nil:
			l.close(err)
		case frame.Type == "stop":
			c.stop()
		case frame.Type == "failure":
			var failure Message
			_ = json.Unmarshal(frame.Text, &failure) // it is a failure with or without its words
			c.abandon(functionError{fmt.Errorf("the payoff failed: %s", failure.Text)})
		case c.over.Load():
			c = l.newClient()
			c.deliver(frame)
			l.later <- c
		default:
			c.deliver(frame)
		}
	}
}

// Next waits for the task after this one. It is nil if the client has gone, or the program is told to end.
func (c *Client) Next() *Client {
	select {
	case next := <-c.later:
		return next
	case <-c.open.Done():
	case <-c.ctx.Done():
	}
	return nil
}

// Close ends Alive for this task and any later one.
func (c *Client) Close(cause error) { c.close(cause) }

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
	if c.over.Load() {
		return ErrGone
	}
	return WriteFrame(c.out, message, arrays...)
}

// SendLast is Send for a task's last frame. It waits for any request that is still open, since the client is busy with that.
func SendLast[M any](c *Client, message M, arrays ...[]float64) error {
	c.asking.Lock()
	defer c.asking.Unlock()
	defer c.abandon(ErrGone)
	c.writing.Lock()
	defer c.writing.Unlock()
	c.over.Store(true)
	return WriteFrame(c.out, message, arrays...)
}

// anyCount takes a reply of any length.
const anyCount = -1

// ask sends a request, and returns the count numbers of its reply. Once it is sent it is awaited, even if ctx ends,
// since the client would send the reply all the same.
func ask[M any](ctx context.Context, c *Client, request M, count int, arrays ...[]float64) ([]float64, error) {
	reply, err := exchange(ctx, c, request, count, arrays...)
	return reply.Numbers, err
}

// exchange is ask, with the whole reply.
func exchange[M any](ctx context.Context, c *Client, request M, count int, arrays ...[]float64) (Frame, error) {
	c.asking.Lock()
	defer c.asking.Unlock()
	if c.alive.Err() != nil {
		return Frame{}, context.Cause(c.alive)
	}
	if err := ctx.Err(); err != nil {
		return Frame{}, err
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
	return reply, err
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
