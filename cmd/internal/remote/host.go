package remote

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Call is what a client wants of a game.
type Call struct {
	Call   string  `json:"call"`
	Player string  `json:"player"`
	Count  int     `json:"count"`
	Seed   uint64  `json:"seed"`
	Clouds []Shape `json:"clouds"`
}

// Description is what a client is told of a game.
type Description struct {
	XDomain string  `json:"x_domain"`
	YDomain string  `json:"y_domain"`
	Dims    [2]int  `json:"dims"`
	Lambda1 float64 `json:"lambda1"`
	Lambda2 float64 `json:"lambda2"`
}

// Describe leaves out a domain's constraints.
func Describe(game core.Game) Description {
	return Description{game.X.String(), game.Y.String(), [2]int{game.X.Dim(), game.Y.Dim()}, game.Lambda1, game.Lambda2}
}

// Host computes a game for a client.
type Host struct {
	*core.Fields
	// Field, if not nil, gives a field in place of the exact one.
	Field func(p core.Player, opponent cloud.Cloud) *core.Field
	// Exact, if not nil, draws from the equilibrium.
	Exact func(p core.Player, n int, seed uint64) (cloud.Cloud, error)
}

// runaway is a coordinate at which float64 can no longer hold a step of the usual size.
const runaway = 1e15

// Serve returns the numbers that answer a call.
func (h Host) Serve(call Call, clouds []cloud.Cloud) (_ [][]float64, err error) {
	if call.Call == "payoff" {
		return h.payoffs(clouds)
	}
	p := core.Player(slices.Index([]string{"x", "y"}, call.Player))
	if p < 0 {
		return nil, check.Unknown("player", call.Player, []string{"x", "y"})
	}
	switch call.Call {
	case "field":
		return h.field(p, clouds)
	case "project":
		err = h.checkSizes(clouds, p)
		if err != nil {
			return nil, err
		}
		h.Game().Domain(p).Project(clouds[0].Points)
		return [][]float64{clouds[0].Points}, nil
	case "prior", "draws":
		return h.draws(call, p)
	}
	return nil, check.Unknown("call", call.Call, []string{"payoff", "field", "project", "prior", "draws"})
}

// checkSizes takes a cloud for each of some players.
func (h Host) checkSizes(clouds []cloud.Cloud, players ...core.Player) error {
	if len(clouds) != len(players) {
		return fmt.Errorf("the call takes %d clouds, not %d", len(players), len(clouds))
	}
	for i, p := range players {
		dim := h.Game().Domain(p).Dim()
		if clouds[i].Dim != dim {
			return fmt.Errorf("the points of %v have %d coordinates, and its domain has %d", p, clouds[i].Dim, dim)
		}
		isLost := func(z float64) bool { return !(math.Abs(z) < runaway) }
		if slices.ContainsFunc(clouds[i].Points, isLost) || slices.ContainsFunc(clouds[i].Weights, math.IsNaN) {
			return fmt.Errorf("%w: the points or weights of %v are not finite, or have run off", core.ErrDiverged, p)
		}
	}
	return nil
}

// strategies checks a cloud for each of two players, and gives it weights that sum to 1.
func (h Host) strategies(clouds []cloud.Cloud, first core.Player) (checked [2]cloud.Cloud, err error) {
	players := []core.Player{first, first.Opponent()}
	if err := h.checkSizes(clouds, players...); err != nil {
		return checked, err
	}
	for i, p := range players {
		checked[i], err = clouds[i].In(h.Game().Domain(p))
		if err != nil {
			return checked, fmt.Errorf("%v: %w", p, err)
		}
	}
	return checked, nil
}

func (h Host) payoffs(clouds []cloud.Cloud) ([][]float64, error) {
	pair, err := h.strategies(clouds, core.X)
	if err != nil {
		return nil, err
	}
	if err := check.Between("the number of pairs", pair[core.X].Len()*pair[core.Y].Len(), 1, mostNumbers); err != nil {
		return nil, err
	}
	payoffs := h.Matrix(pair[core.X], pair[core.Y])
	return [][]float64{payoffs}, h.Err()
}

func (h Host) field(p core.Player, clouds []cloud.Cloud) ([][]float64, error) {
	pair, err := h.strategies(clouds, p)
	if err != nil {
		return nil, err
	}
	against := h.Against
	if h.Field != nil {
		against = h.Field
	}
	points, opponent := pair[0], pair[1]
	values, grads := make([]float64, points.Len()), make([]float64, len(points.Points))
	against(p, opponent).EvalAll(points.Points, values, grads)
	return [][]float64{values, grads}, h.Err()
}

func (h Host) draws(call Call, p core.Player) ([][]float64, error) {
	if err := check.Between("the number of draws", call.Count, 1, mostNumbers/h.Game().Domain(p).Dim()); err != nil {
		return nil, err
	}
	if call.Call == "prior" {
		return [][]float64{priorOf(h.Game(), p).Sample(call.Count, uint64(kernel.Key(call.Seed).With(int(p)))).Points}, nil
	}
	if h.Exact == nil {
		return nil, errors.New("a solver gets no draws from the equilibrium")
	}
	draws, err := h.Exact(p, call.Count, call.Seed)
	return [][]float64{draws.Points}, err
}

// priorOf is N(0, I) where a game has neither λs nor bounds.
func priorOf(game core.Game, p core.Player) cloud.Prior {
	prior := game.Prior(p)
	if !game.Regularised() && !prior.Domain.Bounded() {
		prior.Variance = 1
	}
	return prior
}
