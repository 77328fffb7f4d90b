package cli

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/cmd/internal/remote"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/output/solved"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/internal/space/saved"
	"github.com/papal-go/papal/internal/typed"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study/command"
)

// task is the client's first frame.
type task struct {
	remote.Head
	Protocol  int              `json:"protocol"`
	Flags     []string         `json:"flags"`
	Function  *remote.Function `json:"function"`
	Entrants  []remote.Entrant `json:"entrants"` // of a study
	Game      string           `json:"game"`     // of the catalogue
	Call      *remote.Call     `json:"call"`     // on that game
	Folder    string           `json:"folder"`
	Init      []string         `json:"init"`      // the players whose starts are the clouds of a solve
	Stay      bool             `json:"stay"`      // asks the program to wait for another task
	Directory string           `json:"directory"` // from which relative paths start
	outcome                    // of an earlier solve, to write or to draw
}

// outcome is what a client keeps of a task. Figures are opaque to it. They are drawn only on request, since that takes
// longer than a small solve.
type outcome struct {
	Summary json.RawMessage `json:"summary,omitempty"`
	Clouds  []remote.Shape  `json:"clouds,omitempty"`
	Figures []byte          `json:"figures,omitempty"`
}

// result is our last frame, unless there is an error.
type result struct {
	remote.Message
	outcome
	History []solved.Moment `json:"history,omitempty"`
	Paths   []string        `json:"paths,omitempty"`
	PNG     []byte          `json:"png,omitempty"`
	Stays   bool            `json:"stays,omitempty"`
}

// session is one task, from the client's frame to ours.
type session struct {
	client  *remote.Client
	task    task
	clouds  []cloud.Cloud
	printed strings.Builder
	result  result
	arrays  [][]float64 // the result's numbers
}

func (s *session) carryOut() error {
	switch s.task.Type {
	case "solve":
		return s.solve()
	case "score":
		return s.score()
	case "distance":
		return s.distance()
	case "run":
		return s.runStudy()
	case "game":
		return terminal.Usage(s.game())
	case "write":
		return s.write()
	case "draw":
		return s.draw()
	}
	return terminal.Usage(check.Unknown("task", s.task.Type, []string{"solve", "score", "distance", "run", "game", "write", "draw"}))
}

// execute runs a command on the task's flags. The client's function is its payoff.
func (s *session) execute(cmd *cobra.Command) error {
	flags := s.task.Flags
	if function := s.task.Function; function != nil {
		if err := function.Validate(); err != nil {
			return terminal.Usage(err)
		}
		flags = append(flags, "--payoff="+typed.Lend(function.Name, function.Coordinates, s.bind))
	}
	cmd.SetOut(&s.printed)
	cmd.SetErr(s.client)
	return terminal.Run(s.client.Working(), cmd, flags)
}

func (s *session) bind(domains core.Game) (core.Game, []string, error) {
	game, notes, err := s.client.Bind(*s.task.Function, domains)
	for _, note := range notes {
		fmt.Fprintln(s.client, "note:", note)
	}
	return game, notes, err
}

func (s *session) solve() error {
	flags := &solveFlags{startFor: s.start}
	cmd := flags.command()
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if flags.explain {
			return flags.printPlan(cmd)
		}
		found, err := flags.solve(cmd)
		if err != nil {
			return err
		}
		return cmp.Or(s.keep(found), flags.report(cmd, found))
	}
	return s.execute(cmd)
}

func (s *session) keep(found solve.Result) (err error) {
	var encoded bytes.Buffer
	kept := solved.Figures{Strategies: found.Strategies(), Convergence: found.Convergence(), History: found.History()}
	if err := gob.NewEncoder(&encoded).Encode(kept); err != nil {
		return err
	}
	s.result.Figures, s.result.History = encoded.Bytes(), kept.History
	s.result.Clouds, s.arrays = remote.Pack(found.X, found.Y)
	s.result.Summary, err = json.Marshal(found.Summary)
	return err
}

// pair is the task's two clouds, checked.
func (s *session) pair(names ...string) (pair [2]cloud.Cloud, err error) {
	if len(s.clouds) != len(pair) {
		return pair, terminal.Usagef("the task %s takes two clouds, not %d", s.task.Type, len(s.clouds))
	}
	for i, c := range s.clouds {
		pair[i], err = c.Normalised()
		if err != nil {
			return pair, terminal.Usagef("%s: %w", names[i], err)
		}
	}
	return pair, nil
}

// inDomain checks a client's cloud as a player's strategy.
func inDomain(given cloud.Cloud, game core.Game, p core.Player) (cloud.Cloud, error) {
	domain := game.Domain(p)
	if given.Dim != domain.Dim() {
		return cloud.Cloud{}, terminal.Usagef("the points of %v have %d coordinates, and its domain has %d", p, given.Dim, domain.Dim())
	}
	inside, err := saved.Inside(given, domain, p.String(), func(i int) string { return fmt.Sprintf("%v: row %d", p, i+1) })
	return inside, terminal.Usage(err)
}

// start is the task's clouds, for the players that it names.
func (s *session) start(game core.Game) (start [2]cloud.Cloud, err error) {
	if len(s.task.Init) != len(s.clouds) {
		return start, terminal.Usagef("the task has %d clouds, and its init names %d", len(s.clouds), len(s.task.Init))
	}
	for i, name := range s.task.Init {
		p := core.Player(slices.Index([]string{"x", "y"}, name))
		if p < 0 {
			return start, terminal.Usage(check.Unknown("player", name, []string{"x", "y"}))
		}
		start[p], err = s.clouds[i].Normalised()
		if err == nil {
			start[p], err = inDomain(start[p], game, p)
		}
		if err != nil {
			return start, terminal.Usagef("init: %w", err)
		}
	}
	return start, nil
}

func (s *session) score() error {
	given, err := s.pair("x", "y")
	if err != nil {
		return err
	}
	strategy := func(game core.Game, p core.Player) (cloud.Cloud, error) { return inDomain(given[p], game, p) }
	flags := new(scoreFlags)
	cmd := flags.command()
	cmd.Args = cobra.NoArgs
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		scores, err := flags.score(cmd, strategy)
		if err != nil {
			return err
		}
		s.result.Summary, err = json.Marshal(scores)
		return cmp.Or(err, flags.print(cmd.OutOrStdout(), scores))
	}
	return s.execute(cmd)
}

func (s *session) distance() error {
	names := []string{"a", "b"}
	clouds, err := s.pair(names...)
	if err != nil {
		return err
	}
	if clouds[0].Dim != clouds[1].Dim {
		return terminal.Usagef("the points of a have %d coordinates, and those of b have %d", clouds[0].Dim, clouds[1].Dim)
	}
	d, err := measureDistances(s.client.Working(), clouds, names)
	if err != nil {
		return err
	}
	s.result.Summary, err = json.Marshal(d)
	return cmp.Or(err, d.print(&s.printed))
}

func (s *session) runStudy() error {
	for _, entrant := range s.task.Entrants {
		if err := s.client.Enter(entrant); err != nil {
			return terminal.Usage(err)
		}
	}
	root := &cobra.Command{Use: "papal"}
	if _, err := command.AddTo(root); err != nil {
		return err
	}
	s.task.Flags = append([]string{"run"}, s.task.Flags...)
	if s.task.Function != nil || len(s.task.Entrants) > 0 { // a stored run may be of another function with the same name
		s.task.Flags = append(s.task.Flags, "--force")
	}
	return s.execute(root)
}

func (s *session) figures() (kept solved.Figures, err error) {
	if err := gob.NewDecoder(bytes.NewReader(s.task.Figures)).Decode(&kept); err != nil {
		return kept, terminal.Usagef("the task's figures are not those of a solve: %w", err)
	}
	return kept, nil
}

func (s *session) write() error {
	kept, err := s.figures()
	if err != nil {
		return err
	}
	if _, err := s.pair("x", "y"); err != nil {
		return err
	}
	var summary solve.Summary // which puts the keys back in their order
	if err := json.Unmarshal(s.task.Summary, &summary); err != nil {
		return terminal.Usagef("the task's summary is not that of a solve: %w", err)
	}
	s.result.Paths, err = solved.Write(s.task.Folder, s.clouds[core.X], s.clouds[core.Y], kept, summary)
	return err
}

func (s *session) draw() error {
	kept, err := s.figures()
	if err != nil {
		return err
	}
	var picture bytes.Buffer
	err = kept.Strategies.Write(&picture, figures.PNG)
	s.result.PNG = picture.Bytes()
	return err
}
