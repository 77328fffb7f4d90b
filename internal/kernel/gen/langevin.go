package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// langevin emits z ← z + drift·grad + scale·ξ. Its twin, in noise.go, says what ξ is.
func (w width) langevin() {
	lanes := w.bytes / 8
	indices := table("indices"+w.name, func(i int) uint64 { return uint64(i) }, lanes*w.streams)
	w.begin("langevin", "func(z, grad *float64, n int, drift, scale float64, key, first uint64)")
	z, grad := param("z"), param("grad")
	drift, scale := w.broadcast("drift"), w.broadcast("scale")

	// The key and counters live on the stack: AVX2 has no registers to spare.
	keyLow := w.same(build.AllocLocal(w.bytes))
	counters := w.each(func(int) operand.Op { return build.AllocLocal(w.bytes) })
	w.store(keyLow[:1], w.broadcast("key")[:1])
	w.store(counters, w.op(build.VPADDQ, w.broadcast("first"),
		w.each(func(s int) operand.Op { return indices.Offset(s * w.bytes) })))

	draw := func(w width) (radius, angle vec) {
		index, key := w.load(counters), w.load(keyLow)
		w.store(counters, w.op(build.VPADDQ, index, w.bits(uint64(lanes*w.streams))))
		return w.philox(index, w.high(index), key, w.high(key))
	}
	// update applies the noise of one or more streams, from the given one on.
	update := func(w width, first int, radius, angle vec) {
		cos, sin := w.boxMuller(radius, angle)
		for s := range w.streams {
			for slot, noise := range w.widen(cos[s], sin[s]) {
				offset := (4*(first+s) + slot) * w.bytes
				position, next := operand.Mem{Base: z, Disp: offset}, w.register()
				build.VMOVUPD(position, next)
				w.addProduct(next, drift[0], operand.Mem{Base: grad, Disp: offset})
				w.addProduct(next, scale[0], noise())
				build.VMOVUPD(next, position)
				w.pause()
			}
		}
	}
	if w.wide() {
		loop(4*w.pass(), func() {
			radius, angle := draw(w)
			update(w, 0, radius, angle)
		}, z, grad)
		end()
		return
	}
	// Two streams cannot hide the latency of either half, so each pass's Box–Muller is
	// woven into the next pass's Philox, one stream at a time.
	drift, scale = w.spill(drift[:1]), w.spill(scale[:1])
	radius, angle := draw(w)
	radii, angles := w.spill(radius), w.spill(angle)
	loop(4*w.pass(), func() {
		w.weave(func(w width) { radius, angle = draw(w) }, func(one width) {
			one.streams = 1
			for s := range w.streams {
				update(one, s, one.load(radii[s:]), one.load(angles[s:]))
			}
		})
		w.store(radii, radius)
		w.store(angles, angle)
	}, z, grad)
	end()
}

// addProduct emits sum += a·b, where either factor, or both, may be in memory.
func (w width) addProduct(sum, a, b operand.Op) {
	switch {
	case !operand.IsMem(a):
		build.VFMADD231PD(b, a, sum)
	case !operand.IsMem(b):
		build.VFMADD231PD(a, b, sum)
	default:
		loaded := w.register()
		build.VMOVUPD(b, loaded)
		build.VFMADD231PD(a, loaded, sum)
	}
}

func (w width) high(v vec) vec { return w.op(build.VPSRLQ, v, w.imm(32)) }

func (w width) xor3(a, b, c vec) vec {
	if w.wide() {
		return w.into(a, build.VPTERNLOGQ, b, c, w.imm(0x96))
	}
	return w.op(build.VXORPD, w.op(build.VXORPD, b, c), a)
}

// philox runs one Philox4x32-10 in each 64-bit lane, with each word in a low half.
func (w width) philox(c0, c1, c2, c3 vec) (radius, angle vec) {
	for round := range uint32(10) {
		p0 := w.op(build.VPMULUDQ, c0, w.bits(0xD2511F53))
		p1 := w.op(build.VPMULUDQ, c2, w.bits(0xCD9E8D57))
		c0 = w.xor3(w.high(p1), c1, w.bits32(round*0x9E3779B9))
		c2 = w.xor3(w.high(p0), c3, w.bits32(round*0xBB67AE85))
		c1, c3 = p1, p0
	}
	pack := func(low, high vec) vec {
		return w.op(build.VORPD, w.op(build.VANDPD, low, w.bits(math.MaxUint32)), w.op(build.VPSLLQ, high, w.imm(32)))
	}
	return pack(c0, c2), pack(c1, c3)
}

// boxMuller turns two words into two float32 normals.
func (w width) boxMuller(radius, angle vec) (cos, sin vec) {
	u := w.op(build.VADDPS, w.op(build.VCVTDQ2PS, w.op(build.VPSRLD, radius, w.imm(1))), w.f32(0.5))

	// u/2³¹ = 2^e·m with m in [√½, √2), and log m = 2·artanh s.
	rootHalf := math.Float32bits(math.Sqrt2 / 2)
	shifted := w.op(build.VPSUBD, u, w.bits32(rootHalf+31<<23))
	e := w.op(build.VCVTDQ2PS, w.op(build.VPSRAD, shifted, w.imm(23)))
	m := w.op(build.VPADDD, w.op(build.VANDPD, shifted, w.bits32(1<<23-1)), w.bits32(rootHalf))
	s := w.op(build.VDIVPS, w.op(build.VSUBPS, m, w.f32(1)), w.op(build.VADDPS, m, w.f32(1)))
	series := w.horner(build.VFMADD213PS, w.op(build.VMULPS, s, s), 5,
		func(i int) vec { return w.f32(-4 / float64(2*i+1)) })
	r := w.op(build.VSQRTPS, w.into(w.op(build.VMULPS, s, series), build.VFMADD231PS, e, w.f32(-2*math.Ln2)))

	// The angle covers half a turn, and its lowest bit gives the other half.
	r = w.op(build.VXORPD, r, w.op(build.VPSLLD, angle, w.imm(31)))
	theta := w.op(build.VMULPS, w.op(build.VCVTDQ2PS, angle), w.f32(math.Pi/(1<<32)))
	square := w.op(build.VMULPS, theta, theta)
	cos = w.horner(build.VFMADD213PS, square, 7, func(i int) vec { return w.f32(alternating(i) / factorial(2*i)) })
	sin = w.horner(build.VFMADD213PS, square, 6, func(i int) vec { return w.f32(alternating(i) / factorial(2*i+1)) })
	return w.op(build.VMULPS, cos, r), w.op(build.VMULPS, sin, w.op(build.VMULPS, theta, r))
}

// widen lists the float64 halves of two float32 registers in the order of the
// output: eight cosines, then their eight sines, at either width.
func (w width) widen(cos, sin operand.Op) [4]func() operand.Op {
	half := func(v operand.Op, which uint8) func() operand.Op {
		return func() operand.Op {
			out := w.register()
			if w.wide() {
				build.VEXTRACTF64X4(operand.U8(which), v, out.AsY())
				build.VCVTPS2PD(out.AsY(), out)
			} else {
				build.VEXTRACTF128(operand.U8(which), v, out.AsX())
				build.VCVTPS2PD(out.AsX(), out)
			}
			return out
		}
	}
	if w.wide() {
		return [4]func() operand.Op{half(cos, 0), half(sin, 0), half(cos, 1), half(sin, 1)}
	}
	return [4]func() operand.Op{half(cos, 0), half(cos, 1), half(sin, 0), half(sin, 1)}
}
