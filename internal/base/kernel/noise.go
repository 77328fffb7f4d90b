package kernel

import (
	"math"
	"math/bits"
)

const (
	// generatorLanes fill two AVX-512 registers. Every kernel uses this many, so all give the same stream.
	generatorLanes = 16
	noiseGroup     = 2 * generatorLanes // normals from one step of every lane
	noisePass      = 128                // the multiple in which the assembly takes coordinates
)

// Generator names the source of noise. It must change whenever the numbers behind a seed do.
const Generator = "xoshiro256++"

// generator is xoshiro256++ (Blackman and Vigna 2021) in each of its lanes, word by word.
type generator [4][generatorLanes]uint64

// seed fills the state from SplitMix64, as the generator's authors advise.
func (g *generator) seed(key Key) {
	counter := mix(uint64(key))
	for word := range g {
		for lane := range generatorLanes {
			counter += golden
			g[word][lane] = mix(counter)
		}
	}
}

func (g *generator) next(lane int) uint64 {
	s0, s1, s2, s3 := g[0][lane], g[1][lane], g[2][lane], g[3][lane]
	word := bits.RotateLeft64(s0+s3, 23) + s0
	s2, s3 = s2^s0, s3^s1
	g[0][lane], g[1][lane] = s0^s3, s1^s2
	g[2][lane], g[3][lane] = s2^s1<<17, bits.RotateLeft64(s3, 45)
	return word
}

// Langevin sets z ← z + drift·grad + scale·ξ, where ξ[i] is the i-th standard
// normal of the stream key.
//
// ξ is Box–Muller in float32: each is within 2e-6 of the exact transform of its bits,
// and |ξ| reaches 6.66. The sum is in float64.
func Langevin(z, grad []float64, drift, scale float64, key Key) {
	LangevinSteps(z, grad, 1, drift, scale, 1, key)
}

// LangevinSteps repeats z ← keep·z + drift·grad + scale·ξ, with fresh noise each time. That
// is a Langevin run on a quadratic energy. Each stretch of z takes all its steps while it is in cache.
func LangevinSteps(z, grad []float64, keep, drift, scale float64, steps int, key Key) {
	const stretch = 1024 // the most that the AVX2 routine has room for
	var g generator
	g.seed(key)
	grad = grad[:len(z)]
	whole := len(z) &^ (noisePass - 1)
	for lo := 0; lo < whole; lo += stretch {
		hi := min(lo+stretch, whole)
		for range steps {
			g.update(z[lo:hi], grad[lo:hi], keep, drift, scale)
		}
	}
	if whole == len(z) {
		return
	}
	var tail, tailGrad [noisePass]float64
	count := copy(tail[:], z[whole:])
	copy(tailGrad[:], grad[whole:])
	if active == avx512 || steps > 1 { // every path must use the same words for a later step
		count = noisePass
	}
	for range steps {
		g.update(tail[:Padded(count)], tailGrad[:], keep, drift, scale)
	}
	copy(z[whole:], tail[:])
}

// Normal fills dst with the stream's standard normals.
func Normal(dst []float64, key Key) {
	clear(dst)
	Langevin(dst, dst, 0, 1, key)
}

// update takes one step of whole groups.
func (g *generator) update(z, grad []float64, keep, drift, scale float64) {
	if active != plain {
		langevinVector(&z[0], &grad[0], len(z), keep, drift, scale, &g[0][0])
		return
	}
	for start := 0; start < len(z); start += noiseGroup {
		// Half of the lanes give radii, and half angles. Eight cosines come before their sines.
		var noise [noiseGroup]float32
		for lane := range generatorLanes / 2 {
			radii, angles := g.next(lane), g.next(lane+generatorLanes/2)
			at := lane/4*16 + lane%4*2
			noise[at], noise[at+8] = boxMuller(uint32(radii), uint32(angles))
			noise[at+1], noise[at+9] = boxMuller(uint32(radii>>32), uint32(angles>>32))
		}
		some, slopes := z[start:][:noiseGroup], grad[start:][:noiseGroup]
		for i, normal := range &noise {
			some[i] = keep*some[i] + drift*slopes[i] + scale*float64(normal)
		}
	}
}

// boxMuller follows gen/langevin.go, which explains the steps.
func boxMuller(radius, angle uint32) (cos, sin float32) {
	// These are the bits of √½ in float32, about which the logarithm's series is centred.
	const rootHalf = 0x3F3504F3
	shifted := int32(math.Float32bits(float32(int32(radius>>1))+0.5)) - (rootHalf + 31<<23)
	m := math.Float32frombits(uint32(shifted&(1<<23-1) + rootHalf))
	s := (m - 1) / (m + 1)
	q := s * s
	square := float32(shifted>>23)*(-2*math.Ln2) - s*(4+q*(4./3+q*(4./5+q*(4./7+q*(4./9)))))
	r := math.Float32frombits(math.Float32bits(float32(math.Sqrt(float64(square)))) ^ angle<<31)

	theta := float32(int32(angle)) * (math.Pi / (1 << 32))
	t := theta * theta
	cos = 1 - t*(1./2-t*(1./24-t*(1./720-t*(1./40320-t*(1./3628800-t*(1./479001600))))))
	sin = 1 - t*(1./6-t*(1./120-t*(1./5040-t*(1./362880-t*(1./39916800)))))
	return cos * r, sin * (theta * r)
}
