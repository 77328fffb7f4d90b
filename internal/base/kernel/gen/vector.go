package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// width is one instruction set. A loop works on several independent registers
// at once, its streams, so that one's latency hides behind the others.
type width struct {
	name    string
	bytes   int
	streams int
	tables  [2]vec // set by withPowersOfTwo
}

// vec holds one operand for each stream.
type vec []operand.Op

type instruction func(...operand.Op)

func (w width) wide() bool { return w.bytes == 64 }

// deep has four streams, for routines whose registers fit even in AVX2's sixteen.
func (w width) deep() width {
	w.streams = 4
	return w
}

func (w width) register() reg.VecVirtual {
	if w.wide() {
		return build.ZMM()
	}
	return build.YMM()
}

func (w width) each(f func(stream int) operand.Op) vec {
	v := make(vec, w.streams)
	for s := range v {
		v[s] = f(s)
	}
	return v
}

func (w width) same(op operand.Op) vec { return w.each(func(int) operand.Op { return op }) }

// op emits inst into fresh registers. Arguments are in Intel's order, so
// op(VSUBPD, a, b) is a − b, and only the last may be in memory.
func (w width) op(inst instruction, args ...vec) vec {
	return w.into(w.each(func(int) operand.Op { return w.register() }), inst, args...)
}

// into is op with a given destination.
func (w width) into(dst vec, inst instruction, args ...vec) vec {
	for s := range dst {
		var ops []operand.Op
		for i := len(args) - 1; i >= 0; i-- {
			ops = append(ops, args[i][s])
		}
		w.emit(inst, append(ops, dst[s]))
	}
	return dst
}

func (w width) load(v vec) vec   { return w.op(build.VMOVUPD, v) }
func (w width) store(dst, v vec) { w.into(dst, build.VMOVUPD, v) }
func (w width) imm(n uint8) vec  { return w.same(operand.U8(n)) }

// at addresses consecutive vectors from base.
func (w width) at(base reg.Register) vec {
	return w.each(func(s int) operand.Op { return operand.Mem{Base: base, Disp: s * w.bytes} })
}

var constants = map[uint64]operand.Mem{}

// bits is a constant in memory with the same 64 bits in every lane. It has AVX2's 32 bytes, to
// which the linker aligns it. AVX-512 broadcasts the first 8, so no read spans two cache lines.
func (w width) bits(b uint64) vec {
	if _, ok := constants[b]; !ok {
		constants[b] = table(fmt.Sprintf("k%016x", b), func(int) uint64 { return b }, 4)
	}
	return w.same(constants[b])
}

func (w width) bits32(b uint32) vec { return w.bits(uint64(b)<<32 | uint64(b)) }
func (w width) f64(x float64) vec   { return w.bits(math.Float64bits(x)) }
func (w width) f32(x float64) vec   { return w.bits32(math.Float32bits(float32(x))) }

func table(name string, entry func(int) uint64, n int) operand.Mem {
	mem := build.GLOBL(name, attr.RODATA|attr.NOPTR)
	for i := range n {
		build.DATA(8*i, operand.U64(entry(i)))
	}
	return mem
}

// horner evaluates Σ coefficient(i)·x^i for i < terms.
func (w width) horner(fma instruction, x vec, terms int, coefficient func(i int) vec) vec {
	sum := w.load(coefficient(terms - 1))
	for i := terms - 2; i >= 0; i-- {
		w.into(sum, fma, x, coefficient(i))
	}
	return sum
}

func factorial(n int) float64 {
	product := 1.0
	for i := 2; i <= n; i++ {
		product *= float64(i)
	}
	return product
}

func alternating(i int) float64 { return float64(1 - 2*(i%2)) }

func (w width) begin(name, signature string) {
	build.TEXT(name+w.name, attr.NOSPLIT, signature)
	build.Pragma("noescape")
}

func end() {
	build.VZEROUPPER()
	build.RET()
}

func param(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// broadcast fills a register with a 64-bit parameter.
func (w width) broadcast(name string) vec {
	p, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	r := w.register()
	build.VBROADCASTSD(p.Addr, r)
	return w.same(r)
}

// loop runs body until the parameter n, a positive multiple of the float64s
// that one pass covers, is used up. It advances the pointers.
func loop(passBytes int, body func(), pointers ...reg.Register) {
	namedLoop("loop", passBytes, body, pointers...)
}

func namedLoop(label string, passBytes int, body func(), pointers ...reg.Register) {
	n := param("n")
	build.Label(label)
	body()
	for _, p := range pointers {
		build.ADDQ(operand.U32(passBytes), p)
	}
	build.SUBQ(operand.U32(passBytes/8), n)
	build.JG(operand.LabelRef(label))
}

func (w width) pass() int { return w.bytes * w.streams }
