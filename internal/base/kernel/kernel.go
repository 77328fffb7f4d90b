// Package kernel holds the arithmetic that the solvers spend their time in.
//
// Each routine exists as generated AVX-512 and AVX2 assembly and as a plain Go
// twin; the best that the processor supports is chosen at start-up. The three
// agree up to rounding. Within one path, an element's result does not depend on
// its place in the slice, so splitting work never changes a result.
package kernel

//go:generate go run -C gen . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg kernel

type path int

const (
	plain path = iota
	avx2
	avx512
)

// active is fixed at start-up; only this package's tests change it.
var active = bestPath()

func (p path) String() string { return [...]string{"go", "avx2", "avx512"}[p] }

// Path names the code in use: "avx512", "avx2" or "go".
func Path() string { return active.String() }

// Lanes is the multiple in which the assembly takes float64s. Slices of other
// lengths work too, but their last few elements cost more.
const Lanes = 32

// Padded rounds n up to a multiple of Lanes.
func Padded(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// vectorised is how many of n elements the assembly can take directly.
func vectorised(n int) int {
	if active == plain {
		return 0
	}
	return n &^ (Lanes - 1)
}
