package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/metrics"
)

// Assessment is how good two clouds are in a regularised game.
type Assessment struct {
	Lambda1 float64 `json:"lambda1"`
	Lambda2 float64 `json:"lambda2"`
	// Gap is that of the best responses to the clouds, since a cloud has no entropy. It speaks for the clouds only if they are Mixed.
	Gap       float64        `json:"gap"`
	GapError  float64        `json:"gap_error"`
	GapMethod metrics.Method `json:"gap_method"`
	// Mixed reports that each cloud passes as draws from its best response, and has missed no well of it. Otherwise Fault says why not.
	Mixed      bool      `json:"mixed"`
	Fault      string    `json:"fault,omitempty"`
	MissedMass MassCheck `json:"missed_mass"`
	Note       string    `json:"lambda_note,omitempty"` // says which λ was picked
}

// Assess measures strategies from any tool in a regularised game. Of the options it uses the λs, which replace the game's own as in
// [Solve], Workers, TimeLimit and MaxPairs.
func Assess(ctx context.Context, game core.Game, x, y cloud.Cloud, options Options) (Assessment, error) {
	if err := options.validate(); err != nil {
		return Assessment{}, invalid(err)
	}
	note, err := options.regularise(ctx, &game, Method{Solves: Unregularised})
	if err == nil && !game.Regularised() {
		err = errors.New("a gap needs a positive `lambda2`")
	}
	if err := cmp.Or(err, game.Validate()); err != nil {
		return Assessment{}, invalid(err)
	}
	if !game.Ledger.Idle() {
		game.Ledger = limits.New(time.Now(), options.TimeLimit, options.MaxPairs)
	}
	facts.Price(ctx, game)
	a, err := limits.Do(ctx, game.Ledger, 1, func(ctx context.Context) (Assessment, error) {
		return assessWithin(ctx, game, core.Answer{X: x, Y: y}, metrics.Meter{Workers: options.Workers})
	})
	if isOfLimit(err) {
		return Assessment{}, game.Ledger.EndedBefore(ctx, "the gap was measured")
	}
	a.Note = note
	return a, advise(err, game)
}

func assessWithin(ctx context.Context, game core.Game, answer core.Answer, meter metrics.Meter) (Assessment, error) {
	responses, err := metrics.Smooth(ctx, game, answer.X, answer.Y, meter.Workers)
	if err != nil {
		return Assessment{}, err
	}
	gap, err := meter.Gap(ctx, game, responses)
	if err != nil {
		return Assessment{}, err
	}
	a := Assessment{Lambda1: game.Lambda1, Lambda2: game.Lambda2, Gap: gap.Value, GapError: gap.Error, GapMethod: gap.Method, MissedMass: MassSearched}
	a.Fault, err = mixingFault(ctx, game, responses, answer, meter.Workers)
	if err != nil {
		return a, err
	}
	lookout, err := meter.NewLookout(game)
	if err != nil {
		return a, err
	}
	mass, err := lookout.Survey(ctx, answer.X, answer.Y)
	if mass.Bounded {
		a.MissedMass = MassBounded
	}
	a.Fault = cmp.Or(a.Fault, mass.Fault)
	a.Mixed = a.Fault == ""
	return a, err
}

// mixingFault says how a cloud differs from its best response, or is "".
func mixingFault(ctx context.Context, game core.Game, responses *core.Gibbs, answer core.Answer, workers int) (string, error) {
	for _, p := range players {
		fault, err := metrics.Mixing(ctx, responses.Energy[p], game.Prior(p), answer.Strategy(p), workers)
		if err != nil || fault != "" {
			return fmt.Sprintf("the particles of %v %s", p, fault), err
		}
	}
	return "", nil
}
