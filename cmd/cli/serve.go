package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/cmd/internal/remote"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/internal/typed"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Do tasks for another program, which may compute the payoff",
		Long: `Do tasks for another program, which may compute the payoff. It speaks in binary frames on
standard input and output, as docs/reference/protocol.md says. The Python package is such a program.`,
		Args: terminal.Args(0, 0, "no arguments"),
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if terminal.IsTerminal(cmd.InOrStdin()) {
			return terminal.Usagef("serve talks to a program and not to a terminal; see docs/reference/protocol.md")
		}
		client := remote.Connect(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		go watchParent(client)
		return serve(client)
	}
	return cmd
}

// watchParent notices a client that has died while a fork of it keeps our input open.
func watchParent(client *remote.Client) {
	const interval = 200 * time.Millisecond
	for parent := os.Getppid(); os.Getppid() == parent; {
		time.Sleep(interval)
	}
	client.Close(remote.ErrGone)
}

type hello struct {
	remote.Head
	Protocols []int  `json:"protocols"`
	Program   string `json:"program"`
}

// serve does the client's task, and those that follow it.
func serve(client *remote.Client) error {
	err := remote.Send(client, hello{remote.Head{Type: "hello"}, []int{remote.Version}, version()})
	for err == nil && client != nil {
		var stays bool
		stays, err = serveTask(client)
		if !stays {
			break
		}
		_ = os.Chdir(os.TempDir()) // some systems cannot delete a folder that a process waits in
		client = client.Next()
	}
	return err
}

// longTask is the time beside which starting the program again costs nothing. After such a task the program ends, and so
// gives its memory back.
const longTask = 2 * time.Second

// serveTask does not wait for the work to wind down once the client is of no more use.
func serveTask(client *remote.Client) (stays bool, err error) {
	defer typed.Return()
	began := time.Now()
	var s session
	done := make(chan error, 1)
	go func() { done <- s.do(client) }()
	select {
	case err = <-done:
	case <-client.Alive().Done():
	}
	if client.Alive().Err() != nil { // what was computed since then means nothing
		err = context.Cause(client.Alive())
	}
	if err != nil {
		_ = remote.SendLast(client, faultOf(err)) // the client may be gone
		return false, err
	}
	s.result.Type, s.result.Text = "result", s.printed.String()
	isStudy := s.task.Type == "run" // its entrants stay registered, and the next task's may have the same names
	s.result.Stays = s.task.Stay && !isStudy && client.Working().Err() == nil && time.Since(began) < longTask
	return s.result.Stays, remote.SendLast(client, s.result, s.arrays...)
}

// do receives the task, and carries it out.
func (s *session) do(client *remote.Client) error {
	frame, err := client.Receive()
	if err != nil {
		return err
	}
	s.client = client
	if err := json.Unmarshal(frame.Text, &s.task); err != nil {
		return terminal.Usagef("the task cannot be read: %w", err)
	}
	if s.task.Protocol != remote.Version {
		return terminal.Usagef("the task is in protocol %d, and this program speaks %d", s.task.Protocol, remote.Version)
	}
	if s.task.Directory != "" {
		err = os.Chdir(s.task.Directory)
	}
	if err != nil {
		return terminal.Usagef("the task's directory cannot be entered: %w", err)
	}
	s.clouds, err = remote.Unpack(s.task.Clouds, frame.Numbers)
	if err != nil {
		return terminal.Usage(err)
	}
	return s.carryOut()
}

// fault is the frame of an error. X and Y are the point, if the payoff has failed at one.
type fault struct {
	remote.Message
	Kind string    `json:"kind"`
	X    []float64 `json:"x,omitempty"`
	Y    []float64 `json:"y,omitempty"`
}

func faultOf(err error) fault {
	f := fault{Message: remote.Message{Head: remote.Head{Type: "error"}, Text: fmt.Sprint(err)}, Kind: "failure"}
	failure, ofPayoff := errors.AsType[*core.PayoffError](err)
	switch {
	case ofPayoff:
		f.Kind, f.X, f.Y = "payoff", failure.X, failure.Y
	case errors.Is(err, remote.ErrFunction):
		f.Kind = "payoff"
	case terminal.ExitStatus(err) == terminal.ExitUsage:
		f.Kind = "usage"
	case terminal.ExitStatus(err) == terminal.ExitInterrupted:
		f.Kind = "interrupted"
	}
	return f
}
