package solve

import (
	"cmp"
	"slices"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
)

// An aid is a device that helps one solver and applies to others too. For a fair comparison, each aid is a
// setting of all of them.
var (
	Recency = Setting[float64]{Name: "recency", Max: unlimited,
		Help: "r: the answer weights step t by about t^r (default: the solver's own way)"}
	Alternate = Setting[bool]{Name: "alternate", Help: "have x respond to y's new particles, as PAPAL does"}
	grouped   = Setting[bool]{
		Name: "grouped",
		Help: "sample variables that share no term each on their own, as PAPAL does",
	}

	aidSettings = []AnySetting{Sampler, Start, Precondition, HistoryBudget, Tables, grouped, Recency, FitField}
)

// aidsOf leaves a Langevin rival as it was published, unless a setting says otherwise.
func aidsOf(s *Setup) (baselines.Aids, error) {
	aids := baselines.Aids{
		Alternate:     Alternate.Get(s),
		Recency:       Recency.Get(s),
		HistoryBudget: HistoryBudget.Get(s),
		NoTables:      !Tables.Get(s),
		Start:         sampler.Start(Start.Get(s)),
		Precondition:  sampler.Precondition(Precondition.Get(s)),
		Grouped:       grouped.Get(s),
		Quantiles:     Quantiles.Get(s),
		Samplers:      s.samplers,
	}
	if cmp.Or(Sampler.Get(s), "ula") == "ula" {
		return aids, nil
	}
	inner, err := sampler.New(Sampler.Get(s), StepSize.Get(s))
	aids.Samplers = [2]sampler.Sampler{inner, inner}
	return aids, err
}

// stepDial is multiples of the step that suits the game's stiffest well, at the temperature that is set by then.
func stepDial(base *Setup, start float64, open bool) Dial {
	sizes := base.scales()
	return span{start, 2, start / 256, start * 256, open}.dial(StepSize.Name, func(s *Setup, factor float64) {
		StepSize.Set(s, rounded(factor*sizes.LangevinStep(s.Game, core.X)))
	})
}

// recencyDial reaches from an even average to little more than the last step.
func recencyDial(open bool) Dial { return spanOf(Recency, span{2, 4, 0.1, 1e4, open}) }

// fieldDials are open to every solver that keeps a history of its opponent.
func fieldDials() []Dial {
	return []Dial{spanOf(HistoryBudget, span{256, 2, 16, 8192, false}), Tables.Dial(true), recencyDial(true)}
}

// chainDials are open to every solver that samples.
func chainDials(s *Setup, inner string, start sampler.Start) []Dial {
	dials := []Dial{Sampler.Dial(inner), Start.Dial(string(start))}
	if largerDim(s.Game) > 1 {
		dials = append(dials, Precondition.Dial(string(sampler.Auto)))
	}
	return dials
}

// groupDial turns a setting that matters only with several variables.
func groupDial(s *Setup, setting Setting[bool]) Dial {
	if largerDim(s.Game) == 1 {
		return nil
	}
	return setting.Dial(false)
}

// langevinDials start from an adapted step wherever a preconditioner may help, as PAPAL's do. A given step would turn that off.
func langevinDials(s *Setup, step float64, own ...Dial) []Dial {
	return slices.Concat(
		[]Dial{stepDial(s, step, largerDim(s.Game) > 1).withNeighbours()},
		own,
		fieldDials(),
		chainDials(s, "ula", sampler.Warm),
		[]Dial{groupDial(s, grouped)},
	)
}
