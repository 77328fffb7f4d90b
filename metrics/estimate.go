// Package metrics says how good an answer is. Metrics run outside any solver and
// its clock, and each says how it was obtained.
//
// Each long computation is a method of [Meter], which bounds the workers and takes a
// context. The functions of the same names are short forms of those.
package metrics

// Method is how a figure was obtained.
type Method string

// The methods.
const (
	ClosedForm Method = "closed form"
	Exact      Method = "exact"       // by an algorithm with a certificate
	Quadrature Method = "quadrature"  // Error is the change from a coarser grid
	MonteCarlo Method = "Monte Carlo" // Error is a standard error
	Neighbours Method = "nearest neighbours"
	Sinkhorn   Method = "debiased Sinkhorn"
)

// Estimate is a figure with its method, and its error where the method gives one.
type Estimate struct {
	Value  float64
	Error  float64
	Method Method
}
