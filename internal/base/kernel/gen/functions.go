package main

import (
	"math"
	"math/big"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const (
	// Adding rounder leaves the nearest integer in a float64's low bits.
	rounder = 3 << 51
	signBit = 1 << 63
	// Each constant is split into its float64 and what that leaves out.
	ln2High, ln2Low        = 0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56
	piHigh, piLow, piLower = 0x1.921fb54442d18p+1, 0x1.1a62633145c07p-53, -0x1.f1976b7ed8fbcp-109
)

// functions emits dst = f(x) for the elementary functions.
func (w width) functions() {
	for _, f := range []struct {
		name string
		w    width
		body func(width, vec) vec
	}{
		{"exp", w.deep(), width.exp}, {"log", w, width.log}, {"tanh", w, width.tanh},
		{"sin", w.deep(), func(w width, x vec) vec { return w.sine(x, false) }},
		{"cos", w.deep(), func(w width, x vec) vec { return w.sine(x, true) }},
		{"abs", w, func(w width, x vec) vec { return w.op(build.VANDPD, x, w.bits(signBit-1)) }},
		{"sign", w, width.sign},
		{"sqrt", w, func(w width, x vec) vec { return w.op(build.VSQRTPD, x) }},
	} {
		w := f.w
		w.begin(f.name, "func(dst, x *float64, n int)")
		dst, x := param("dst"), param("x")
		if f.name == "exp" {
			w = w.withPowersOfTwo()
		}
		loop(w.pass(), func() { w.store(w.at(dst), f.body(w, w.load(w.at(x)))) }, dst, x)
		end()
	}
}

// splitExp writes x as k·log 2 + r. It returns r, and 2^(k+shift).
func (w width) splitExp(x vec, shift float64) (r, power vec) {
	biased := w.f64(rounder + 1023 + shift)
	rounded := w.into(w.load(biased), build.VFMADD231PD, x, w.f64(math.Log2E))
	k := w.op(build.VSUBPD, rounded, biased)
	w.into(x, build.VFNMADD231PD, k, w.f64(ln2High))
	w.into(x, build.VFNMADD231PD, k, w.f64(ln2Low))
	return x, w.op(build.VPSLLQ, rounded, w.imm(52))
}

// exp computes 2^(k−1)·2e^r, so that both ends of the range need no special case.
func (w width) exp(x vec) vec {
	x = w.op(build.VMINPD, w.load(w.f64(710)), w.op(build.VMAXPD, w.load(w.f64(-708.5)), x))
	if w.wide() {
		rounded := w.into(w.load(w.f64(sixteenthsRounder)), build.VFMADD231PD, x, w.f64(math.Log2E))
		k := w.op(build.VSUBPD, rounded, w.f64(sixteenthsRounder))
		w.into(x, build.VFNMADD231PD, k, w.f64(ln2High))
		w.into(x, build.VFNMADD231PD, k, w.f64(ln2Low))
		return w.timesPowerOfTwo(
			w.horner(build.VFMADD213PD, x, 8, func(i int) vec { return w.f64(1 / factorial(i)) }), rounded, k)
	}
	r, power := w.splitExp(x, -1)
	return w.op(build.VMULPD, power,
		w.horner(build.VFMADD213PD, r, 13, func(i int) vec { return w.f64(2 / factorial(i)) }))
}

// sixteenthsRounder is rounder for the nearest multiple of 1/16.
const sixteenthsRounder = rounder / 16

// powersOfTwo is 2^(i/16) for i from 0 to 15.
var powersOfTwo operand.Mem

// timesPowerOfTwo is v·2^k on AVX-512, for a multiple k of 1/16 that is in rounded's low bits too.
func (w width) timesPowerOfTwo(v, rounded, k vec) vec {
	w.into(rounded, build.VPERMI2PD, w.tables[0], w.tables[1])
	return w.op(build.VSCALEFPD, w.op(build.VMULPD, v, rounded), k)
}

// withPowersOfTwo loads their table into two registers, ahead of a loop.
func (w width) withPowersOfTwo() width {
	if !w.wide() {
		return w
	}
	for half := range w.tables {
		r := w.register()
		build.VMOVUPD(powersOfTwo.Offset(half*w.bytes), r)
		w.tables[half] = w.same(r)
	}
	return w
}

// sign scales any number but 0 past ±1, and clips it. Each instruction passes on a NaN in its last operand.
func (w width) sign(x vec) vec {
	huge := w.op(build.VMULPD, w.op(build.VMULPD, x, w.f64(0x1p1000)), w.f64(0x1p1000))
	return w.op(build.VMINPD, w.load(w.f64(1)), w.op(build.VMAXPD, w.load(w.f64(-1)), huge))
}

// tanh is m/(m+2) with m = e^(2|x|) − 1, which does not cancel near 0.
func (w width) tanh(x vec) vec {
	sign := w.op(build.VANDPD, x, w.bits(signBit))
	size := w.op(build.VXORPD, x, sign)
	r, power := w.splitExp(w.op(build.VMINPD, w.load(w.f64(40)), w.op(build.VADDPD, size, size)), 0)
	small := w.op(build.VMULPD, r,
		w.horner(build.VFMADD213PD, r, 13, func(i int) vec { return w.f64(1 / factorial(i+1)) }))
	m := w.into(w.op(build.VSUBPD, power, w.f64(1)), build.VFMADD231PD, power, small)
	return w.op(build.VORPD, sign, w.op(build.VDIVPD, m, w.op(build.VADDPD, m, w.f64(2))))
}

// log writes a positive normal x as 2^e·m with m in [√½, √2); log m = 2·artanh s.
func (w width) log(x vec) vec {
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	shifted := w.op(build.VPADDQ, x, w.bits(math.Float64bits(1)-rootHalf))
	e := w.op(build.VSUBPD, w.op(build.VORPD, w.op(build.VPSRLQ, shifted, w.imm(52)), w.f64(1<<52)), w.f64(1<<52+1023))
	w.into(e, build.VFMADD231PD, x, w.f64(0)) // carries a NaN through
	m := w.op(build.VPADDQ, w.op(build.VANDPD, shifted, w.bits(1<<52-1)), w.bits(rootHalf))
	s := w.op(build.VDIVPD, w.op(build.VSUBPD, m, w.f64(1)), w.op(build.VADDPD, m, w.f64(1)))
	series := w.horner(build.VFMADD213PD, w.op(build.VMULPD, s, s), 11,
		func(i int) vec { return w.f64(2 / float64(2*i+1)) })
	return w.into(w.op(build.VMULPD, s, series), build.VFMADD231PD, e, w.f64(ln2High))
}

// sine is (−1)^k·sin(x − kπ), or for the cosine (−1)^k·sin(x − (k−½)π).
func (w width) sine(x vec, cosine bool) vec {
	turns := w.op(build.VMULPD, x, w.f64(1/math.Pi))
	if cosine {
		turns = w.op(build.VADDPD, turns, w.f64(0.5))
	}
	rounded := w.op(build.VADDPD, turns, w.f64(rounder))
	k := w.op(build.VSUBPD, rounded, w.f64(rounder))
	if cosine {
		k = w.op(build.VSUBPD, k, w.f64(0.5))
	}
	for _, part := range []float64{piHigh, piLow, piLower} {
		w.into(x, build.VFNMADD231PD, k, w.f64(part))
	}
	r := w.op(build.VXORPD, x, w.op(build.VPSLLQ, rounded, w.imm(63)))
	series := w.horner(build.VFMADD213PD, w.op(build.VMULPD, r, r), 11,
		func(i int) vec { return w.f64(alternating(i) / factorial(2*i+1)) })
	return w.op(build.VMULPD, r, series)
}

// sixteenthPower is 2^(i/16), correctly rounded, so that every machine generates the same table.
func sixteenthPower(i int) float64 {
	power := new(big.Float).SetPrec(200).SetInt64(1 << i)
	for range 4 {
		power.Sqrt(power)
	}
	rounded, _ := power.Float64()
	return rounded
}
