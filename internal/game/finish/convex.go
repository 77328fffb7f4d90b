package finish

import (
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/convex"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/search"
)

// ConvexPlayer gives a player whose loss is convex one point, by an interior-point method. If both are convex, that is the one with
// more variables.
var ConvexPlayer = Method{
	Name: "convex-player",
	Why: func(f *facts.Facts) string {
		if f.Convex() == [2]*convex.Player{} {
			return ""
		}
		p := convexOne(f)
		return fmt.Sprintf("the payoff is %s in %v, so %[2]v needs only one point", [...]string{"convex", "concave"}[p], p)
	},
	Advice: "the convex player's problem may be badly scaled; narrow its domain, or raise `tol`",
	begin:  func(o *Refinement) func() core.Stop { return o.untilOver(o.newExchange(convexOne(o.facts)).step) },
}

func convexOne(f *facts.Facts) core.Player {
	players := f.Convex()
	if players[core.X] != nil && (players[core.Y] == nil || f.Game.X.Freedom() >= f.Game.Y.Freedom()) {
		return core.X
	}
	return core.Y
}

// exchange is a run of ConvexPlayer. That player keeps one point, which is the best against the rival's
// atoms so far. Each round adds the rival's best replies to the point, as Remez's algorithm does for a uniform fit.
type exchange struct {
	*Refinement
	player       core.Player // the convex one
	point        []float64
	rivals       cloud.Cloud
	rounds, idle int     // idle counts the rounds since the bracket last halved
	mark         float64 // its width then
	checks       int
}

func (o *Refinement) newExchange(player core.Player) *exchange {
	// A point needs at least one atom for each of its coordinates to pin it down. The first ones are spread evenly.
	const atomsForEachDim, fewestAtoms, givenAtoms = 2, 32, 8
	game, rival := o.game, player.Opponent()
	e := &exchange{Refinement: o, player: player, point: o.best[player].strategy.Mean(), mark: math.Inf(1)}
	spread, given := max(fewestAtoms, atomsForEachDim*len(e.point)), givenAtoms
	if o.convex[player].OverData {
		spread, given = fewestOverData, 1
	}
	e.rivals = Spanning(game.Domain(rival), spread+1)
	e.rivals.Points = append(e.rivals.Points, o.best[rival].strategy.Thin(given, 1).Points...)
	e.rivals.Points = append(e.rivals.Points, o.vertices(rival)...)
	o.Tolerance = min(o.Tolerance, exchangeTolerance)
	return e
}

// fewestOverData is the atoms that are worth their time, where each takes a pass over many rows.
const fewestOverData = 3

// These are shares of the size of the losses against the rival's atoms. In a close fit that is far below the payoff's range.
const (
	// exchangeTolerance must be reached, or double oracle takes over.
	exchangeTolerance = 1e-6
	// exactExchange is a bracket that is as narrow as the interior-point method gets.
	exactExchange = 1e-12
)

func (e *exchange) step() (over bool) {
	const patience, mostRounds = 8, 200 // a rival with more variables gets a round more for each
	e.rounds++
	if !e.round() || e.isTimeForSaddle() && e.solveSaddle() {
		return true
	}
	e.idle++
	if e.width() < e.mark/2 {
		e.idle, e.mark = 0, e.width()
	}
	if e.width() > e.noise && e.isTimeToPolish() {
		e.polishMerged()
	}
	if e.width() > e.noise && e.idle < patience+e.rivals.Dim && e.rounds < mostRounds {
		return false
	}
	if e.missesAReply() && e.rounds < mostRounds {
		return false
	}
	if rival := e.player.Opponent(); e.best[rival].checked == quickly {
		e.best[rival], _ = e.judge(rival, e.reweighed(rival, e.best[rival].strategy), thoroughly)
	}
	return true
}

// isTimeForSaddle is true once if both players are convex. That is at once on a polytope, whose corners would be found one to a
// round, and otherwise when the rounds have shown the game not to be easy.
func (e *exchange) isTimeForSaddle() bool {
	rival, round := e.player.Opponent(), 5
	if len(e.game.Domain(rival).Cuts()) > 0 {
		round = 1
	}
	return e.rounds == round && e.convex[rival] != nil && e.width() > e.noise
}

// solveSaddle gives each player one point. It reports whether that has settled the game.
func (e *exchange) solveSaddle() (settled bool) {
	const margin = 1000 // below the tolerance, since the rounds would give those digits
	starts := [2][]float64{e.best[core.X].strategy.Mean(), e.best[core.Y].strategy.Mean()}
	for _, p := range runs.Players {
		point := e.convex[p].Secure(e.ctx, e.convex[p.Opponent()], starts[p], starts[p.Opponent()])
		trial, _ := e.judge(p, cloud.Cloud{Dim: len(point), Points: point}, thoroughly)
		if trial.loss < e.best[p].loss {
			e.best[p] = trial
		}
	}
	if e.width() > e.noise {
		e.polish(e.strategies())
	}
	return e.width() <= e.tolerance()/margin
}

// round solves the game on the rival's atoms, and adds its replies.
func (e *exchange) round() (ok bool) {
	rival := e.player.Opponent()
	solution, ok := e.convex[e.player].Minimax(e.ctx, e.rivals, e.point)
	if !ok || e.ended() {
		return false
	}
	// An exact fit has losses of 0, so the scale is also kept well above the noise.
	const aboveNoise = 100
	e.point, e.noise = solution.Point, max(solution.Noise, exactExchange*solution.Size)
	e.scale = max(solution.Size, aboveNoise*e.noise/e.Tolerance)
	pure := cloud.Cloud{Dim: len(e.point), Points: e.point}
	mixed := cloud.Cloud{Dim: e.rivals.Dim, Points: e.rivals.Points, Weights: solution.Played}
	found := e.respond(rival, pure, mixed.Above(0), search.Quick.For(len(e.point), uint64(e.key.With(e.rounds))))
	if e.ended() {
		return false
	}
	if loss := -found.Values[0]; loss < e.best[e.player].loss {
		e.best[e.player] = guarantee{strategy: pure, loss: loss}
	}
	if loss := -kernel.Dot(solution.Played, solution.Losses); loss < e.best[rival].loss {
		e.best[rival] = guarantee{strategy: mixed.Above(0), loss: loss}
	}
	// An atom that is far from paying now may be needed again, so many more are kept than are played.
	const keptForEachDim, fewestKept = 6, 64
	known := slices.Max(solution.Losses)
	kernel.Scale(solution.Losses, -1)
	kept := max(fewestKept, keptForEachDim*len(e.point))
	if e.convex[e.player].OverData {
		kept = mixed.Above(0).Len() + fewestOverData
	}
	e.rivals = pressing(e.rivals, solution.Losses, solution.Weights, kept)
	e.addReplies(found, -known)
	return true
}

func (e *exchange) addReplies(found search.Minima, below float64) {
	const spareReplies = 16 // beyond one for each coordinate of the point
	rival := e.player.Opponent()
	others := e.atoms[rival]
	e.atoms[rival] = e.rivals
	e.add(rival, found, below, len(e.point)+spareReplies)
	e.rivals, e.atoms[rival] = e.atoms[rival], others
}

// isTimeToPolish is true at rounds 4, 8, 16 and so on, and from the first against a rival that is concave. Unless the rival needs
// an atom for each coordinate, the rounds straddle each of its atoms and gain only a digit in two. Newton's method is far quicker then.
func (e *exchange) isTimeToPolish() bool {
	const firstPolish = 4
	return e.rounds&(e.rounds-1) == 0 && (e.rounds >= firstPolish || e.convex[e.player.Opponent()] != nil)
}

func (e *exchange) polishMerged() {
	const straddling, played = 0.03, 1e-6 // the distance within which atoms stand for one, as a share of the width
	rival := e.player.Opponent()
	radius := straddling
	if e.convex[rival] != nil {
		radius = 1
	}
	e.refocus()
	strategies := e.strategies()
	strategies[rival] = strategies[rival].Above(played).Cluster(e.game.Domain(rival), radius)
	e.polish(strategies)
}

// missesAReply checks the best point hard, and goes on with any reply that only the check has found.
func (e *exchange) missesAReply() bool {
	const mostChecks = 16
	believed, width := e.best[e.player].loss, e.width()
	checked, found := e.judge(e.player, e.best[e.player].strategy, e.finalRigour(e.player))
	if e.ended() {
		return false
	}
	e.best[e.player] = checked
	e.addReplies(found, -believed)
	e.idle, e.mark = 0, e.width()
	e.checks++
	return checked.loss-believed > max(width, e.noise) && e.checks < mostChecks
}

// reweighed is a strategy with the best weights on its atoms, if the opponent is convex. Otherwise it is the same strategy.
func (o *Refinement) reweighed(p core.Player, strategy cloud.Cloud) cloud.Cloud {
	opponent := o.convex[p.Opponent()]
	if opponent == nil || strategy.Len() == 1 || opponent.Work(strategy.Len()) > mostConvexWork {
		return strategy
	}
	if solution, ok := opponent.Minimax(o.ctx, strategy, o.best[p.Opponent()].strategy.Mean()); ok {
		strategy.Weights = solution.Weights
	}
	return strategy.Above(0)
}
