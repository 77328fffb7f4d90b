package cli

import (
	"encoding/json"
	"sync"

	"github.com/papal-go/papal/cmd/internal/remote"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/known"
	"github.com/papal-go/papal/solve"
)

// registered is the summary of a game task that names no game.
type registered struct {
	Games    []string `json:"games"`
	Samplers []string `json:"samplers"`
	Solvers  []string `json:"solvers"`
}

// described is the summary of one that has no call.
type described struct {
	remote.Description
	Name     string       `json:"name"`
	About    string       `json:"about"`
	Formula  string       `json:"formula,omitempty"`
	Source   string       `json:"source,omitempty"`
	Known    *knownAnswer `json:"known"`
	HasDraws bool         `json:"has_draws"`
}

// knownAnswer is games.Known, with its keys.
type knownAnswer struct {
	Value     float64    `json:"value"`
	Precision float64    `json:"precision"`
	Range     float64    `json:"range"`
	Mean      [2]float64 `json:"mean"`
	Variance  [2]float64 `json:"variance"`
}

// opened is a game of the catalogue, with its equilibrium once that is needed.
type opened struct {
	name        string // as it was asked for
	entry       games.Entry
	equilibrium func() (*known.Equilibrium, error)
}

// lastOpened spares a loop of calls the building of its game. Tasks come one at a time.
var lastOpened opened

func open(name string) (opened, error) {
	if lastOpened.name == name {
		return lastOpened, nil
	}
	entry, err := games.Lookup(name)
	if err != nil {
		return opened{}, err
	}
	lastOpened = opened{name, entry, sync.OnceValues(func() (*known.Equilibrium, error) { return known.Of(name) })}
	return lastOpened, nil
}

// game lists the catalogue, describes one of its games, or answers a call on one.
func (s *session) game() (err error) {
	if s.task.Game == "" {
		s.result.Summary, err = json.Marshal(registered{games.Names(games.All()), sampler.Names(), solve.MethodNames()})
		return err
	}
	game, err := open(s.task.Game)
	if err != nil {
		return err
	}
	entry := game.entry
	if s.task.Call == nil {
		description := described{remote.Describe(entry.Game), entry.Name, entry.About, entry.Formula, entry.Source, (*knownAnswer)(entry.Known), known.Has(game.name)}
		s.result.Summary, err = json.Marshal(description)
		return err
	}
	host := remote.Host{Exact: game.draw}
	host.Fields, err = core.NewFields(entry.Game, 0)
	if err == nil {
		s.arrays, err = host.Serve(*s.task.Call, s.clouds)
	}
	return err
}

func (o opened) draw(p core.Player, n int, seed uint64) (cloud.Cloud, error) {
	equilibrium, err := o.equilibrium()
	if err != nil {
		return cloud.Cloud{}, err
	}
	return equilibrium.Draw(p, n, seed), nil
}
