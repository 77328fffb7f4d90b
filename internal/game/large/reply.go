package large

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/adam"
)

// Effort sizes a search for best responses. Each round runs Adam from a swarm's worth of starts.
type Effort struct {
	Rounds, Steps int
	Batch         int // of data, for the steps; every point that counts is then computed on all of it
}

// A Quick search costs about as much as a hundred steps of a solve.
var (
	Quick    = Effort{Rounds: 1, Steps: 40}
	Thorough = Effort{Rounds: 8, Steps: 200}
)

// Bracket is what the best responses that were found do to a pair of strategies.
type Bracket struct {
	Value, Lower, Upper float64
	// Cut reports that the limits allowed less than the effort, and Hasty that they allowed less than one round.
	Cut, Hasty bool
}

// Search brackets a pair of strategies. A player with no box is searched only from its own atoms. It returns ctx's error if it has not even
// found the value.
func Search(ctx context.Context, fields *core.Fields, strategies [2]cloud.Cloud, effort Effort) (b Bracket, err error) {
	var searches [2]*replySearch
	for _, p := range runs.Players {
		s := &replySearch{fields: fields, player: p, own: strategies[p], opponent: strategies[p.Opponent()], Effort: effort}
		s.whole = fields.Against(p, s.opponent)
		values := s.whole.Values(s.own)
		b.Value, s.least = s.own.Expect(values), math.Inf(1)
		s.offer(ctx, values)
		searches[p] = s
	}
	if ctx.Err() != nil {
		return b, ctx.Err()
	}
	for _, s := range searches {
		s.ground = newGround(fields, s.player, s.own, core.Batch{Size: effort.Batch})
		if s.pure.Len() > 0 {
			s.offer(ctx, s.whole.Values(s.pure))
		}
	}
	searches[core.X].takeTurns(ctx, searches[core.Y], &b)
	b.Lower, b.Upper = min(searches[core.X].least, b.Value), max(-searches[core.Y].least, b.Value)
	return b, nil
}

// replySearch looks for one player's best response.
type replySearch struct {
	Effort
	ground
	fields        *core.Fields
	player        core.Player
	own, opponent cloud.Cloud
	whole         *core.Field // on all the data
	least         float64     // the least loss that was met
}

// takeTurns gives both players their rounds in turn, so that a limit leaves neither without one.
func (s *replySearch) takeTurns(ctx context.Context, other *replySearch, b *Bracket) {
	const firstShare, laterShare = 0.45, 0.8 // of what is left, for one round
	for round := range s.Rounds {
		for _, own := range []*replySearch{s, other} {
			if own.pure.Len() > 0 || round > 0 && !own.domain.Bounded() {
				continue
			}
			share := laterShare
			if round == 0 && own == s && other.pure.Len() == 0 {
				share = firstShare
			}
			steps := own.round(ctx, round, share)
			b.Cut = b.Cut || steps < s.Steps
			b.Hasty = b.Hasty || round == 0 && steps < min(s.Steps, Quick.Steps)
		}
		if b.Cut {
			return
		}
	}
}

func (s *replySearch) offer(ctx context.Context, values []float64) {
	if lo, hi := kernel.Bounds(values); ctx.Err() == nil && s.fields.Err() == nil {
		s.least = min(s.least, s.player.Sign()*lo, s.player.Sign()*hi)
	}
}

// starts are fresh particles, and in the first round the player's own atoms. Those step with care, since they are near a minimum.
func (s *replySearch) starts(round int, key kernel.Key) (at cloud.Cloud, gaits []adam.Gait) {
	const care = 0.25
	count := min(usualParticles, s.mostParticles())
	at.Dim = s.own.Dim
	if !s.domain.Bounded() {
		count = min(count, networkParticles, s.own.Len())
	}
	if round == 0 {
		few := s.own.Thin(max(count/2, min(count, networkParticles)), 1)
		at.Points = slices.Clone(few.Points)
		for s.domain.Bounded() && at.Len()+few.Len() <= min(count/2, len(styles)*few.Len()) {
			at.Points = append(at.Points, few.Points...)
		}
		for i := range at.Len() {
			gait := networkStyle.Gait
			if s.domain.Bounded() {
				gait = styles[i/few.Len()].Gait
			}
			gaits = append(gaits, adam.Gait{Pace: care * gait.Pace, Inertia: networkStyle.Inertia})
		}
	}
	for i := at.Len(); i < count; i++ {
		own := s.styleFor(i)
		at.Points = append(at.Points, s.fresh(own, key.With(i))...)
		gaits = append(gaits, adam.Gait{Pace: own.Pace, Inertia: networkStyle.Inertia}) // the opponent stands still
	}
	return at, gaits
}

// round runs Adam within a share of the limits, and returns the steps that it took.
func (s *replySearch) round(ctx context.Context, round int, share float64) (steps int) {
	key := kernel.Key(round).Named("replies").With(int(s.player))
	at, gaits := s.starts(round, key)
	values, grads := make([]float64, at.Len()), make([]float64, len(at.Points))
	stepper, before := adam.New(s.domain, s.units), s.fields.Evaluations()
	length := span{steps: s.Steps}.within(ctx, share)
	if ledger := s.fields.Game().Ledger; ledger != nil && ledger.Capped() {
		length.evaluations = max(1, int64(share*ledger.Reach()))
	}
	for progress := 0.0; progress < 1 && ctx.Err() == nil; {
		field := s.whole
		if s.Batch > 0 {
			field = s.fields.AgainstOn(core.Batch{Size: s.Batch, Seed: uint64(key.With(-steps))}, s.player, s.opponent)
		}
		field.EvalAll(at.Points, values, grads)
		if s.Batch == 0 {
			s.offer(ctx, values)
		}
		steps++
		progress = length.progress(steps, s.fields.Evaluations()-before)
		kernel.Scale(grads, s.player.Sign())
		stepper.Step(at, grads, func(i int) adam.Gait {
			return adam.Gait{Pace: gaits[i].Pace * (1 - progress), Inertia: gaits[i].Inertia}
		})
	}
	if s.Batch > 0 {
		s.offer(ctx, s.whole.Values(at))
	}
	return steps
}

// Scale is how much the payoff varies where two strategies play, and when they slip a little. It stands for the payoff's scale, whose usual
// measure would take longer than a solve.
func Scale(fields *core.Fields, strategies [2]cloud.Cloud) (scale float64) {
	const atoms, slip, deviationsInRange = 8, 0.05, 20 // the slip is in units
	var near [2]cloud.Cloud
	for p, strategy := range strategies {
		g := ground{domain: fields.Game().Domain(core.Player(p))}
		near[p] = cloud.Cloud{Dim: strategy.Dim}
		for _, i := range strategy.Resample(min(atoms, g.mostParticles()), 1) {
			near[p].Points = append(near[p].Points, strategy.Point(i)...)
		}
	}
	scale = meanDeviation(fields.Matrix(near[core.X], near[core.Y]))
	for p, points := range near {
		size := math.Sqrt(kernel.Dot(points.Points, points.Points) / float64(len(points.Points)))
		domain := fields.Game().Domain(core.Player(p))
		if domain.Wholes() > 0 {
			continue
		}
		for j := range points.Points {
			unit := domain.Range(j % points.Dim).Width()
			if math.IsInf(unit, 1) || size > 0 && unit > 10*size { // a network's box says nothing of its weights
				unit = 10 * size
			}
			points.Points[j] += slip * unit * (kernel.Key(p).Uniform(j) - 0.5)
		}
		domain.Project(points.Points)
	}
	return deviationsInRange * max(scale, meanDeviation(fields.Matrix(near[core.X], near[core.Y])))
}

func meanDeviation(payoffs []float64) (deviation float64) {
	mean := kernel.Sum(payoffs) / float64(len(payoffs))
	for _, payoff := range payoffs {
		deviation += math.Abs(payoff-mean) / float64(len(payoffs))
	}
	return deviation
}
