package convergence

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/experiments/internal/studytest"
)

func TestDoctoredResultsTurnTheRates(t *testing.T) {
	var points []Params
	for _, particles := range []int{1000, 100, 10_000} {
		points = append(points, convergenceBase)
		points[len(points)-1].Particles = particles
	}
	falling := func(speed float64) (trace []Point) {
		for step := 1; step <= 300; step += 10 {
			bound := math.Pow(core.Mu(convergenceBase.Lambda2, 1), float64(step))
			trace = append(trace, Point{Step: step, KL: 1e-3*math.Pow(bound, speed) + 1e-9, Bound: bound})
		}
		return trace
	}
	studytest.Doctor[Params, Measures]{
		Claims: studytest.ClaimsOf(present),
		Points: points,
		Honest: func(p Params) Measures {
			return Measures{Floor: 1 / float64(p.Particles), Trace: falling(1.5)}
		},
		Edits: []func(Params, *Measures){
			func(_ Params, m *Measures) { m.Floor = math.Pow(m.Floor, 0.4) },
			func(_ Params, m *Measures) { m.Trace = falling(0.8) },
		},
	}.Test(t)
}
