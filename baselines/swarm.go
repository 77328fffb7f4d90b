package baselines

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
)

// averageBudget is the least number of atoms that a time average is thinned to, as in PAPAL.
const averageBudget = 4096

// swarm is one player's weighted particles, with the field's values and gradients at them.
type swarm struct {
	cloud.Cloud
	player        core.Player
	prior         cloud.Prior
	logWeights    []float64
	values, grads []float64
}

// newSwarms draws n particles for each player: uniformly on a box or a torus, and
// from N(0, spread²·I) otherwise. Solvers given one seed start from the same ones.
func newSwarms(solver string, game core.Game, n int, spread float64, seed uint64) (swarms [2]*swarm, err error) {
	err = errors.Join(
		check.Particles(solver+".Particles", n, max(game.X.Dim(), game.Y.Dim())),
		check.NonNegative(solver+".Spread", spread),
	)
	if err != nil {
		return swarms, err
	}
	for _, p := range runs.Players {
		prior := cloud.Prior{Domain: game.Domain(p), Variance: cmp.Or(spread*spread, 1)}
		if prior.Domain.Bounded() {
			prior.Variance = math.Inf(1)
		}
		swarms[p] = newSwarm(p, prior, prior.Sample(n, uint64(kernel.Key(seed).Named("swarm").With(int(p)))))
	}
	return swarms, nil
}

// startFrom puts a swarm's particles where the run's start has them, if it has one for this player.
func (s *swarm) startFrom(run *core.Run) { copy(s.Points, run.Start(s.player, s.Len()).Points) }

func newSwarm(p core.Player, prior cloud.Prior, atoms cloud.Cloud) *swarm {
	s := &swarm{
		Cloud:      atoms,
		player:     p,
		prior:      prior,
		logWeights: make([]float64, atoms.Len()),
		values:     make([]float64, atoms.Len()),
	}
	s.Weights = atoms.Masses()
	kernel.Log.Apply(s.logWeights, s.Weights)
	return s
}

// sense evaluates the field of the opponent at the particles.
func (s *swarm) sense(fields *core.Fields, opponent *swarm, gradients bool) {
	if gradients {
		s.grads = kernel.Resize(s.grads, len(s.Points))
	}
	fields.Against(s.player, opponent.Cloud).EvalAll(s.Points, s.values, s.grads)
}

// reweight is the Fisher–Rao step a_i ∝ a_i·exp(−η′·V_i), with y's sign reversed.
func (s *swarm) reweight(step float64, values []float64) {
	kernel.Axpy(s.logWeights, -s.player.Sign()*step, values)
	copy(s.Weights, s.logWeights)
	kernel.Sub.Apply(s.logWeights, s.logWeights, []float64{kernel.Softmax(s.Weights)})
	for i, w := range s.Weights {
		if w < 1e-100 { // subnormal products are slow; the logarithm remembers the weight
			s.Weights[i] = 0
		}
	}
}

// transport is the Wasserstein step x_i −= η·∇V_i, with each coordinate measured
// in its prior's scale.
func (s *swarm) transport(step float64, grads []float64) error {
	step *= -s.player.Sign()
	if s.prior.Domain.Unconfined() {
		kernel.Axpy(s.Points, step*s.prior.Variance, grads)
		return s.checkFinite()
	}
	for k := range s.Dim {
		scaled := step * s.prior.Scale(k) * s.prior.Scale(k)
		for i := k; i < len(s.Points); i += s.Dim {
			s.Points[i] += scaled * grads[i]
		}
	}
	s.prior.Domain.Project(s.Points)
	if s.prior.Domain.Bounded() {
		return nil
	}
	return s.checkFinite()
}

func (s *swarm) checkFinite() error {
	const runaway = 1e15 // in the prior's scale, where float64 can no longer hold a step
	if !(math.Sqrt(kernel.Dot(s.Points, s.Points)/float64(len(s.Points))) < runaway*s.prior.Scale(0)) {
		return fmt.Errorf("%w: %v ran off to infinity", core.ErrDiverged, s.player)
	}
	return nil
}
