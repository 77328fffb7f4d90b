package split

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Average is a cloud.Average for each group of variables. Thinning loses far less in a few
// variables than in all of them.
type Average struct {
	groups          []Group
	averages        []*cloud.Average
	budget, workers int
	key             kernel.Key
}

// NewAverage starts a mixture that is thinned to budget atoms.
func NewAverage(groups []Group, budget int, key kernel.Key, workers int) *Average {
	a := &Average{groups: groups, budget: budget, workers: workers, key: key}
	for g, group := range groups {
		const lineShare = 4 // sorted, so few atoms stand for a line as well
		own := budget
		if len(group.View) == 1 {
			own = budget / lineShare
		}
		a.averages = append(a.averages, cloud.NewAverage(own, uint64(key.With(g))))
		a.averages[g].Workers = max(1, workers/len(groups))
	}
	return a
}

// Add is that of cloud.Average.
func (a *Average) Add(c cloud.Cloud, share float64) {
	parallel.For(a.workers, len(a.groups), func(_, g int) { a.averages[g].Add(a.groups[g].View.Of(c), share) })
}

func (a *Average) cloudOf(group int) cloud.Cloud { return a.averages[group].Cloud() }

// Cloud is the product of the groups' mixtures.
func (a *Average) Cloud() cloud.Cloud {
	if len(a.groups) == 1 {
		return a.cloudOf(0)
	}
	return Product(a.groups, a.cloudOf, a.budget, a.key, a.workers)
}

// Thin is the mixture in fewer atoms.
func (a *Average) Thin(atoms int, key kernel.Key) cloud.Cloud {
	if len(a.groups) == 1 {
		return a.cloudOf(0).ThinOn(a.workers, atoms, uint64(key))
	}
	return Product(a.groups, a.cloudOf, atoms, key, a.workers)
}
