package games

// compiledCost, in nanoseconds, is what an evaluation of this package's hand-written
// payoffs takes to within a small factor. Stating it keeps their budgets off the clock.
const compiledCost = 4

// Nanoseconds implements core.Priced.
func (*Quadratic) Nanoseconds() float64 { return compiledCost }

// Nanoseconds implements core.Priced.
func (*RotatedProduct) Nanoseconds() float64 { return compiledCost }

func (landscape) Nanoseconds() float64  { return compiledCost }
func (linearGAN) Nanoseconds() float64  { return compiledCost }
func (*kernelGAN) Nanoseconds() float64 { return compiledCost }
func (location) Nanoseconds() float64   { return compiledCost }
