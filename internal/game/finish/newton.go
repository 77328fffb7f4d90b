package finish

import (
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/convex"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/finish/internal/sharpen"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/search"
)

const (
	// exactShare of the scale is a bracket that is as narrow as float64 allows. Below nearlyExactShare, a method goes on only
	// while each step gains a good deal.
	exactShare, nearlyExactShare = 1e-14, 1e-11
	// noiseShare of the scale is what dropping redundant atoms may cost through rounding.
	noiseShare = 1e-12
	// mostUnknowns, of one player, make a step of sharpening take about a second.
	mostUnknowns = 1600
)

// Newton moves the atoms and their weights by proximal steps that become Newton's method.
var Newton = Method{
	Name: "newton",
	Why: func(f *facts.Facts) string {
		if f.Finite || f.Jumps || f.Kinks || f.Convex() != [2]*convex.Player{} {
			return ""
		}
		return "the payoff is taken to be smooth, so Newton's method can place a few atoms exactly"
	},
	Advice: "the equilibrium may not be isolated; give a longer `time-limit` or another `seed`, or raise `tol`",
	begin:  (*Refinement).beginNewton,
}

func (o *Refinement) beginNewton() func() core.Stop {
	// More first atoms would only slow the first steps, since best replies bring any that are missing. So there is room for them to multiply.
	const firstAtoms, room = 32, 4
	few := o.strategies()
	for p := range few {
		few[p] = few[p].Thin(min(firstAtoms, max(1, mostUnknowns/(room*few[p].Dim))), 1)
	}
	s := o.newSharpening(few)
	return o.untilOver(func() bool { return s == nil || s.step() })
}

// sharpening is a run of Newton: steps of second order, with a search for new replies every few steps.
type sharpening struct {
	*Refinement
	sharp       *sharpen.Run
	least       sharpen.Position // with the least gap so far
	steps, idle int              // idle counts the steps since the gap last halved
	mark        float64          // the gap then
	unsearched  int              // the steps since the last search
	resting     bool             // the steps gain no more, and a check is due
	checks      int
}

func (o *Refinement) arena() sharpen.Arena {
	return sharpen.Arena{Fields: o.run.Fields, Domains: o.focus, Scale: o.scale}
}

// newSharpening is nil if the strategies have too many atoms.
func (o *Refinement) newSharpening(strategies [2]cloud.Cloud) *sharpening {
	arena := o.arena()
	if arena.Unknowns(strategies) > mostUnknowns {
		return nil
	}
	s := &sharpening{Refinement: o, sharp: sharpen.New(arena, strategies), mark: math.Inf(1)}
	s.least = s.sharp.Position
	return s
}

// advance takes one step, and reports whether more are worth taking. It gives up after so many that have not halved the gap.
func (s *sharpening) advance(patience int) (goOn bool) {
	before := s.sharp.Gap()
	if s.sharp.Unknowns(s.sharp.Strategies) > mostUnknowns || !s.sharp.Step() || s.ended() {
		return false
	}
	gap := s.sharp.Gap()
	s.idle++
	if gap < s.mark/2 {
		s.idle, s.mark = 0, gap
	}
	if gap < s.least.Gap() {
		s.least = s.sharp.Position
	}
	exact := gap <= exactShare*s.scale || s.least.Gap() <= nearlyExactShare*s.scale && gap > before/2
	return !exact && s.idle < patience
}

// offer gives the run the replies of a search. If they show that it was further off than it seemed, it starts its count again.
func (s *sharpening) offer(found [2]search.Minima) (surprised bool) {
	before := s.sharp.Gap()
	for _, p := range runs.Players {
		s.sharp.Offer(p, found[p])
	}
	gap := s.sharp.Gap()
	surprised = gap > 2*before+nearlyExactShare*s.scale
	if surprised || s.least.Gap() == before {
		s.least = s.sharp.Position
	}
	if surprised {
		s.mark = gap
	}
	return surprised
}

func (s *sharpening) search(effort search.Effort) (found [2]search.Minima) {
	for _, p := range runs.Players {
		found[p] = s.respond(p, s.sharp.Strategies[p.Opponent()], cloud.Cloud{Dim: s.focus[p].Dim()}, effort)
	}
	return found
}

// step reports whether the run is over. A check is a step of its own, so that an observer sees the strategies before it.
func (s *sharpening) step() (over bool) {
	const (
		// A search costs about as much as three steps, so it waits while the steps gain at least this factor.
		searchEvery, quickGain = 4, 4
		// The first steps decide which atoms live, so each gets a rough search, which is cheap.
		roughSteps = 4
		// A game with many atoms may wander for dozens of steps before it settles. Within the tolerance, digits are worth less.
		patience, patienceWithin, mostSteps = 30, 12, 300
	)
	if s.resting {
		s.resting = false
		over = !s.missesAReply() || s.steps >= mostSteps
		if over && s.width() <= s.tolerance() && !s.Thrifty { // it may have run out of checks, and not of replies
			s.verify(thoroughly)
		}
		return over
	}
	allowed, before := patience, s.sharp.Gap()
	if s.width() <= s.tolerance() {
		allowed = patienceWithin
	}
	s.steps, s.unsearched, s.noise = s.steps+1, s.unsearched+1, noiseShare*s.scale
	if s.steps <= roughSteps {
		s.offer(s.search(search.Rough.For(0, uint64(s.key.With(-s.steps)))))
	}
	s.resting = !s.advance(allowed) || s.steps >= mostSteps
	if !s.resting && s.unsearched >= searchEvery && quickGain*s.sharp.Gap() > before {
		s.offer(s.search(search.Quick.For(0, uint64(s.key.With(s.steps)))))
		s.unsearched = 0
	}
	if s.ended() {
		return true
	}
	for _, p := range runs.Players {
		s.best[p] = guarantee{strategy: s.least.Strategies[p], loss: s.least.Loss(p)}
	}
	return false
}

// missesAReply checks the best strategies hard. In many variables a search can miss a reply, so it tries another seed too.
func (s *sharpening) missesAReply() bool {
	const mostChecks, scannedFully = 32, 2
	s.sharp.Position = s.least
	s.idle = 0
	s.checks++
	if s.checks > mostChecks || s.width() > s.tolerance() {
		return false
	}
	if s.offer(s.search(search.Quick.For(0, uint64(s.key.Named("check").With(s.checks))))) {
		return true
	}
	if s.Thrifty {
		return false
	}
	var found [2]search.Minima
	for _, p := range runs.Players {
		s.best[p], found[p.Opponent()] = s.judge(p, s.least.Strategies[p], s.finalRigour(p))
	}
	if s.ended() || s.offer(found) {
		return !s.ended()
	}
	scanMayMiss := max(s.focus[core.X].Freedom(), s.focus[core.Y].Freedom()) > scannedFully
	return scanMayMiss && s.offer(s.search(search.Thorough.For(0, uint64(s.key.Named("thorough").With(s.checks)))))
}

// finalRigour is how hard a method of second order checks a player's strategy. A proof that is out of reach would only cost time.
func (o *Refinement) finalRigour(p core.Player) rigour {
	if o.prover.Reaches(p.Opponent()) {
		return byProof
	}
	return thoroughly
}

// polish sharpens some strategies, and keeps the result if its bracket is narrower than the best. A bracket of width ε fixes
// atoms and weights only to about √ε, and this gives the other digits.
func (o *Refinement) polish(strategies [2]cloud.Cloud) {
	const patience, mostSteps = 3, 30
	s := o.newSharpening(strategies)
	if s == nil {
		return
	}
	for steps := 1; s.advance(patience) && steps < mostSteps; steps++ {
	}
	if o.ended() || !(s.least.Gap() < o.width()) {
		return
	}
	var trial [2]guarantee
	for _, p := range runs.Players {
		strategy := s.least.Strategies[p]
		if o.convex[p] != nil {
			strategy = o.meanOf(p, strategy)
		}
		trial[p], _ = o.judge(p, strategy, thoroughly)
	}
	if trial[core.X].loss+trial[core.Y].loss < o.width() {
		o.best = trial
	}
}
