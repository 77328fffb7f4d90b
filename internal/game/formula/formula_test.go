package formula

import (
	"math"
	"strings"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

var unitSquare = testkit.Cube(0.1, 0.9, 2)

func compiled(source string) core.Payoff {
	return testkit.Must(testkit.Must(Parse(source)).Payoff(unitSquare, unitSquare))
}

var values = func() map[string]float64 {
	x, x2, y := 0.3, 0.6, 0.7
	return map[string]float64{
		"-x^2":                              -x * x,
		"-x**2":                             -x * x,
		"1/2":                               0.5,
		"2^3^2":                             512,
		"2^-x":                              math.Pow(2, -x),
		"-2^2":                              -4,
		"x-y-1":                             x - y - 1,
		"x/y/2":                             x / y / 2,
		"x*-y":                              -x * y,
		"(x-y)^3":                           math.Pow(x-y, 3),
		"(x-y)^-2":                          math.Pow(x-y, -2),
		"x^y":                               math.Pow(x, y),
		"x^0.5":                             math.Sqrt(x),
		"x^0":                               1,
		"x1 + 10*x2":                        x + 10*x2,
		"1e-3*pi + .5":                      1e-3*math.Pi + 0.5,
		"e^x":                               math.Exp(x),
		"x − y × 2 # a note":                x - 2*y,
		"x +\n y":                           x + y,
		"min(x, y, 0.1) + max(x, y)":        0.1 + y,
		"abs(x-y)":                          y - x,
		"tan(x*y)":                          math.Tan(x * y),
		"atan2(x, y)":                       math.Atan2(x, y),
		"log10(x)*ln(y)":                    math.Log10(x) * math.Log(y),
		"sigmoid(x*y)":                      1 / (1 + math.Exp(-x*y)),
		"hypot(x, y)":                       math.Hypot(x, y),
		"sin(x+2*y)*exp(x-y)":               math.Sin(x+2*y) * math.Exp(x-y),
		"(x < y) + 2*(x >= y) + 4*(x != x)": 1,
		"x < y and not x2 < x or y > 1":     1,
		"if(x > y, log(x-y), 2) + where(x < y, 3, 0/0)": 5,
		"sum(i, 1, 2, prod(j, 1, i, x[j]*y[3-i]))":      x*0.2 + x*x2*y*y,
		"sum(i, 1, 0, x[i]) + prod(i, 3, 2, y[i])":      1,
		"clip(y, 0, x) + softplus(x)":                   x + math.Log1p(math.Exp(x)),
		"logsumexp(1000*x, 1000*y)":                     700,
		"log(1+exp(10000*(y-x)))":                       4000,
		"d = x - y; exp(-d^2)":                          math.Exp(-0.16),
		"np.sin(x) + x.^2 + y²":                         math.Sin(x) + x*x + y*y,
		"np.round(2.5) + 10*round(2.5)":                 32,
		"torch.round(x-x-0.5) + Math.round(-1.5)":       -1,
		"2.^x + (2.^x).^2":                              math.Pow(2, x) + math.Pow(4, x),
		"!(x > y) && (0.1*3 == 0.3)":                    1,
		// SciPy's values.
		"comb(10, 3) + choose(3, 5) + binomial(5, -1)": 120,
		"comb(60, 30)":                        1.1826458156486142e+17,
		"comb(4+x, 1+y)":                      6.631905753332073,
		"factorial(5) + factorial(-2)":        120,
		"factorial(x)":                        0.8974706963062772,
		"gamma(-x) + lgamma(-1-y)":            -3.4050064211305573,
		"erfc(9*y)*1e19":                      5.124221687395716,
		"normcdf(x, y, 2) + normpdf(x, y, 2)": 0.616261637548625,
		"normcdf(-30*x)*1e19":                 1.1285884059538323,
		"mod(-x, 1) + 10*mod(7, -3)":          -19.3,
		"xlogy(x-x, y-y) + xlogy(x, y)":       x * math.Log(y),
		"gamma = 2; mod = 3; gamma*mod*x":     6 * x,
		"010 + x":                             10 + x,
		"9999999999*9999999999":               9999999999.0 * 9999999999.0,
	}
}()

func TestValues(t *testing.T) {
	for source, want := range values {
		testkit.Near(t, source, compiled(source).Value([]float64{0.3, 0.6}, []float64{0.7, 0.2}), want,
			1e-13*(1+math.Abs(want)))
	}
}

// Fields are checked against sums of Value, and gradients against differences of those,
// with more points than atoms and with fewer.
func TestFieldsAndGradientsOfEveryFunction(t *testing.T) {
	sources := []string{
		"x1^y2",
		"(x1-y1)^2*(x2+y2)",
		"sin(3*x1+y2)*cos(x2-y1)",
		"exp(x1+y1)/(1+x2)",
		"x1/(y1+x2)",
		"x1",
		"3",
	}
	for _, name := range FunctionNames() {
		arguments := "(x1*y2+0.1*x2-0.03*y1)"
		if name == "sum" || name == "prod" || name == "mean" {
			arguments = "(i, 1, 2, x[i]*y[3-i]+i)"
		} else if name == "if" || name == "where" {
			arguments = "(x1 < y2, x1*y2, x2^2+y1)"
		} else if name == "clip" {
			arguments = "(x1*y2, 0.2, y1+0.3)"
		} else if name == "mod" || name == "xlogy" {
			arguments = "(x1*y2+0.7, x2/9+y1/9+0.4)"
		} else if c, ok := composites[name]; ok && c.arity != 1 {
			arguments = "(x1*y2, x2+y1-0.8)"
		} else if name == "acosh" {
			arguments = "(2+x1*y2)"
		} else if strings.HasPrefix(name, "l") || name == "sqrt" {
			arguments = "(x1*y2+x2)"
		}
		sources = append(sources, name+arguments)
	}
	prior := cloud.Prior{Domain: unitSquare, Variance: math.Inf(1)}
	for _, source := range sources {
		payoff := compiled(source)
		for _, sizes := range [][2]int{{3, 37}, {37, 3}} {
			own := prior.Sample(sizes[0], seed.Of(1))
			other := prior.Sample(sizes[1], seed.Of(2))
			for _, p := range players {
				field := func(f core.Payoff) []float64 {
					both := make([]float64, 3*own.Len())
					testkit.Must(core.NewFields(core.Game{Payoff: f, X: unitSquare, Y: unitSquare}, 1)).
						Against(p, other).
						Eval(own.Points, both[:own.Len()], both[own.Len():])
					return both
				}
				want := field(core.Func{F: payoff.Value})
				for i, got := range field(payoff) {
					testkit.Near(t, source, got, want[i], 1e-6*(1+math.Abs(want[i])))
				}
			}
		}
	}
}

func TestSumsOfProductsAreSeparable(t *testing.T) {
	for source, want := range map[string]bool{
		"2*x^2+2*x*y^2+y-5*x*y": true,
		"(x1-y1)^2+(x2-y2)^2":   true,
		"sin(x)*exp(y)/(1+x)":   true,
		"tanh(x*y)":             false,
		"abs(x-y)":              false,
	} {
		if _, got := compiled(source).(core.Separable); got != want {
			t.Errorf("%s: separable is %v", source, got)
		}
	}
}

func TestFieldsAllocateNothing(t *testing.T) {
	points, grads := testkit.Gaussian(64, 2, 1), make([]float64, 128)
	payoff := compiled("tanh(x1*y1)+x2*y2").(core.Batched)
	testkit.AtMost(t, "the allocations",
		testing.AllocsPerRun(20, func() { payoff.Field(core.X, points, points.Points, nil, grads) }), 0)
}

var mistakes = map[string]string{
	"x + * y":                               "column 5",
	"x +":                                   "ends too soon",
	"2x":                                    "a product needs a *",
	"(x":                                    "never closed",
	"x)":                                    "column 2",
	"":                                      "empty",
	"sine(x)":                               "did you mean sin",
	"xy":                                    "did you mean x*y",
	"z":                                     "unknown name",
	"sin(x, y)":                             "one argument",
	"sin":                                   "is a function",
	"x0":                                    "out of range",
	"x99999999":                             "limit of 1000",
	"x\n+ $":                                "line 2, column 3",
	"x[0]":                                  "out of range",
	"x[y]":                                  "must give its number of coordinates",
	"sum(i, 1, 1e4, sum(j, 1, 1e4, x*i*j))": "limit",
	"2.^x.^2":                               "write the brackets",
	"!(x > y)*2":                            "write the brackets",
	"np.max(x, 0)":                          "is an axis",
	"1e-400*x":                              "too small",
	"x // y":                                "column 4",
	strings.Repeat("(", 300) + "x" + strings.Repeat(")", 300): "nested too deeply",
	strings.Repeat("-", 5000) + "x":                           "nested too deeply",
	strings.Repeat("x+", MaxLength) + "x":                     "the limit is",
}

func TestMistakesAreNamed(t *testing.T) {
	for source, cause := range mistakes {
		_, err := Parse(source)
		testkit.Refused(t, err, cause)
	}
}

// FuzzCompile checks that nothing panics, and that both players' programs compute one function.
func FuzzCompile(f *testing.F) {
	for source := range values {
		f.Add(source)
	}
	for source := range mistakes {
		f.Add(source[:min(len(source), 700)])
	}
	f.Fuzz(func(t *testing.T, source string) {
		parsed, err := Parse(source)
		if err != nil {
			return
		}
		x := testkit.Gaussian(1, parsed.Dim(core.X), 1)
		y := testkit.Gaussian(1, parsed.Dim(core.Y), 2)
		payoff, err := parsed.Payoff(cloud.Real(x.Dim), cloud.Real(y.Dim))
		if err != nil {
			t.Fatal(err)
		}
		var ofX, ofY [1]float64
		payoff.(core.Batched).Field(core.X, y, x.Points, ofX[:], make([]float64, x.Dim))
		payoff.(core.Batched).Field(core.Y, x, y.Points, ofY[:], make([]float64, y.Dim))
		if math.Abs(ofX[0]-ofY[0]) > 1e-6*(1+math.Abs(ofX[0])) {
			t.Fatalf("x sees %v, and y %v", ofX, ofY)
		}
	})
}
