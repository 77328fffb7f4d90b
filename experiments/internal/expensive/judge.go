package expensive

import (
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/space/moments"
	"github.com/papal-go/papal/metrics"
)

// judge knows a game's formula, and has no limit on its pairs.
type judge struct {
	kind
	game  core.Game
	scale float64 // the payoff's range, or λ2
	known [2]moments.Moments
}

func newJudge(k kind, draw int) (j judge, err error) {
	j.kind = k
	dice := kit.NewDice("expensive", draw, k.dim)
	if k.planted != nil {
		j.game, j.known, err = k.planted(dice)
	} else {
		j.game, err = k.build(dice)
	}
	j.scale = j.game.Lambda2
	switch {
	case err != nil || k.planted != nil:
	case k.isRegularised():
		j.known, err = kit.MomentsByLongRun(j.game)
	default:
		j.scale, err = metrics.Range(j.game, 1)
	}
	return j, err
}

func (j judge) simulated(seed uint64) core.Game { return simulated(j.game, j.noise*j.scale, seed) }

// exact is the error below which a search cannot tell two answers apart.
const exact = 1e-10

// errorOf is the worst squared bias, or the exploitability over the range. A rough one serves for tuning.
func (j judge) errorOf(ctx context.Context, answer core.Answer, isRough bool) (float64, error) {
	const roughAtoms = 64
	if j.isRegularised() {
		ofX, _ := j.known[core.X].WorstBias(answer.X)
		ofY, _ := j.known[core.Y].WorstBias(answer.Y)
		return max(ofX, ofY), nil
	}
	if isRough {
		fields, err := core.NewFields(j.game, 1)
		if err != nil {
			return 0, err
		}
		return fields.RoughExploitability(answer.X.Thin(roughAtoms, 1), answer.Y.Thin(roughAtoms, 1)) / j.scale, fields.Err()
	}
	const atoms = 512
	bracket, err := metrics.Meter{Workers: 1}.Exploit(ctx, j.game, answer.X.Thin(atoms, 1), answer.Y.Thin(atoms, 1))
	return max(bracket.Exploitability()/j.scale, exact), err
}
