package terminal

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// Status shows a line of progress: rewritten in place on a terminal, and otherwise
// as plain lines a few seconds apart.
type Status struct {
	mu       sync.Mutex
	out      io.Writer
	terminal bool
	shown    time.Time
}

// NewStatus starts a status line on out.
func NewStatus(out io.Writer) *Status {
	file, ok := out.(*os.File)
	return &Status{out: out, terminal: ok && term.IsTerminal(int(file.Fd()))}
}

// Update shows a line, unless another was shown a moment ago.
func (s *Status) Update(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	interval, layout := 5*time.Second, "%s\n"
	if s.terminal {
		interval, layout = 100*time.Millisecond, "\r\x1b[K%s"
	}
	if time.Since(s.shown) >= interval {
		s.shown = time.Now()
		fmt.Fprintf(s.out, layout, fmt.Sprintf(format, args...))
	}
}

// Note prints a line that stays.
func (s *Status) Note(format string, args ...any) {
	s.Clear()
	s.mu.Lock()
	defer s.mu.Unlock()
	fmt.Fprintf(s.out, format+"\n", args...)
}

// Clear removes the line from a terminal.
func (s *Status) Clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.terminal {
		fmt.Fprint(s.out, "\r\x1b[K")
	}
}
