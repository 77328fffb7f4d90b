package cloud

import "github.com/papal-go/papal/internal/base/kernel"

// Average is a running mixture of clouds, in bounded memory.
type Average struct {
	// Workers is how many goroutines a thinning may use. It changes no result.
	Workers int

	budget  int
	key     kernel.Key
	added   int
	mixture Cloud
}

// NewAverage starts a mixture that is thinned to budget atoms.
func NewAverage(budget int, seed uint64) *Average {
	return &Average{budget: max(1, budget), key: kernel.Key(seed)}
}

// Add makes the mixture (1−share)·mixture + share·c. The first cloud that is
// added gets all the weight, whatever its share.
func (a *Average) Add(c Cloud, share float64) {
	m := &a.mixture
	a.added++
	if m.Len() == 0 {
		share = 1
		if c.Len() >= a.budget { // it will soon be full, and growing to that would copy it many times
			room := 3*a.budget + 2*c.Len()
			m.Points = kernel.Large(room * c.Dim)[:0]
			m.Weights = kernel.Large(room)[:0]
		}
	}
	if share >= 1 {
		m.Points, m.Weights = m.Points[:0], m.Weights[:0]
	}
	kernel.Scale(m.Weights, 1-share)
	m.Dim, m.Points = c.Dim, append(m.Points, c.Points...)
	for i := range c.Len() {
		m.Weights = append(m.Weights, share*c.Weight(i))
	}
	// Each thinning adds error, so atoms are left to pile up between them.
	if m.Len()/3 > a.budget {
		thin := a.Cloud()
		m.Points = append(m.Points[:0], thin.Points...)
		m.Weights = append(m.Weights[:0], thin.Weights...)
	}
}

// Cloud is the mixture, within the budget. It is valid until the next Add.
func (a *Average) Cloud() Cloud {
	return a.mixture.ThinOn(a.Workers, a.budget, uint64(a.key.With(a.added)))
}
