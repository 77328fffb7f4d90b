package sampler

// MAMS is the Metropolis-adjusted microcanonical sampler (Robnik, Cohn-Gordon and Seljak 2025). It follows the
// dynamics of [MCLMC] from a fresh direction, and then accepts or rejects. It is exact. A move takes at least one
// whole trajectory, even if that is more gradients than were asked for.
//
// In one dimension a direction cannot turn, so there it is [ChEES].
type MAMS struct {
	// Step is ι, on MALA's scale: a step covers the distance √(2ι·d). With 0 it is adapted to an acceptance of 90%.
	Step float64
	// Length is the longest trajectory, as its distance over √d. With 0 it is adapted, as that of ChEES is.
	Length float64
}

// mamsAcceptance is the paper's choice.
const mamsAcceptance = 0.9

// Move implements Sampler.
func (s MAMS) Move(c *Chains, step float64, gradients int) (acceptance float64) {
	if c.dim == 1 {
		return ChEES(s).Move(c, step, gradients)
	}
	k := newIsokinetic(c, c.Scratch(len(c.Points)))
	return jittered(c, leapOf(step), gradients, isokineticCost, func(epsilon float64, steps int) float64 {
		k.trajectory(epsilon*speed(c), steps)
		return k.accept()
	})
}

// Tune implements Sampler.
func (s MAMS) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 || pilot.dim == 1 {
		return ChEES(s).Tune(pilot, step)
	}
	k := newIsokinetic(pilot, pilot.Scratch(len(pilot.Points)))
	k.trajectory(leapOf(step)*speed(pilot), stepsFor(pilot.Length/2, leapOf(step)))
	return Adapt(step, k.steadyAcceptance(), mamsAcceptance)
}

// TuneLength implements Timed.
func (s MAMS) TuneLength(pilot *Chains, step float64) float64 {
	return MCLMC(s).TuneLength(pilot, step)
}

// Validate checks the settings.
func (s MAMS) Validate() error { return validateTimed("MAMS", s.Step, s.Length) }
