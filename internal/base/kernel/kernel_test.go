package kernel

import (
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/testkit/seed"
	"gonum.org/v1/gonum/mat"
)

// onEveryPath runs a test or benchmark on each path that this processor has.
func onEveryPath[T interface{ Run(string, func(T)) bool }](t T, body func(T)) {
	defer func() { active = bestPath() }()
	for active = plain; active <= bestPath(); active++ {
		t.Run(active.String(), body)
	}
}

func randomSlice(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 0.1 + 3*rng.Float64()
	}
	return x
}

// Every length and alignment, between guard cells that must not change.
func TestElementwiseRoutinesMatchTheirDefinitions(t *testing.T) {
	noise := make([]float64, 300)
	active = plain
	Normal(noise, 7)
	active = bestPath()
	routines := []struct {
		name      string
		run       func(dst, x, y []float64)
		want      func(i int, dst, x, y float64) float64
		tolerance float64
	}{
		{
			"Langevin",
			func(d, x, _ []float64) { Langevin(d, x, -0.5, 1, 7) },
			func(i int, d, x, _ float64) float64 { return d - 0.5*x + noise[i] },
			2e-6,
		},
		{
			"Axpby",
			func(d, x, y []float64) { Axpby(d, 2, x, -3, y) },
			func(_ int, _, x, y float64) float64 { return 2*x - 3*y },
			1e-14,
		},
		{
			"Choose by Sign and Abs",
			func(d, x, y []float64) {
				Sub.Apply(d, x, []float64{2})
				Max.Apply(d, d, []float64{0})
				Sign.Apply(d, d)
				Choose(d, d, []float64{-7}, y)
				Abs.Apply(d, d)
			},
			func(_ int, _, x, y float64) float64 { return map[bool]float64{true: 7, false: y}[x > 2] },
			0,
		},
		{"Add", Add.Apply, func(_ int, _, x, y float64) float64 { return x + y }, 0},
		{"Sub", Sub.Apply, func(_ int, _, x, y float64) float64 { return x - y }, 0},
		{"Mul", Mul.Apply, func(_ int, _, x, y float64) float64 { return x * y }, 0},
		{"Div", Div.Apply, func(_ int, _, x, y float64) float64 { return x / y }, 0},
		{"Min", Min.Apply, func(_ int, _, x, y float64) float64 { return min(x, y) }, 0},
		{"Max", Max.Apply, func(_ int, _, x, y float64) float64 { return max(x, y) }, 0},
		{
			"scalar left",
			func(d, _, y []float64) { Div.Apply(d, []float64{3}, y) },
			func(_ int, _, _, y float64) float64 { return 3 / y },
			0,
		},
		{
			"scalar right",
			func(d, x, _ []float64) { Sub.Apply(d, x, []float64{3}) },
			func(_ int, _, x, _ float64) float64 { return x - 3 },
			0,
		},
		{
			"Log",
			func(d, x, _ []float64) { Log.Apply(d, x) },
			func(_ int, _, x, _ float64) float64 { return math.Log(x) },
			1e-15,
		},
	}
	onEveryPath(t, func(t *testing.T) {
		rng := Key(seed.Of(1)).Rand()
		for _, r := range routines {
			for n := range len(noise) {
				start := 8 + n%9
				buffer := randomSlice(rng, start+n+8)
				x := randomSlice(rng, n+3)[3:]
				y := randomSlice(rng, n)
				before := slices.Clone(buffer)
				r.run(buffer[start:start+n], x, y)
				for j, got := range buffer {
					want, tolerance := before[j], 0.0
					if i := j - start; i >= 0 && i < n {
						want, tolerance = r.want(i, before[j], x[i], y[i]), r.tolerance
					}
					if !(math.Abs(got-want) <= tolerance) {
						t.Fatalf("%s, length %d, element %d: got %v, want %v", r.name, n, j-start, got, want)
					}
				}
			}
		}
	})
}

func TestReductions(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		rng := Key(seed.Of(2)).Rand()
		for n := 1; n < 600; n++ {
			x, y := randomSlice(rng, n+5)[2:n+2], randomSlice(rng, n)
			var dot, sum float64
			for i := range x {
				dot, sum = dot+x[i]*y[i], sum+x[i]
			}
			lo, hi := Bounds(x)
			if math.Abs(Dot(x, y)/dot-1) > 1e-13 || math.Abs(Sum(x)/sum-1) > 1e-13 || lo != slices.Min(x) ||
				hi != slices.Max(x) {
				t.Fatalf("length %d: dot %v (want %v), sum %v (want %v), bounds %v %v", n, Dot(x, y), dot, Sum(x), sum,
					lo, hi)
			}
			x[0] = 1e300
			if FirstNonFinite(x) != -1 {
				t.Fatalf("length %d: a large number is taken for an infinite one", n)
			}
			x[n/2] = math.NaN()
			if FirstNonFinite(x) != n/2 {
				t.Fatalf("length %d: the NaN is missed", n)
			}
		}
	})
}

func TestFunctionsMeetTheirErrorBounds(t *testing.T) {
	rng := Key(seed.Of(3)).Rand()
	x := []float64{0, math.NaN(), math.Inf(1), math.Inf(-1), 1, -1, 709, 711, -707, -800, 1e-300, 1e300, math.Pi, 1e12}
	for _, scale := range []float64{1e-9, 0.5, 2, 20, 700, 1e6} {
		for range 20000 {
			x = append(x, scale*(2*rng.Float64()-1))
		}
	}
	positive := make([]float64, 64000)
	for i := range positive {
		positive[i] = math.Exp(700 * math.Pow(2*rng.Float64()-1, 5))
	}
	positive[5] = math.NaN()
	onEveryPath(t, func(t *testing.T) {
		for f, spec := range functions {
			for _, in := range [][]float64{x, x[14:], positive} {
				got := slices.Clone(in)
				Function(f).Apply(got, got)
				for i, v := range in {
					want := spec.scalar(v)
					tolerance := 1e-15*math.Abs(want) + 4e-308
					if Function(f) == Sin || Function(f) == Cos {
						tolerance = 1e-15
					}
					nearOverflow := Function(f) == Exp && v > 709 && v < 710 // math.Exp overflows early on amd64
					if got[i] != want && !(math.Abs(got[i]-want) <= tolerance) &&
						!(math.IsNaN(got[i]) && math.IsNaN(want)) &&
						!nearOverflow {
						t.Fatalf("function %d at %v: got %v, want %v", f, v, got[i], want)
					}
				}
			}
		}
	})
}

func TestMulAddMatchesGonum(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		rng := Key(seed.Of(4)).Rand()
		operand := func(rows, cols int) (Matrix, mat.Matrix) {
			data := randomSlice(rng, rows*cols)
			if rng.IntN(2) == 0 {
				return Dense(data, cols, rows).T(), mat.NewDense(cols, rows, data).T()
			}
			return Dense(data, rows, cols), mat.NewDense(rows, cols, data)
		}
		for trial := range 60 {
			m := 1 + rng.IntN(20)
			k := 1 + rng.IntN(300)
			n := 32 + trial%2*(rng.IntN(70)-31)
			a, aDense := operand(m, k)
			b, bDense := operand(k, n)
			c := randomSlice(rng, m*n)
			var want mat.Dense
			want.Mul(aDense, bDense)
			want.Add(&want, mat.NewDense(m, n, c))
			MulAdd(Dense(c, m, n), a, b)
			if !mat.EqualApprox(mat.NewDense(m, n, c), &want, 1e-12) {
				t.Fatalf("wrong product for %d × %d × %d", m, k, n)
			}
		}
	})
}

// The generator would use registers 16 to 31 without complaint, and the result
// would then run here but not on a processor with AVX2 alone.
func TestAVX2CodeUsesOnlyAVX2Registers(t *testing.T) {
	source, err := os.ReadFile("vector_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	wide := regexp.MustCompile(`\b(Z\d+|K[0-7]|[XY](1[6-9]|[23]\d))\b`)
	checked := 0
	for _, routine := range strings.Split(string(source), "TEXT ·")[1:] {
		if name, _, _ := strings.Cut(routine, "("); strings.HasSuffix(name, "AVX2") {
			checked++
			if register := wide.FindString(routine); register != "" {
				t.Errorf("%s uses %s", name, register)
			}
		}
	}
	if checked == 0 {
		t.Error("found no AVX2 routine")
	}
}

func BenchmarkFunctions(b *testing.B) {
	x := randomSlice(Key(seed.Of(1)).Rand(), 1024)
	dst := make([]float64, 1024)
	for f, name := range []string{"exp", "log", "sin", "cos", "tanh"} {
		b.Run(name, func(b *testing.B) {
			onEveryPath(b, func(b *testing.B) { perElement(b, len(x), func() { Function(f).Apply(dst, x) }) })
		})
	}
}

func BenchmarkMulAdd(b *testing.B) {
	const n = 256
	x, c := randomSlice(Key(seed.Of(1)).Rand(), n*n), make([]float64, n*n)
	b.Run("gonum", func(b *testing.B) {
		dense, out := mat.NewDense(n, n, x), mat.NewDense(n, n, c)
		perElement(b, n*n*n, func() { out.Mul(dense, dense) })
	})
	onEveryPath(b, func(b *testing.B) {
		perElement(b, n*n*n, func() { MulAdd(Dense(c, n, n), Dense(x, n, n), Dense(x, n, n)) })
	})
}

func perElement(b *testing.B, n int, body func()) float64 {
	for b.Loop() {
		body()
	}
	ns := float64(b.Elapsed().Nanoseconds()) / float64(b.N*n)
	b.ReportMetric(ns, "ns/element")
	return ns
}
