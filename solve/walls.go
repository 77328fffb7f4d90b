package solve

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/finish"
)

// noteWalls says where a convex player's one point rests on its box. Such a player often has no bounds in the user's own
// problem, and the answer is then to another problem.
func (l *loop) noteWalls(answer core.Answer) {
	const mostNamed = 4
	hasRun := func(stage string) bool {
		return slices.ContainsFunc(l.route, func(leg Leg) bool { return leg.Stage == stage })
	}
	isLinear := hasRun(linearProgram.name)
	if !isLinear && (!hasRun(finish.ConvexPlayer.Name) || len(l.Summands) > 0) {
		return
	}
	for _, p := range players {
		strategy, domain := answer.Strategy(p), l.Game.Domain(p)
		if strategy.Len() != 1 || !isLinear && l.Convex()[p] == nil {
			continue
		}
		var walls []string
		for k, z := range strategy.Points {
			if wall, rests := wallAt(domain, k, z); rests {
				walls = append(walls, fmt.Sprintf("%s = %g", l.Game.Legend.Of(p).Coordinate(p, k), wall))
			}
		}
		if len(walls) > mostNamed {
			walls = append(walls[:mostNamed], fmt.Sprint(len(walls)-mostNamed, " more"))
		}
		if walls != nil {
			l.note("%v rests on its box, at %s; if those bounds are not part of your problem, widen `%v-domain`", p, strings.Join(walls, ", "), p)
		}
	}
}

// wallAt finds the bound on which a coordinate rests. It passes over those that no one makes up: a 0, a probability's 1, and the ends
// of a simplex or a ball.
func wallAt(domain cloud.Domain, k int, z float64) (wall float64, rests bool) {
	const touching = 1e-7 // of the bound; an interior-point method stops just short of it
	r := domain.Range(k)
	if domain.Whole(k) || domain.Wraps(k) || domain.Tied(k) && len(domain.Cuts()) == 0 || r == (cloud.Range{Lo: 0, Hi: 1}) {
		return 0, false
	}
	for _, wall := range []float64{r.Lo, r.Hi} {
		if wall != 0 && math.Abs(z-wall) <= touching*min(math.Abs(wall), r.Width()) {
			return wall, true
		}
	}
	return 0, false
}
