// Gen writes the kernel package's assembly. Each routine is described once, in
// terms of a width, and emitted for both AVX2 and AVX-512.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	build.ConstraintExpr("amd64,!purego")
	for _, w := range []width{
		{name: "AVX2", bytes: 32, streams: 2},
		{name: "AVX512", bytes: 64, streams: 4},
	} {
		w.langevin()
		w.axpby()
		w.deep().dot()
		w.deep().bounds()
		w.tile()
		w.arithmetic()
		w.functions()
	}
	build.Generate()
}
