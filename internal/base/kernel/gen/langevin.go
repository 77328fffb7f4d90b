package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// langevin emits z ← keep·z + drift·grad + scale·ξ. Its twin, in noise.go, says what ξ is.
func (w width) langevin() {
	const signature = "func(z, grad *float64, n int, keep, drift, scale float64, state *uint64)"
	if !w.wide() {
		w.langevinInStages(signature)
		return
	}
	w.begin("langevin", signature)
	z, grad, state := param("z"), param("grad"), param("state")
	move := w.mover(z, grad)
	loop(4*w.pass(), func() {
		radius, angle := w.draw(state, 0), w.draw(state, generatorLanes/2)
		move(w.turn(w.radii(radius), angle))
	}, z, grad)
	end()
}

// mostCoordinates is the stretch of noise.go.
const mostCoordinates = 1024

// langevinInStages takes every radius first, and then every angle's word. Two streams cannot hide the
// latency of a division and a root, but the next passes of a short loop can, and it has room for a
// generator in registers.
func (w width) langevinInStages(signature string) {
	build.TEXT("langevin"+w.name, 0, signature)
	build.Pragma("noescape")
	const stageBytes = 2 * mostCoordinates // a float32 for two coordinates
	buffer := build.AllocLocal(2*stageBytes + w.bytes)
	stage := func(index int) reg.Register {
		start := build.GP64()
		build.LEAQ(buffer.Offset(index*stageBytes+w.bytes-1), start)
		build.ANDQ(operand.I32(-w.bytes), start)
		return start
	}
	state := param("state")
	fill := func(label string, out reg.Register, firstLane int, from func(words vec) vec) {
		var home, s [4]vec
		for i := range s {
			home[i] = w.each(func(stream int) operand.Op {
				return operand.Mem{Base: state, Disp: 8*(i*generatorLanes+firstLane) + stream*w.bytes}
			})
			s[i] = w.load(home[i])
		}
		namedLoop(label, 4*w.pass(), func() {
			w.store(w.at(out), from(w.xoshiro(s)))
			build.ADDQ(operand.U32(w.pass()), out)
		})
		for i := range s {
			w.store(home[i], s[i])
		}
	}
	fill("radii", stage(0), 0, w.radii)
	fill("angles", stage(1), generatorLanes/2, func(words vec) vec { return words })

	z, grad, radii, angles := param("z"), param("grad"), stage(0), stage(1)
	move := w.mover(z, grad)
	loop(4*w.pass(), func() {
		move(w.turn(w.load(w.at(radii)), w.load(w.at(angles))))
		build.ADDQ(operand.U32(w.pass()), radii)
		build.ADDQ(operand.U32(w.pass()), angles)
	}, z, grad)
	end()
}

// mover loads the coefficients, and returns what emits the update of one pass.
func (w width) mover(z, grad reg.Register) func(cos, sin vec) {
	keep := w.broadcast("keep")
	drift := w.broadcast("drift")
	scale := w.broadcast("scale")
	return func(cos, sin vec) {
		for s := range w.streams {
			for slot, noise := range w.widen(cos[s], sin[s]) {
				offset := (4*s + slot) * w.bytes
				position, next := operand.Mem{Base: z, Disp: offset}, w.register()
				build.VMULPD(position, keep[0], next)
				build.VFMADD231PD(operand.Mem{Base: grad, Disp: offset}, drift[0], next)
				build.VFMADD231PD(noise(), scale[0], next)
				build.VMOVUPD(next, position)
			}
		}
	}
}

const generatorLanes = 16

// draw gives a register of random words to each stream of AVX-512. Eight of the generator's lanes are
// one register, which takes a step for each stream.
func (w width) draw(state reg.Register, firstLane int) (words vec) {
	steps := w.streams
	w.streams = 1
	var home, s [4]vec
	for i := range s {
		home[i] = w.same(operand.Mem{Base: state, Disp: 8 * (i*generatorLanes + firstLane)})
		s[i] = w.load(home[i])
	}
	for range steps {
		words = append(words, w.xoshiro(s)...)
	}
	for i := range s {
		w.store(home[i], s[i])
	}
	return words
}

// xoshiro takes one step of xoshiro256++ in each 64-bit lane, in place.
func (w width) xoshiro(s [4]vec) vec {
	word := w.op(build.VPADDQ, s[0], s[3])
	w.rotate(word, 23)
	w.into(word, build.VPADDQ, word, s[0])
	shifted := w.op(build.VPSLLQ, s[1], w.imm(17))
	for _, pair := range [][2]int{{2, 0}, {3, 1}, {1, 2}, {0, 3}} {
		w.into(s[pair[0]], build.VXORPD, s[pair[0]], s[pair[1]])
	}
	w.into(s[2], build.VXORPD, s[2], shifted)
	w.rotate(s[3], 45)
	return word
}

func (w width) rotate(v vec, bits uint8) {
	if w.wide() {
		w.into(v, build.VPROLQ, v, w.imm(bits))
		return
	}
	w.into(v, build.VORPD, w.op(build.VPSLLQ, v, w.imm(bits)), w.op(build.VPSRLQ, v, w.imm(64-bits)))
}

// radii is the first half of Box–Muller in float32: √(−2·log u) of each word.
func (w width) radii(radius vec) vec {
	u := w.op(build.VADDPS, w.op(build.VCVTDQ2PS, w.op(build.VPSRLD, radius, w.imm(1))), w.f32(0.5))

	// u/2³¹ = 2^e·m with m in [√½, √2), and log m = 2·artanh s.
	rootHalf := math.Float32bits(math.Sqrt2 / 2)
	shifted := w.op(build.VPSUBD, u, w.bits32(rootHalf+31<<23))
	e := w.op(build.VCVTDQ2PS, w.op(build.VPSRAD, shifted, w.imm(23)))
	m := w.op(build.VPADDD, w.op(build.VANDPD, shifted, w.bits32(1<<23-1)), w.bits32(rootHalf))
	s := w.op(build.VDIVPS, w.op(build.VSUBPS, m, w.f32(1)), w.op(build.VADDPS, m, w.f32(1)))
	series := w.horner(build.VFMADD213PS, w.op(build.VMULPS, s, s), 5,
		func(i int) vec { return w.f32(-4 / float64(2*i+1)) })
	return w.op(build.VSQRTPS, w.into(w.op(build.VMULPS, s, series), build.VFMADD231PS, e, w.f32(-2*math.Ln2)))
}

// turn is the second half, which gives two normals from a radius and a word.
func (w width) turn(r, angle vec) (cos, sin vec) {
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
