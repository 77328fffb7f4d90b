package core

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/space/split"
)

// Output is which strategies PAPAL returns.
type Output string

const (
	// Last is the paper's Option I, the last iterate.
	Last Output = "last"
	// Random is its Option II, iterate t with probability proportional to γ_t.
	Random Output = "random"
	// Average is the γ-weighted mixture of the iterates, which the gap bound is about.
	// Unless the history is whole, it is thinned to M atoms, or 4,096 if that is more.
	Average Output = "average"
)

// Outputs lists the outputs.
func Outputs() []string { return []string{string(Last), string(Random), string(Average)} }

type output struct {
	kind     Output
	key      kernel.Key
	workers  int
	averages [2]*split.Average // nil when neither the output nor the coupling needs them
	chosen   [2]cloud.Cloud
}

func newOutput(a PAPAL, key kernel.Key, workers int, groups [2][]split.Group) *output {
	o := &output{kind: a.Output, key: key, workers: workers}
	budget := max(a.Particles, 4096)
	if a.Output != Average {
		budget = 4 * field.CouplingAtoms
	} else if a.HistoryBudget == WholeHistory {
		budget = math.MaxInt
	}
	if a.Output == Average || a.Coupling == 0 {
		for p := range o.averages {
			o.averages[p] = split.NewAverage(groups[p], budget, key.Named("average").With(p), workers)
		}
	}
	return o
}

// record takes iterate t, which has the given share of the weight so far.
func (o *output) record(t int, share float64, x, y cloud.Cloud) {
	if o.averages[X] != nil {
		parallel.For(o.workers, 2, func(_, p int) { o.averages[p].Add([2]cloud.Cloud{x, y}[p], share) })
	}
	if o.kind == Random && o.key.Uniform(t) < share {
		o.chosen = [2]cloud.Cloud{x.Clone(), y.Clone()}
	}
}

func (o *output) strategies(last [2]cloud.Cloud) [2]cloud.Cloud {
	strategies := o.chosen
	if o.kind == Average {
		parallel.For(o.workers, 2, func(_, p int) { strategies[p] = o.averages[p].Cloud() })
	}
	if strategies[X].Len() == 0 {
		return last
	}
	return strategies
}
