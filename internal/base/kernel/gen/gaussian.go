package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// gaussian emits sums += moments·2^(−‖z − c‖²) for a panel of 32 points and n centres, in one
// pass. z has a row for each coordinate, and sums for each moment. A centre is c and then its moments.
func (w width) gaussian(dim int) {
	const panelBytes = 32 * 8
	w.begin(fmt.Sprint("gaussian", dim), "func(sums, z, centres *float64, n int)")
	w = w.withPowersOfTwo()
	sums, z := param("sums"), param("z")
	for offset := 0; offset < panelBytes; offset += w.pass() {
		centre, n := param("centres"), param("n")
		row := func(base reg.Register, k int) vec {
			return w.each(
				func(s int) operand.Op { return operand.Mem{Base: base, Disp: k*panelBytes + offset + s*w.bytes} })
		}
		entry := func(k int) vec {
			r := w.register()
			build.VBROADCASTSD(operand.Mem{Base: centre, Disp: 8 * k}, r)
			return w.same(r)
		}
		label := fmt.Sprint("centres", offset)
		build.Label(label)
		exponent := w.load(w.f64(0))
		for k := range dim {
			difference := w.op(build.VSUBPD, entry(k), row(z, k))
			w.into(exponent, build.VFNMADD231PD, difference, difference)
		}
		bump := w.exp2(exponent)
		for k := range dim + 1 {
			w.store(row(sums, k), w.into(w.load(row(sums, k)), build.VFMADD231PD, bump, entry(dim+k)))
		}
		build.ADDQ(operand.U32(8*(2*dim+1)), centre)
		build.DECQ(n)
		build.JG(operand.LabelRef(label))
	}
	end()
}

// exp2 is 2^t for t ≤ 0. It stops at a floor so low that no sum feels it, and so high that
// its products are not subnormal, which would be slow.
func (w width) exp2(t vec) vec {
	const floor = -800
	one := w
	one.streams = 1
	t = w.op(build.VMAXPD, w.same(one.load(one.f64(floor))[0]), t)
	series := func(r vec, terms int) vec {
		return w.horner(build.VFMADD213PD, r, terms, func(i int) vec { return w.f64(powerOfLn2(i) / factorial(i)) })
	}
	if w.wide() {
		rounded := w.op(build.VADDPD, t, w.f64(sixteenthsRounder))
		k := w.op(build.VSUBPD, rounded, w.f64(sixteenthsRounder))
		return w.timesPowerOfTwo(series(w.op(build.VSUBPD, t, k), 7), rounded, k)
	}
	rounded := w.op(build.VADDPD, t, w.f64(rounder))
	r := w.op(build.VSUBPD, t, w.op(build.VSUBPD, rounded, w.f64(rounder)))
	return w.op(build.VPADDQ, series(r, 12), w.op(build.VPSLLQ, rounded, w.imm(52)))
}

func powerOfLn2(n int) float64 {
	product := 1.0
	for range n {
		product *= math.Ln2
	}
	return product
}
