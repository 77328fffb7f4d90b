package sampler

// Start says where the chains begin when the energy changes.
type Start string

const (
	// Prior draws them afresh from the prior, as in the paper.
	Prior Start = "prior"
	// Warm leaves them where they are.
	Warm Start = "warm"
	// SMC reweights them to the new energy and resamples, which moves mass between
	// wells that no chain crosses. A large change is made in several sub-steps; in more
	// than 16 dimensions, after the first energy, it is left to the chains as with Warm.
	SMC Start = "smc"
	// Tempered is SMC that takes its sub-steps in any dimension. Their number grows as its root.
	Tempered Start = "tempered"
)

// Starts lists the starts.
func Starts() []string { return []string{string(Prior), string(Warm), string(SMC), string(Tempered)} }

// Reweights reports a start that reweights and resamples the chains.
func (s Start) Reweights() bool { return s == SMC || s == Tempered }
