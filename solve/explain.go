package solve

import (
	"context"

	"github.com/papal-go/papal/core"
)

// Explanation is what a solve would know of a game before its first stage, and what it would do.
type Explanation struct {
	Facts Facts `json:"facts"`
	// Plan lists the stages in order. A solve stops as soon as one's answer is accepted.
	Plan  []PlannedStage `json:"plan"`
	Notes []string       `json:"notes,omitempty"`
}

// Facts are what the plan is chosen from. Arrays are x, then y.
type Facts struct {
	Lambda1   float64 `json:"lambda1"`
	Lambda2   float64 `json:"lambda2"`
	Variables [2]int  `json:"variables"` // that are free
	Bounded   bool    `json:"bounded"`
	Finite    bool    `json:"finite"` // both players have few enough points to solve the whole matrix
	Jumps     bool    `json:"jumps"`
	Kinks     bool    `json:"kinks"`    // that move with the opponent
	Convex    [2]bool `json:"convex"`   // the player's loss was recognised as convex; only an unregularised game is asked
	Linear    bool    `json:"linear"`   // the game is a linear program, and no small matrix
	Summands  int     `json:"summands"` // the independent games that an unregularised one is the sum of
	// These are the payoff's cost for each call and for each pair.
	CallNanoseconds float64 `json:"call_nanoseconds"`
	PairNanoseconds float64 `json:"pair_nanoseconds"`
	Noise           float64 `json:"noise"`
}

// PlannedStage is a stage that a solve may run.
type PlannedStage struct {
	Stage string `json:"stage"`
	Why   string `json:"why"`
}

// Explain gives the facts and the plan that [Solve] would have, and solves nothing. It may call the payoff a few times, to time it,
// to look for noise and to pick λs.
func Explain(ctx context.Context, game core.Game, options Options) (Explanation, error) {
	j, err := prepare(ctx, game, options)
	if err != nil {
		return Explanation{}, err
	}
	e := Explanation{Notes: j.notes, Facts: Facts{
		Lambda1:         j.Game.Lambda1,
		Lambda2:         j.Game.Lambda2,
		Variables:       [2]int{game.X.Freedom(), game.Y.Freedom()},
		Bounded:         game.Bounded(),
		Finite:          j.Finite,
		Jumps:           j.Jumps,
		Kinks:           j.Kinks,
		Convex:          [2]bool{j.Convex()[core.X] != nil, j.Convex()[core.Y] != nil},
		Linear:          j.Linear != nil,
		Summands:        max(1, len(j.Summands)),
		CallNanoseconds: j.ledger.Cost.Call,
		PairNanoseconds: j.ledger.Cost.Pair,
		Noise:           rounded(j.noise),
	}}
	for _, s := range j.plan() {
		next := PlannedStage{s.name, s.why(j)}
		if next.Why != "" && (e.Plan == nil || next != e.Plan[len(e.Plan)-1]) {
			e.Plan = append(e.Plan, next)
		}
	}
	return e, ctx.Err()
}
