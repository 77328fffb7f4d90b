package sampler

// ChEES is Hamiltonian Monte Carlo that finds the length of its trajectories from the ensemble, by the criterion
// of Hoffman, Radul and Sountsov (2021). It is exact. A move takes at least one whole trajectory, even if that is
// more gradients than were asked for.
type ChEES struct {
	// Step is ι, on MALA's scale: a leapfrog step is √(2ι). With 0 it is adapted to an acceptance of 80%.
	Step float64
	// Length is the longest trajectory, as leapfrog steps times their size. Each trajectory gets a uniformly
	// random share of it. With 0 it is adapted.
	Length float64
}

// cheesAcceptance is above the 65% that is best for a Gaussian, since a shorter step copes with bent valleys.
const cheesAcceptance = 0.8

// Move implements Sampler.
func (ChEES) Move(c *Chains, step float64, gradients int) (acceptance float64) {
	h := newHamiltonian(c)
	return jittered(c, leapOf(step), gradients, 1, h.trajectory)
}

// Tune implements Sampler.
func (s ChEES) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 {
		return s.Step
	}
	h := newHamiltonian(pilot)
	return Adapt(step, h.trial(leapOf(step), stepsFor(pilot.Length/2, leapOf(step))), cheesAcceptance)
}

// TuneLength implements Timed.
func (s ChEES) TuneLength(pilot *Chains, step float64) float64 {
	return lengthFor(pilot, step, s.Length)
}

// Validate checks the settings.
func (s ChEES) Validate() error { return validateTimed("ChEES", s.Step, s.Length) }
