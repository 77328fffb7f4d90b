package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/solve"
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
	// Facing says that it answers requests for both fields at once, and Products those for moments and for fields against them.
	Facing   bool `json:"facing"`
	Products bool `json:"products"`
	// Pairs says that it answers requests for scattered pairs.
	Pairs bool `json:"pairs"`
	// Rows is how many it has of data, over which the function is a mean.
	Rows int `json:"rows"`
	// Coordinates is each player's, if the client knows them, as it does for a network. Otherwise they are 0.
	Coordinates [2]int `json:"coordinates"`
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
	if f.Products && f.Rows > 0 {
		return errors.New("a sum of products cannot also have data")
	}
	return cmp.Or(
		check.Between("block_pairs", f.BlockPairs, 0, mostBlockPairs),
		check.NonNegative("nanoseconds", f.Nanoseconds),
		check.NonNegative("rows", f.Rows),
		check.Between("the weights of x", f.Coordinates[core.X], 0, solve.MaxCoordinates),
		check.Between("the weights of y", f.Coordinates[core.Y], 0, solve.MaxCoordinates),
	)
}

// payoff is a Function on a game's domains.
type payoff struct {
	core.BlockFunc
	function Function
	requests requester
	jumps    bool
}

func (p *payoff) Nanoseconds() float64 { return p.function.Nanoseconds }
func (p *payoff) Jumps() bool          { return p.jumps }

// connect has the payoff's blocks computed by its requests.
func (p *payoff) connect() {
	// A call on data holds about so many numbers for each of a network's units. The client takes the rows in blocks of this many.
	const mostRowPairs, blockRows = 1 << 19, 1024
	p.Matrix, p.MostPairs = p.requests.matrix, p.function.BlockPairs
	if p.function.Fields {
		p.Field = p.requests.field
	}
	if p.function.Facing {
		p.Facing = p.requests.facing
	}
	if p.function.Pairs {
		p.Pairs = p.requests.pairs
	}
	if rows := cmp.Or(len(p.requests.rows), p.function.Rows); rows > 0 && p.MostPairs == 0 {
		p.MostPairs = mostRowPairs / min(rows, blockRows)
	}
}

// Bind makes the function a game's payoff, and examines it. The notes say what that has found.
func (c *Client) Bind(f Function, game core.Game) (_ core.Game, notes []string, err error) {
	for p, count := range f.Coordinates {
		if dim := game.Domain(core.Player(p)).Dim(); count > 0 && count != dim {
			return game, nil, terminal.Usagef("%v has %d weights, and its domain has %d coordinates", core.Player(p), count, dim)
		}
	}
	bound := &payoff{function: f, requests: requester{client: c, domains: [2]cloud.Domain{game.X, game.Y}}}
	bound.NoGradient = f.Gradient == ""
	bound.connect()
	game.Payoff = bound
	notes, err = examine(c.working, game, bound, f.Gradient)
	switch {
	case f.Rows > 0:
		game.Payoff = withData{bound}
	case f.Products:
		game.Payoff = products{bound}
	}
	return game, append(c.takeNotes(), notes...), err
}

// requester asks the client for blocks.
type requester struct {
	client  *Client
	domains [2]cloud.Domain
	rows    []float64 // of the data, counted from 0; nil for all
}

// request is the text of a frame that asks for a block.
type request struct {
	Head
	Player    string  `json:"player,omitempty"`
	Gradient  bool    `json:"gradient,omitempty"`
	Gradients []bool  `json:"gradients,omitempty"`
	Moments   bool    `json:"moments,omitempty"`
	Clouds    []Shape `json:"clouds"`
	Rows      int     `json:"rows,omitempty"`
}

func (r requester) matrix(ctx context.Context, x, y cloud.Cloud, payoffs []float64) error {
	return r.payoffs(ctx, "matrix", x, y, payoffs)
}

func (r requester) pairs(ctx context.Context, x, y cloud.Cloud, payoffs []float64) error {
	return r.payoffs(ctx, "pairs", x, y, payoffs)
}

func (r requester) payoffs(ctx context.Context, kind string, x, y cloud.Cloud, payoffs []float64) error {
	asked := request{Head: Head{kind}, Clouds: []Shape{{x.Len(), x.Dim, false}, {y.Len(), y.Dim, false}}, Rows: len(r.rows)}
	reply, err := ask(ctx, r.client, asked, len(payoffs), r.rounded(core.X, x.Points), r.rounded(core.Y, y.Points), r.rows)
	copy(payoffs, reply)
	return err
}

func (r requester) field(ctx context.Context, p core.Player, opponent cloud.Cloud, points, values, grads []float64) error {
	opponent.Points = r.rounded(p.Opponent(), opponent.Points)
	return r.fieldOf(ctx, request{}, p, opponent, points, values, grads)
}

func (r requester) fieldOf(ctx context.Context, asked request, p core.Player, opponent cloud.Cloud, points, values, grads []float64) error {
	asked.Type, asked.Player, asked.Gradient, asked.Rows = "field", p.String(), grads != nil, len(r.rows)
	asked.Clouds = []Shape{{len(values), r.domains[p].Dim(), false}, {opponent.Len(), opponent.Dim, true}}
	reply, err := ask(ctx, r.client, asked, len(values)+len(grads), r.rounded(p, points), opponent.Points, opponent.Weights, r.rows)
	spread(reply, err, values, grads)
	return err
}

func (r requester) facing(ctx context.Context, strategies [2]cloud.Cloud, values, grads [2][]float64) error {
	x, y := strategies[core.X], strategies[core.Y]
	asked := request{Head: Head{"facing"}, Gradients: []bool{grads[core.X] != nil, grads[core.Y] != nil}, Rows: len(r.rows)}
	asked.Clouds = []Shape{{x.Len(), x.Dim, true}, {y.Len(), y.Dim, true}}
	count := x.Len() + y.Len() + len(grads[core.X]) + len(grads[core.Y])
	reply, err := ask(ctx, r.client, asked, count, r.rounded(core.X, x.Points), x.Weights, r.rounded(core.Y, y.Points), y.Weights, r.rows)
	spread(reply, err, values[core.X], values[core.Y], grads[core.X], grads[core.Y])
	return err
}

// spread copies a reply's numbers into some results, in turn.
func spread(reply []float64, err error, results ...[]float64) {
	for i := 0; i < len(results) && err == nil; i++ {
		reply = reply[copy(results[i], reply):]
	}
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
