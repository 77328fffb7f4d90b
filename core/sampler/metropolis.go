package sampler

import "github.com/papal-go/papal/internal/kernel"

// state is a block's points with their energies and gradients.
type state struct{ points, values, grads []float64 }

func (c *Chains) scratchState() state {
	return state{c.Scratch(len(c.Points)), c.Scratch(c.Len()), c.Scratch(len(c.Points))}
}

// metropolis is the accept rule and its working memory.
type metropolis struct {
	chains            *Chains
	current, proposal state
	logRatio, uniform []float64
}

func newMetropolis(c *Chains) metropolis {
	m := metropolis{
		chains:   c,
		current:  state{c.Points, c.Scratch(c.Len()), c.Scratch(len(c.Points))},
		proposal: c.scratchState(),
		logRatio: c.Scratch(c.Len()),
		uniform:  c.Scratch(c.Len()),
	}
	c.Eval(m.current.points, m.current.values, m.current.grads)
	return m
}

// accept takes each proposal with probability min(1, exp(logRatio)), and returns
// the mean probability. A NaN ratio rejects.
func (m *metropolis) accept() (mean float64) {
	dim := m.chains.Dim()
	kernel.Exp.Apply(m.logRatio, m.logRatio)
	m.chains.Uniform(m.uniform)
	for i, ratio := range m.logRatio {
		if !(ratio > 0) {
			continue
		}
		mean += min(ratio, 1)
		if m.uniform[i] < ratio {
			m.current.values[i] = m.proposal.values[i]
			for k := i * dim; k < (i+1)*dim; k++ {
				m.current.points[k], m.current.grads[k] = m.proposal.points[k], m.proposal.grads[k]
			}
		}
	}
	return mean / float64(len(m.logRatio))
}
