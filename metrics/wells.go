package metrics

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/game/proof"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/search"
	"github.com/papal-go/papal/internal/space/split"
	"github.com/papal-go/papal/metrics/internal/wells"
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
	lowestSeconds                = 0.5
	// scoutAtoms of the opponent show where wells are. Whether one is heavy is then asked of the true energy.
	scoutAtoms = 32
	// searchAtoms make the energy of a verdict's search as smooth as the solver's own.
	searchAtoms = 1024
)

// mappedAtoms is how many of the opponent's atoms a verdict's map sees. Each further variable takes about five
// times the cells. The atoms are stratified, so even the fewest move an energy by a few percent of its range.
func mappedAtoms(freedom, groups int) int {
	// These keep a map within its few seconds.
	const inAll, most, fewest = 4096, 1024, 128
	return min(most, max(fewest, inAll/groups/int(math.Pow(5, float64(min(max(freedom, 1), 4)-1)))))
}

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
		found = append(found, scene.Search(ctx, nil)...)
	} else if !weighed.Missed() {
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
	found := scene.Search(ctx, nil)
	return found, scene.Missed(ctx, found) != nil
}

// MassReport says whether strategies have particles wherever the best responses to them have mass.
type MassReport struct {
	// Fault says where a real share of the mass has none, or is "".
	Fault string
	// Caution does the same for a share that is too small to count against the answer, but may move its value.
	Caution string
	// Bounded reports that the mass was bounded everywhere. Otherwise it was searched for.
	Bounded bool
}

// Survey looks for mass that the particles have missed. A best response with no finite mass is an error.
func (l *Lookout) Survey(ctx context.Context, x, y cloud.Cloud) (report MassReport, err error) {
	report.Bounded = true
	err = Meter{Workers: l.workers}.measure(ctx, l.game, func(fields *core.Fields) error {
		strategies, err := runs.Checked(l.game, x, y)
		if err != nil {
			return err
		}
		for _, p := range players {
			own, err := l.surveyPlayer(ctx, fields, p, strategies[p], strategies[p.Opponent()])
			if err != nil {
				return err
			}
			report.Fault, report.Caution = cmp.Or(report.Fault, own.Fault), cmp.Or(report.Caution, own.Caution)
			report.Bounded = report.Bounded && own.Bounded
		}
		return nil
	})
	return report, err
}

// Check is Survey's Fault. method is Proved if the mass was bounded, and otherwise Searched.
func (l *Lookout) Check(ctx context.Context, x, y cloud.Cloud) (fault string, method Method, err error) {
	report, err := l.Survey(ctx, x, y)
	if report.Bounded {
		return report.Fault, Proved, err
	}
	return report.Fault, Searched, err
}

func (l *Lookout) surveyPlayer(
	ctx context.Context,
	fields *core.Fields,
	p core.Player,
	own, opponent cloud.Cloud,
) (MassReport, error) {
	thin := fields.Against(p, opponent.Thin(searchAtoms, 1))
	scene := l.scene(p, thin.Probe(l.game.Lambda2), own)
	reply := wells.Reply{Prover: l.prover, Player: p, Opponent: opponent}
	var weighed wells.Weighing
	if l.prover != nil {
		weighed = scene.Weigh(ctx, reply, mappedAtoms(l.prover.Freedom(p), max(1, len(fields.Groups(p)))), verdictSeconds)
	}
	if weighed.Missed() { // thinning can dig a well that the whole strategy does not
		again := scene.Weigh(ctx, reply, opponent.Len(), verdictSeconds)
		if again.Bounded || again.Missed() {
			weighed = again
		}
	}
	if !weighed.Bounded {
		if err := checkEscape(thin, scene, p); err != nil {
			return MassReport{}, err
		}
	}
	report := MassReport{Bounded: weighed.Bounded}
	switch {
	case weighed.Missed():
		report.Fault = missedWell(p, weighed.Heaviest)
	case !weighed.Bounded:
		report.Fault = l.search(ctx, fields, scene, p, opponent)
	}
	if report.Fault == "" && weighed.Heaviest != nil {
		report.Caution = fmt.Sprintf("%s, with about %.1f%% of the mass", missedWell(p, weighed.Heaviest), 100*weighed.Share)
	}
	return report, nil
}

// search says which well the player's particles have missed, or returns "".
func (l *Lookout) search(ctx context.Context, fields *core.Fields, scene wells.Scene, p core.Player, opponent cloud.Cloud) string {
	own := scene.Own
	if fields.Groups(p) != nil && own.Dim > mostJointDim {
		response := fields.NewHistory(p, tablesFor(l.game, searchAtoms)).Add(opponent, 1)
		return l.searchGroups(ctx, response.Probe(l.game.Lambda2), p, own)
	}
	var lowest []float64
	if l.prover != nil && l.game.Domain(p).Bounded() { // a proof of the least value reaches more variables than a map does
		effort := proof.Effort{Slack: l.game.Lambda2, Fine: l.game.Lambda2, Seconds: lowestSeconds, Workers: l.workers}
		few := opponent.Thin(scoutAtoms, 1)
		lowest = l.prover.Minimise(ctx, p, few, fields.Against(p, few), own.Point(0), effort).Point
	}
	return missedWell(p, scene.Missed(ctx, scene.Search(ctx, lowest)))
}

// mostJointDim is the dimension up to which a sum of terms is searched whole.
const mostJointDim = 8

// checkEscape is Field.CheckGrowth, with the lowest direction among its rays.
func checkEscape(field *core.Field, scene wells.Scene, p core.Player) error {
	energy, dim := search.Outward(scene.Energy.Eval, scene.Prior.Domain)
	scale := math.Sqrt(scene.Prior.Variance)
	if dim > 1 && search.LowestRay(energy, dim, scale).Escapes(energy, scale) {
		return check.NoEquilibrium(p.String())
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
		if missed := scene.Missed(ctx, scene.Search(ctx, nil)); missed != nil {
			faults[g] = missedWell(p, missed) + " in " + cmp.Or(f.View.Text(p.String()), "its variables")
		}
	})
	return cmp.Or(faults...)
}

// missedWell is "" for a nil well.
func missedWell(p core.Player, well *sampler.Well) string {
	// More coordinates would not fit in a message.
	const shown = 8
	if well == nil {
		return ""
	}
	return fmt.Sprintf("the particles of %v have missed a well near %.3g", p, well.Centre[:min(len(well.Centre), shown)])
}
