package kernel

import "math"

const (
	noiseGroup = 16  // normals from four consecutive counters
	noisePass  = 128 // the multiple in which the assembly takes coordinates
)

// Langevin sets z ← z + drift·grad + scale·ξ, where ξ[i] is the i-th standard
// normal of the stream key.
//
// ξ is Box–Muller on Philox4x32-10, in float32: each is within 2e-6 of the exact
// transform of its bits, and |ξ| reaches 6.66. The sum is in float64.
func Langevin(z, grad []float64, drift, scale float64, key Key) {
	grad = grad[:len(z)]
	if active == plain {
		langevinGo(z, grad, drift, scale, key)
		return
	}
	n := len(z) &^ (noisePass - 1)
	if n > 0 {
		langevinVector(&z[0], &grad[0], n, drift, scale, uint64(key), 0)
	}
	if n < len(z) {
		var tail, tailGrad [noisePass]float64
		copy(tail[:], z[n:])
		copy(tailGrad[:], grad[n:])
		langevinVector(&tail[0], &tailGrad[0], noisePass, drift, scale, uint64(key), uint64(n/4))
		copy(z[n:], tail[:])
	}
}

// Normal fills dst with the stream's standard normals.
func Normal(dst []float64, key Key) {
	clear(dst)
	Langevin(dst, dst, 0, 1, key)
}

func langevinGo(z, grad []float64, drift, scale float64, key Key) {
	var noise [noiseGroup]float32
	for start := 0; start < len(z); start += noiseGroup {
		for j := range 4 {
			words := philox(uint64(start/4+j), uint64(key))
			noise[2*j], noise[8+2*j] = boxMuller(words[0], words[1])
			noise[2*j+1], noise[9+2*j] = boxMuller(words[2], words[3])
		}
		for i := start; i < min(start+noiseGroup, len(z)); i++ {
			z[i] = z[i] + drift*grad[i] + scale*float64(noise[i-start])
		}
	}
}

// philox is Philox4x32-10 (Salmon et al. 2011) with a zero cipher key. The stream
// is in the counter's upper half, so that two streams never share a counter.
func philox(index, stream uint64) [4]uint32 {
	c0 := uint32(index)
	c1 := uint32(index >> 32)
	c2 := uint32(stream)
	c3 := uint32(stream >> 32)
	var k0, k1 uint32
	for range 10 {
		p0, p1 := 0xD2511F53*uint64(c0), 0xCD9E8D57*uint64(c2)
		c0 = uint32(p1>>32) ^ c1 ^ k0
		c1 = uint32(p1)
		c2 = uint32(p0>>32) ^ c3 ^ k1
		c3 = uint32(p0)
		k0, k1 = k0+0x9E3779B9, k1+0xBB67AE85
	}
	return [4]uint32{c0, c1, c2, c3}
}

// boxMuller follows gen/langevin.go, which explains the steps.
func boxMuller(radius, angle uint32) (cos, sin float32) {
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
