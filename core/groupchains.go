package core

import (
	"context"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/quantiles"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/space/quadrature"
	"github.com/papal-go/papal/internal/space/split"
)

// GroupChains is a player's particles, with one ensemble of chains for each
// group of variables that share no term. The density is a product over such
// groups. So each can have its own step size, and be reweighted and resampled
// on its own. That works in hundreds of variables, where one ensemble's
// weights would collapse.
type GroupChains struct {
	groups    []split.Group
	ensembles []mover
	jumping   []bool // the scout has found a well that the group missed
	workers   int
	key       kernel.Key
	energy    sampler.Energy
	product   cloud.Cloud // of the groups' particles
}

// mover is what is used of a sampler.Ensemble.
type mover interface {
	Advance(ctx context.Context, energy sampler.Energy) error
	Cloud() cloud.Cloud
	Stats() sampler.Stats
	Suggest(wells []sampler.Well)
}

// NewGroupChains is NewChains with an ensemble for each of the player's Groups, as PAPAL has. It follows the
// energies of a History. For byQuantiles, see PAPAL.Quantiles.
func (f *Fields) NewGroupChains(player Player, config sampler.Config, byQuantiles bool) (*GroupChains, error) {
	return f.newGroupChains(player, f.inner.LayoutOf(player.inner()).Groups, config, byQuantiles)
}

func (f *Fields) newGroupChains(
	player Player,
	groups []split.Group,
	config sampler.Config,
	byQuantiles bool,
) (*GroupChains, error) {
	config, err := f.fitChains(player, config)
	if err != nil {
		return nil, err
	}
	c := &GroupChains{groups: groups, workers: f.Workers(), key: kernel.Key(config.Seed), energy: config.Prior}
	c.jumping = make([]bool, len(groups))
	for g, group := range groups {
		own := config
		if group.View != nil {
			own.Prior = group.View.Prior(config.Prior)
			own.Workers = max(1, f.Workers()/len(groups))
			own.Seed = uint64(c.key.With(g))
		}
		ensemble, err := sampler.NewEnsemble(own)
		if err != nil {
			return nil, err
		}
		c.ensembles = append(c.ensembles, ensemble)
		if byQuantiles && own.Prior.Domain.Dim() == 1 && quadrature.Applies(own.Prior.Domain) {
			c.ensembles[g] = quantiles.New(own)
		}
	}
	c.pair()
	return c, nil
}

// Place is sampler.Ensemble.Place. A group that is set at its quantiles needs no start.
func (c *GroupChains) Place(at cloud.Cloud) {
	for g := 0; g < len(c.groups) && at.Len() > 0; g++ {
		if chains, ok := c.ensembles[g].(*sampler.Ensemble); ok {
			chains.Place(c.groups[g].View.Of(at))
		}
	}
	if at.Len() > 0 {
		c.pair()
	}
}

// Advance makes the particles approximate draws from exp(−energy), group by
// group.
func (c *GroupChains) Advance(ctx context.Context, energy sampler.Energy) error {
	factors := c.factorsOf(energy)
	advance := func(g, _ int) error { return c.ensembles[g].Advance(ctx, factors[g].Energy) }
	if err := parallel.Try(c.workers, len(factors), advance); err != nil {
		return err
	}
	c.energy = energy
	c.pair()
	return nil
}

func (c *GroupChains) factorsOf(energy sampler.Energy) []split.Factor {
	if len(c.groups) == 1 {
		return []split.Factor{{Group: c.groups[0], Energy: energy}}
	}
	return split.Factors(energy, cloud.Prior{})
}

// pair joins the groups' particles afresh. Resampling sorts each group, so their order must not be kept.
func (c *GroupChains) pair() {
	if len(c.groups) > 1 {
		c.key = c.key.Named("pairing")
		c.product = split.Product(c.groups, c.cloudOf, c.cloudOf(0).Len(), c.key, c.workers)
	}
}

func (c *GroupChains) cloudOf(group int) cloud.Cloud { return c.ensembles[group].Cloud() }

// Cloud is the particles. It is valid until the next Advance.
func (c *GroupChains) Cloud() cloud.Cloud {
	if len(c.groups) == 1 {
		return c.cloudOf(0)
	}
	return c.product
}

// Energy is the one that the chains last reached.
func (c *GroupChains) Energy() sampler.Energy { return c.energy }

// Stats is the mean of the groups' statistics. So one gradient in every group
// counts as one gradient in all. The
// preconditioner is the strongest that any group has.
func (c *GroupChains) Stats() (mean sampler.Stats) {
	count := float64(len(c.ensembles))
	mean.Precondition = sampler.None
	for _, ensemble := range c.ensembles {
		stats := ensemble.Stats()
		mean.Step += stats.Step / count
		mean.Acceptance += stats.Acceptance / count
		mean.ESS += stats.ESS / count
		mean.WeightESS += stats.WeightESS / count
		mean.Gradients += stats.Gradients
		mean.Values += stats.Values
		mean.Length += stats.Length / count
		if stats.Precondition == sampler.Diagonal && mean.Precondition == sampler.None || stats.Precondition == sampler.Dense {
			mean.Precondition = stats.Precondition
		}
	}
	mean.Gradients /= int64(count)
	mean.Values /= int64(count)
	return mean
}

// noiseless reports that every group is set at its quantiles, so that a run has no noise to settle.
func (c *GroupChains) noiseless() bool {
	return !slices.ContainsFunc(c.ensembles, func(m mover) bool {
		_, set := m.(*quantiles.Particles)
		return !set
	})
}
