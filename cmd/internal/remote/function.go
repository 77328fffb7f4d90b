package remote

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
)

// Function describes a payoff that the client computes.
type Function struct {
	Name string `json:"name"`
	// Fields says that the client answers requests for fields, besides those for matrices.
	Fields   bool     `json:"fields"`
	Gradient Gradient `json:"gradient"`
	// BlockPairs and Nanoseconds are core.BlockFunc.MostPairs and the payoff's price. A 0 is left to us.
	BlockPairs  int     `json:"block_pairs"`
	Nanoseconds float64 `json:"nanoseconds"`
}

// Gradient is where a function's gradients come from. "" is from our differences.
type Gradient string

// A given gradient that disagrees with differences is an error. An automatic one is then replaced by them.
const (
	Given     Gradient = "given"
	Automatic Gradient = "automatic"
)

// Validate refuses a description that makes no sense.
func (f Function) Validate() error {
	// With more pairs, a block's points or its reply might not fit in a frame.
	const mostBlockPairs = 1 << 24
	if !slices.Contains([]Gradient{"", Given, Automatic}, f.Gradient) {
		return check.Unknown("gradient", string(f.Gradient), []string{string(Given), string(Automatic)})
	}
	if f.Gradient != "" && !f.Fields {
		return fmt.Errorf("a function with a %s gradient must answer requests for fields", f.Gradient)
	}
	return cmp.Or(check.Between("block_pairs", f.BlockPairs, 0, mostBlockPairs), check.NonNegative("nanoseconds", f.Nanoseconds))
}

// payoff is a Function on a game's domains.
type payoff struct {
	core.BlockFunc
	nanoseconds float64
	jumps       bool
}

func (p *payoff) Nanoseconds() float64 { return p.nanoseconds }
func (p *payoff) Jumps() bool          { return p.jumps }

// Bind makes the function a game's payoff, and examines it. The notes say what that has found.
func (c *Client) Bind(f Function, game core.Game) (_ core.Game, notes []string, err error) {
	requests := requester{c, [2]cloud.Domain{game.X, game.Y}}
	bound := &payoff{nanoseconds: f.Nanoseconds}
	bound.BlockFunc = core.BlockFunc{Matrix: requests.matrix, NoGradient: f.Gradient == "", MostPairs: f.BlockPairs}
	if f.Fields {
		bound.Field = requests.field
	}
	game.Payoff = bound
	notes, err = examine(c.working, game, bound, f.Gradient)
	return game, append(c.takeNotes(), notes...), err
}

// requester asks the client for blocks.
type requester struct {
	client  *Client
	domains [2]cloud.Domain
}

// request is the text of a frame that asks for a block.
type request struct {
	Head
	Player   string   `json:"player,omitempty"`
	Gradient bool     `json:"gradient,omitempty"`
	Clouds   [2]Shape `json:"clouds"`
}

func (r requester) matrix(ctx context.Context, x, y cloud.Cloud, payoffs []float64) error {
	asked := request{Head: Head{"matrix"}, Clouds: [2]Shape{{x.Len(), x.Dim, false}, {y.Len(), y.Dim, false}}}
	reply, err := ask(ctx, r.client, asked, len(payoffs), r.rounded(core.X, x.Points), r.rounded(core.Y, y.Points))
	copy(payoffs, reply)
	return err
}

func (r requester) field(ctx context.Context, p core.Player, opponent cloud.Cloud, points, values, grads []float64) error {
	shapes := [2]Shape{{len(values), r.domains[p].Dim(), false}, {opponent.Len(), opponent.Dim, true}}
	asked := request{Head{"field"}, p.String(), grads != nil, shapes}
	own, atoms := r.rounded(p, points), r.rounded(p.Opponent(), opponent.Points)
	reply, err := ask(ctx, r.client, asked, len(values)+len(grads), own, atoms, opponent.Weights)
	if err == nil {
		copy(values, reply)
		copy(grads, reply[len(values):])
	}
	return err
}

// rounded makes whole numbers exact, since the function may index with them.
func (r requester) rounded(p core.Player, points []float64) []float64 {
	domain := r.domains[p]
	if domain.Wholes() == 0 {
		return points
	}
	points = slices.Clone(points)
	for i, z := range points {
		if domain.Whole(i % domain.Dim()) {
			points[i] = math.Round(z)
		}
	}
	return points
}
