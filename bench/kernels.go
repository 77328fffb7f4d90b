package main

import (
	"os"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/internal/output/table"
)

var chain uint64 = 3

// cycleTime is the processor's clock period, from a chain of multiplications. Each
// takes three cycles on current x86 and Arm cores.
func cycleTime() float64 {
	// A chain of so many dependent operations takes far longer than reading the clock.
	const length = 100_000
	return timed(func() {
		v := chain
		for range length {
			v *= v
		}
		chain = v
	}) / (3 * length)
}

func kernels(rounds int) error {
	// These sizes fit in the processor's caches, so the kernels are timed and not the memory.
	const n, side = 1024, 512
	x := normals(n, 1, 1).Points
	out := make([]float64, n)
	square := kernel.Dense(normals(side, side, 1).Points, side, side)
	positive, product := make([]float64, n), kernel.NewMatrix(side, side)
	kernel.Exp.Apply(positive, x)
	field := func(dim int) func() {
		points, grads := normals(n, dim, 1), make([]float64, n*dim)
		centres := kernel.Dense(points.Points, points.Len(), dim)
		weights := points.Masses()
		return func() { kernel.GaussianField(float64(dim), centres, weights, points.Points, out, grads) }
	}
	var rows [][]string
	for _, k := range []struct {
		name  string
		units float64
		work  func()
	}{
		{"Langevin, a coordinate", n, func() { kernel.Langevin(out, x, 1e-9, 1e-9, 1) }},
		{"exp", n, func() { kernel.Exp.Apply(out, x) }},
		{"log", n, func() { kernel.Log.Apply(out, positive) }},
		{"sin", n, func() { kernel.Sin.Apply(out, x) }},
		{"tanh", n, func() { kernel.Tanh.Apply(out, x) }},
		{"matrix product, a multiply-add", side * side * side, func() { kernel.MulAdd(product, square, square) }},
		{"Gaussian field, d = 2, a pair", n * n, field(2)},
		{"Gaussian field, d = 32, a pair", n * n, field(32)},
	} {
		var nanoseconds, cycles []float64
		for range rounds {
			each := timed(k.work) / k.units
			nanoseconds = append(nanoseconds, each*1e9)
			cycles = append(cycles, each/cycleTime())
		}
		rows = append(rows, []string{k.name, overseeds.Of(nanoseconds).String(), overseeds.Of(cycles).String()})
	}
	return table.Terminal(os.Stdout, []string{"kernel", "ns", "cycles"}, rows)
}
