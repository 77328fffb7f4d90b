package kernel

import "sync"

// Arena lends working memory to inner loops, which run on many goroutines and must not allocate.
type Arena struct {
	memory []float64
	used   int
}

var pool = sync.Pool{New: func() any { return new(Arena) }}

// Borrow takes an arena from a pool.
func Borrow() *Arena { return pool.Get().(*Arena) }

// Return gives the arena back. Its slices must no longer be used.
func (a *Arena) Return() {
	a.used = 0
	pool.Put(a)
}

// Floats is a slice of length n with unspecified contents.
func (a *Arena) Floats(n int) []float64 {
	start := a.used
	a.used += (n + 7) &^ 7 // keeps each slice on a cache line
	if a.used > len(a.memory) || a.memory == nil {
		// Earlier slices keep the old memory alive, and the next borrower needs no more.
		a.memory = make([]float64, max(2*a.used, 4096))
	}
	return a.memory[start : start+n : start+n]
}

// Zeros is a slice of n zeros.
func (a *Arena) Zeros(n int) []float64 {
	s := a.Floats(n)
	clear(s)
	return s
}

// Like is a slice as long as other, and nil when that is nil.
func (a *Arena) Like(other []float64) []float64 {
	if other == nil {
		return nil
	}
	return a.Floats(len(other))
}
