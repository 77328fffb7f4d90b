package search

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// ByCoordinates minimises a sum of functions of one coordinate each, by dynamic programming over a budget that is cut into so many
// steps. The domain may have one linear tie. It returns one point, or none for another kind of domain.
//
// f is called where each coordinate is within its range, but the tie need not hold.
func ByCoordinates(f Func, domain cloud.Domain, steps int) cloud.Cloud {
	found := cloud.Cloud{Dim: domain.Dim()}
	ties := domain.Ties()
	if len(ties) > 1 || len(ties) == 1 && ties[0].Squared {
		return found
	}
	// Every coordinate starts where it costs least, and the budget is what that leaves.
	weights, budget, isEquation := make([]float64, domain.Dim()), 0.0, false
	base := make([]float64, domain.Dim())
	for _, tie := range ties {
		for i, k := range tie.Coordinates {
			weights[k] = tie.Weights[i]
		}
		budget, isEquation = tie.Level, !tie.AtMost
	}
	for k, r := range domain.Ranges() {
		base[k] = r.Lo
		if weights[k] < 0 {
			base[k] = r.Hi
		}
	}
	budget = max(0, budget-kernel.Dot(weights, base))
	unit := budget / float64(steps)
	if isFraction := func(w float64) bool { return w != math.Trunc(w) }; domain.Wholes() == domain.Dim() && unit <= 1 && !slices.ContainsFunc(weights, isFraction) {
		unit, steps = 1, int(math.Round(budget))
	}
	menus := make([]menu, domain.Dim())
	for k := range menus {
		menus[k] = menuOf(domain, k, base[k], weights[k], unit, steps)
		menus[k].price(f, domain.Centre(), domain, k)
	}
	found.Points = cheapest(menus, steps, isEquation && domain.Wholes() == 0 || isEquation && unit == 1)
	domain.Project(found.Points)
	return found
}

// menu is the values that one coordinate may take, with the steps of the budget that each spends, and what each adds to f.
type menu struct {
	places, losses []float64
	spent          []int
}

func menuOf(domain cloud.Domain, k int, base, weight, unit float64, steps int) (m menu) {
	const rounding = 1e-9
	r := domain.Range(k)
	stride := r.Width() / float64(max(steps, 1))
	if weight != 0 {
		stride = unit / math.Abs(weight)
	}
	if domain.Whole(k) {
		stride = max(1, math.Floor(stride))
	}
	for j := 0; ; j++ {
		moved := min(float64(j)*stride, r.Width())
		spent := 0
		if weight != 0 && moved > 0 {
			spent = int(math.Ceil(moved*math.Abs(weight)/unit - rounding))
		}
		if spent > steps || spent < 0 {
			return m
		}
		m.places, m.spent = append(m.places, base+math.Copysign(moved, weight+0)), append(m.spent, spent)
		if moved == r.Width() || stride == 0 {
			return m
		}
	}
}

// price computes f with the other coordinates held at a point, which adds only a constant.
func (m *menu) price(f Func, held []float64, domain cloud.Domain, k int) {
	for l, z := range held {
		if domain.Whole(l) {
			held[l] = math.Round(z)
		}
	}
	points := slices.Repeat(held, len(m.places))
	for j, z := range m.places {
		points[j*len(held)+k] = z
	}
	m.losses = make([]float64, len(m.places))
	f(points, m.losses, nil)
}

// cheapest picks one place from each menu. It is nil if no choice spends the steps as it must.
func cheapest(menus []menu, steps int, spendsAll bool) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, steps+1) // by the steps spent so far
	least[0] = 0
	picks := make([][]int32, len(menus))
	for k, m := range menus {
		next := slices.Repeat([]float64{math.Inf(1)}, steps+1)
		picks[k] = make([]int32, steps+1)
		for j, loss := range m.losses {
			for before, sum := range least[:steps+1-m.spent[j]] {
				if after := before + m.spent[j]; sum+loss < next[after] {
					next[after], picks[k][after] = sum+loss, int32(j)
				}
			}
		}
		least = next
	}
	spent := steps
	if !spendsAll {
		spent = slices.Index(least, slices.Min(least))
	}
	if least[spent] == math.Inf(1) {
		return nil
	}
	point := make([]float64, len(menus))
	for k, m := range slices.Backward(menus) {
		j := picks[k][spent]
		point[k], spent = m.places[j], spent-m.spent[j]
	}
	return point
}
