package split

import (
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Loads adds up a size of each term over the directions that the term sees.
type Loads struct {
	views []View
	sizes []float64
}

// Add takes a term.
func (l *Loads) Add(view View, size float64) {
	if size > 0 {
		l.views = append(l.views, view)
		l.sizes = append(l.sizes, size)
	}
}

// Heaviest is the largest sum over the terms that see one direction. A constraint ties all
// directions together, so there it is the sum over all terms.
func (l *Loads) Heaviest(prior cloud.Prior) float64 {
	if prior.Domain.Constrained() {
		return kernel.Sum(l.sizes)
	}
	_, along := axesFor(prior.Domain, l.views)
	totals := make([]float64, prior.Domain.Dim())
	for i, view := range along {
		for _, axis := range view.Coordinates() {
			totals[axis] += l.sizes[i]
		}
	}
	return slices.Max(totals)
}
