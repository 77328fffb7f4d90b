package metrics

import (
	"cmp"
	"context"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/check"
	"github.com/papal-go/papal/internal/parallel"
	"github.com/papal-go/papal/internal/proof"
	"github.com/papal-go/papal/internal/search"
	"github.com/papal-go/papal/internal/split"
	"github.com/papal-go/papal/internal/wells"
)

// Lookout looks for the wells of a regularised game that the particles have not reached.
// It is a [core.GroupScout].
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

// The work that a map of one player's mass may take: in passing during a run, and for the verdict.
const (
	scoutSeconds, verdictSeconds = 0.2, 4 // of one core
	// The opponent's atoms are stratified, so that these few move an energy by far less than would hide a well.
	scoutAtoms, verdictAtoms = 128, 1024
)

func (l *Lookout) scene(p core.Player, energy sampler.Energy, own cloud.Cloud) wells.Scene {
	return wells.Scene{Prior: l.game.Prior(p), Energy: energy, Own: own, Workers: l.workers}
}

// Wells implements core.Scout. The mass is mapped for the best reply to the opponent, which the energy
// approaches as a run goes on. Only a well that is heavy in the energy too counts as missed.
func (l *Lookout) Wells(
	ctx context.Context,
	p core.Player,
	energy sampler.Energy,
	own, opponent cloud.Cloud,
) ([]sampler.Well, bool) {
	scene := l.scene(p, energy, own)
	weighed := scene.Weigh(ctx, wells.Reply{Prover: l.prover, Player: p, Opponent: opponent}, scoutAtoms, scoutSeconds)
	found := weighed.Wells
	if !weighed.Bounded {
		found = append(found, scene.Search(ctx)...)
	} else if weighed.Missed == nil {
		return found, false
	}
	return found, scene.Missed(ctx, found) != nil
}

// GroupWells implements core.GroupScout, by a search.
func (l *Lookout) GroupWells(
	ctx context.Context,
	energy sampler.Energy,
	prior cloud.Prior,
	own cloud.Cloud,
) ([]sampler.Well, bool) {
	scene := wells.Scene{Prior: prior, Energy: energy, Own: own, Workers: 1}
	found := scene.Search(ctx)
	return found, scene.Missed(ctx, found) != nil
}

// Check says where a best response to these strategies has real mass and no particles, or returns "".
// method is Proved if the mass was bounded everywhere, and otherwise Searched. A best response with no
// finite mass is an error.
func (l *Lookout) Check(ctx context.Context, x, y cloud.Cloud) (fault string, method Method, err error) {
	method = Proved
	err = Meter{Workers: l.workers}.measure(ctx, l.game, func(fields *core.Fields) error {
		strategies, err := checked(l.game, x, y)
		for _, p := range players {
			if err != nil || fault != "" {
				break
			}
			var bounded bool
			fault, bounded, err = l.checkPlayer(ctx, fields, p, strategies[p], strategies[p.Opponent()])
			if !bounded {
				method = Searched
			}
		}
		return err
	})
	return fault, method, err
}

func (l *Lookout) checkPlayer(
	ctx context.Context,
	fields *core.Fields,
	p core.Player,
	own, opponent cloud.Cloud,
) (fault string, bounded bool, err error) {
	thin := fields.Against(p, opponent.Thin(verdictAtoms, 1))
	scene := l.scene(p, thin.Probe(l.game.Lambda2), own)
	reply := wells.Reply{Prover: l.prover, Player: p, Opponent: opponent}
	atoms := max(scoutAtoms, verdictAtoms/max(1, len(fields.Groups(p))))
	weighed := scene.Weigh(ctx, reply, atoms, verdictSeconds)
	if weighed.Missed != nil { // thinning can dig a well that the whole strategy does not
		again := scene.Weigh(ctx, reply, opponent.Len(), verdictSeconds)
		if again.Bounded || again.Missed != nil {
			weighed = again
		}
	}
	if !weighed.Bounded {
		if err := checkEscape(thin, scene, p); err != nil {
			return "", false, err
		}
	}
	switch {
	case weighed.Missed != nil:
		return missedWell(p, weighed.Missed), weighed.Bounded, nil
	case weighed.Bounded:
		return "", true, nil
	case fields.Groups(p) != nil && own.Dim > mostJointDim:
		response := fields.NewHistory(p, tablesFor(l.game, verdictAtoms)).Add(opponent, 1)
		return l.searchGroups(ctx, response.Probe(l.game.Lambda2), p, own), false, nil
	}
	return missedWell(p, scene.Missed(ctx, scene.Search(ctx))), false, nil
}

// mostJointDim is the dimension up to which a sum of terms is searched whole.
const mostJointDim = 8

// checkEscape is Field.CheckGrowth, with the lowest direction among its rays.
func checkEscape(field *core.Field, scene wells.Scene, p core.Player) error {
	prior := scene.Prior
	if !prior.Domain.Bounded() && scene.Own.Dim > 1 {
		lowest := search.LowestRay(scene.Energy.Eval, scene.Own.Dim, prior.Scale(0))
		if lowest.Escapes(scene.Energy.Eval, prior.Scale(0)) {
			return check.NoEquilibrium(p.String())
		}
	}
	return field.CheckGrowth()
}

// searchGroups searches each group of a player's variables on its own.
func (l *Lookout) searchGroups(ctx context.Context, response sampler.Energy, p core.Player, own cloud.Cloud) string {
	factors := split.Factors(response, l.game.Prior(p))
	faults := make([]string, len(factors))
	parallel.For(l.workers, len(factors), func(_, g int) {
		f := factors[g]
		scene := wells.Scene{Prior: f.Prior, Energy: f.Energy, Own: f.View.Of(own), Workers: 1}
		if missed := scene.Missed(ctx, scene.Search(ctx)); missed != nil {
			faults[g] = missedWell(p, missed) + " in " + cmp.Or(f.View.Text(p.String()), "its variables")
		}
	})
	return cmp.Or(faults...)
}

// missedWell is "" for a nil well.
func missedWell(p core.Player, well *sampler.Well) string {
	const shown = 8
	if well == nil {
		return ""
	}
	return fmt.Sprintf("the particles of %v have missed a well near %.3g", p, well.Centre[:min(len(well.Centre), shown)])
}
