package metrics

import (
	"context"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/proof"
	"github.com/papal-go/papal/internal/wells"
)

// Lookout looks for the wells of a regularised game that the particles have not reached.
// It is a [core.Scout].
type Lookout struct {
	game    core.Game
	prover  *proof.Prover
	workers int
}

// NewLookout uses proofs where the payoff offers them, and otherwise searches from starts
// that are drawn far wider than the prior.
func (m Meter) NewLookout(game core.Game) (*Lookout, error) {
	if err := game.Validate(); err != nil {
		return nil, err
	}
	if !game.Regularised() {
		return nil, errNoGap
	}
	prover, err := proof.New(game)
	return &Lookout{game, prover, m.Workers}, err
}

// A proof's budget, in seconds of one core: in passing during a run, and for the verdict.
const scoutSeconds, verdictSeconds = 0.2, 4

func (l *Lookout) survey(
	ctx context.Context,
	p core.Player,
	energy sampler.Energy,
	own, opponent cloud.Cloud,
	seconds float64,
) wells.Survey {
	return wells.Scene{
		Game: l.game, Player: p, Prover: l.prover, Energy: energy, Own: own, Opponent: opponent,
		Effort: proof.Effort{Seconds: seconds, Workers: l.workers},
	}.Find(ctx)
}

// Wells implements core.Scout.
func (l *Lookout) Wells(
	ctx context.Context,
	p core.Player,
	energy sampler.Energy,
	own, opponent cloud.Cloud,
) ([]sampler.Well, bool) {
	survey := l.survey(ctx, p, energy, own, opponent, scoutSeconds)
	return survey.Wells, survey.Missed != nil
}

// Check says which well of a best response to these strategies has real mass and no
// particles, or returns "". method is Proved if every well was sure to be seen.
func (l *Lookout) Check(ctx context.Context, x, y cloud.Cloud) (fault string, method Method, err error) {
	const mostAtoms = 1024
	method = Proved
	err = Meter{Workers: l.workers}.measure(ctx, l.game, func(fields *core.Fields) error {
		strategies, err := checked(l.game, x, y)
		for _, p := range players {
			if err != nil || fault != "" {
				break
			}
			opponent := strategies[p.Opponent()]
			response := fields.Against(p, opponent.Thin(mostAtoms, 1)).Probe(l.game.Lambda2)
			survey := l.survey(ctx, p, response, strategies[p], opponent, verdictSeconds)
			if !survey.Proved {
				method = Searched
			}
			if survey.Missed != nil {
				centre := survey.Missed.Centre
				fault = fmt.Sprintf("the particles of %v have missed a well near %.3g", p, centre[:min(len(centre), 8)])
			}
		}
		return err
	})
	return fault, method, err
}
