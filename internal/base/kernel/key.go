package kernel

import "math/rand/v2"

// Key names a stream of random numbers. Streams are derived by what they are
// for (seed, step, particle), never by who runs them or when.
type Key uint64

// golden is SplitMix64's increment, 2^64 over the golden ratio.
const golden = 0x9E3779B97F4A7C15

// mix is SplitMix64's finaliser.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}

// With derives the i-th stream below k.
func (k Key) With(i int) Key { return Key(mix(mix(uint64(k)+golden) + golden*uint64(i))) }

// Named derives a stream for a purpose.
func (k Key) Named(purpose string) Key {
	for _, letter := range purpose {
		k = k.With(int(letter))
	}
	return k
}

// Uniform is the stream's i-th number in (0, 1).
func (k Key) Uniform(i int) float64 { return (float64(k.With(i)>>12) + 0.5) / (1 << 52) }

// Rand is a sequential generator on the stream.
func (k Key) Rand() *rand.Rand { return rand.New(rand.NewPCG(uint64(k.With(-1)), uint64(k.With(-2)))) }
