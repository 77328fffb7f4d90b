package formula

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

// Each way of splitting a formula must add up to the formula again, whatever signs and weights its sums are under.
const weighted = "2*(sin(x1*y1) - (x2+2*x3)^2*y2/4) - (3 - cos(x4)*(y3 - y3^2))/0.3 - -x5"

func randomPairs(visit func(x, y []float64)) {
	x, y := testkit.Cube(-1, 1, 5).Scatter(20, seed.Of(1)), testkit.Cube(-1, 1, 3).Scatter(20, seed.Of(2))
	for i := range x.Len() {
		visit(x.Point(i), y.Point(i))
	}
}

func byHand(x, y []float64) float64 {
	return 2*(math.Sin(x[0]*y[0])-math.Pow(x[1]+2*x[2], 2)*y[1]/4) - (3-math.Cos(x[3])*(y[2]-y[2]*y[2]))/0.3 + x[4]
}

func TestTermsAddUpToTheFormula(t *testing.T) {
	payoff := testkit.Must(testkit.Must(Parse(weighted)).Payoff(testkit.Cube(-1, 1, 5), testkit.Cube(-1, 1, 3))).(Compiled)
	for _, p := range players {
		terms := core.Sum(payoff.Terms(p))
		testkit.AtMost(t, "four, beside the number of terms", 4, float64(len(terms)))
		randomPairs(func(x, y []float64) { testkit.Near(t, "their sum", terms.Value(x, y), byHand(x, y), 1e-13) })
	}
}

func TestIndependentGamesAddUpToTheFormulaButForItsConstant(t *testing.T) {
	games := testkit.Must(Parse(weighted)).Games()
	var coordinates [][2][]int
	for _, game := range games {
		coordinates = append(coordinates, game.Coordinates)
	}
	if got := fmt.Sprint(coordinates); got != "[[[0] [0]] [[1 2] [1]] [[3] [2]] [[4] []]]" {
		t.Fatalf("the games have the coordinates %s", got)
	}
	randomPairs(func(x, y []float64) {
		total := -3 / 0.3
		for _, game := range games {
			own := [2][]float64{{0, 0}, {0, 0}}
			for p, whole := range [2][]float64{x, y} {
				for k, coordinate := range game.Coordinates[p] {
					own[p][k] = whole[coordinate]
				}
			}
			total += testkit.Must(game.Payoff(testkit.Cube(-1, 1, 2), testkit.Cube(-1, 1, 2))).Value(own[core.X], own[core.Y])
		}
		testkit.Near(t, "their sum", total, byHand(x, y), 1e-13)
	})
}

func TestAConstraintIsMultipliedOut(t *testing.T) {
	got := testkit.Must(ParseLinear("2*(x1 - (x3 - 1)/4) - x1*3 <= 5 - x2", core.X, Context{}))[0]
	if !slices.Equal(got.Weights, []float64{-1, 1, -0.5}) || got.Level != 4.5 || got.Relation != cloud.AtMost {
		t.Errorf("the constraint is %+v", got)
	}
	for text, cause := range map[string]string{"x1*x2 <= 1": "not linear", "1/x1 <= 1": "not linear", "x1 <= y1": "variables of y", "x1 < 1": "<=, >= or =="} {
		_, err := ParseLinear(text, core.X, Context{})
		testkit.Refused(t, err, cause)
	}
}

func TestOnlyKnownCurvesCompose(t *testing.T) {
	for text, want := range map[string][]Kind{
		"exp(x)*y":        {Variable, Exp, Sum},
		"-log(x)/y":       {Variable, Log, Sum},
		"abs(x-y)":        {Variable, Sum, Norm, Sum},
		"x*log(x)+sin(y)": {Variable, TimesLog, Sum},
		"sin(x)*y":        nil,
	} {
		var got []Kind
		composition := testkit.Must(Parse(text)).Compose(core.X, testkit.Cube(0.1, 1, 1))
		for i := 0; composition != nil && i < len(composition.Steps); i++ {
			got = append(got, composition.Steps[i].Kind)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s has the steps %v, want %v", text, got, want)
		}
	}
}

func TestEveryFunctionsValueSlopeAndEnclosureAgree(t *testing.T) {
	for name, fn := range functions {
		at := 0.4
		if name == "acosh" {
			at = 1.4
		}
		payoff := testkit.Must(testkit.Must(Parse(name+"(x)")).Payoff(testkit.Cube(at-0.01, at+0.01, 1), testkit.Cube(0, 1, 1)))
		value, slope := payoff.Value([]float64{at}, []float64{0}), []float64{0}
		payoff.Gradient([]float64{at}, []float64{0}, slope, []float64{0})
		const step = 1e-6
		testkit.Near(t, name+": the value", value, fn.scalar(at), 1e-14)
		testkit.Near(t, name+": the slope", slope[0], (fn.scalar(at+step)-fn.scalar(at-step))/(2*step), 1e-8)
		if bounds := fn.enclosed.Range(enclosure.Point(at)); !bounds.Has(fn.scalar(at)) || bounds.Width() > 1e-11 {
			t.Errorf("%s(%v) is enclosed by %v", name, at, bounds)
		}
	}
}
