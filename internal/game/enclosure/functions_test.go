package enclosure

import (
	"fmt"
	"math"
	"math/big"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

func TestEnclosuresHoldExactValuesWithRoomToSpare(t *testing.T) {
	for line := range strings.Lines(string(testkit.Must(os.ReadFile("testdata/exact.txt")))) {
		var name string
		var z, exact float64
		testkit.Must(fmt.Sscan(line, &name, &z, &exact))
		f := Functions[name]
		if exponent, isPower := strings.CutPrefix(name, "pow:"); isPower {
			f = power(testkit.Must(strconv.ParseFloat(exponent, 64)))
		}
		r := f.Range(Point(z))
		size := math.Abs(exact)
		testkit.AtMost(t, line+" has a width that", r.Hi-r.Lo, 1e-10*max(size, min(1, math.Abs(z)))+4*tiny)
		// An end may be the function's own extreme, such as 1, which needs no room.
		// A root is rounded correctly, and needs none either.
		roomy := func(end float64) bool {
			return name == "sqrt" || math.Abs(end-exact) >= 0.75*Margin*size || end == math.Round(end) || math.Abs(end) == rightAngle ||
				end == 2*rightAngle
		}
		if !r.Has(exact) || !roomy(r.Lo) || !roomy(r.Hi) {
			t.Errorf("%s(%v) is %v, and its enclosure is %v", name, z, exact, r)
		}
	}
}

func TestArithmeticRoundsOutward(t *testing.T) {
	rng := kernel.Key(seed.Of(1)).Rand()
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	for range 5000 {
		a := math.Ldexp(rng.NormFloat64(), rng.IntN(1040)-540)
		b := math.Ldexp(rng.NormFloat64(), rng.IntN(1000)-500)
		for r, want := range map[Interval]*big.Rat{
			Point(a).Add(Point(b)): new(big.Rat).Add(exact(a), exact(b)),
			Point(a).Mul(Point(b)): new(big.Rat).Mul(exact(a), exact(b)),
			Point(a).Div(Point(b)): new(big.Rat).Quo(exact(a), exact(b)),
		} {
			if !math.IsInf(r.Size(), 0) && (exact(r.Lo).Cmp(want) > 0 || exact(r.Hi).Cmp(want) < 0) {
				t.Errorf("for %v and %v, %v misses the exact result", a, b, r)
			}
		}
	}
}

func TestZerosTheWrongWayRoundCanBeMultiplied(t *testing.T) {
	zero := Interval{Lo: 0, Hi: math.Copysign(0, -1)}
	if product := zero.Mul(zero); !product.Has(0) {
		t.Errorf("the product is %v", product)
	}
}
