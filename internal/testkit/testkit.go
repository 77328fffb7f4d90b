// Package testkit holds what the tests of several packages share.
package testkit

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit/seed"
)

// Must unwraps a result that the test is not about.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Near fails unless got is within tolerance of want.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g ± %.2g", what, got, want, tolerance)
	}
}

// Within fails unless got is within four standard errors of want.
func Within(t testing.TB, what string, got, want, standardError float64) {
	t.Helper()
	Near(t, what, got, want, 4*standardError)
}

// AtMost fails if got is above the limit, or NaN.
func AtMost(t testing.TB, what string, got, limit float64) {
	t.Helper()
	if !(got <= limit) {
		t.Errorf("%s is %.4g, want at most %.4g", what, got, limit)
	}
}

// Refused fails unless err mentions the cause.
func Refused(t testing.TB, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("the error is %v, want one that mentions %q", err, cause)
	}
}

// Moments is the mean and the variance of one coordinate.
func Moments(c cloud.Cloud, coordinate int) (mean, variance float64) {
	return stat.PopMeanVariance(c.Marginal(coordinate).Points, c.Weights)
}

// Gaussian is n draws of N(0, I).
func Gaussian(n, dim int, stream uint64) cloud.Cloud {
	return cloud.Prior{Domain: cloud.Real(dim), Variance: 1}.Sample(n, seed.Of(stream))
}

// Cube is the box [lo, hi]^dim.
func Cube(lo, hi float64, dim int) cloud.Domain { return cloud.Box(cloud.Repeat(lo, hi, dim)...) }

// Slow skips a test under -short.
func Slow(t testing.TB) {
	if testing.Short() {
		t.Skip("slow")
	}
}

// Exhaustive skips a test that takes tens of seconds, unless PAPAL_EXHAUSTIVE is set. A quicker test covers the same kind of game.
func Exhaustive(t testing.TB) {
	if os.Getenv("PAPAL_EXHAUSTIVE") == "" {
		t.Skip("set PAPAL_EXHAUSTIVE=1 to run it")
	}
}

// Number writes a number for a formula.
func Number(v float64) string { return "(" + strconv.FormatFloat(v, 'g', -1, 64) + ")" }
