// Package seed gives tests their seeds. $PAPAL_SEED_SHIFT moves them all, to show that
// no test passes by luck. It imports nothing of the project, so any test can use it.
package seed

import (
	"flag"
	"os"
	"strconv"
)

// stride keeps the seeds of one shift apart from those of the next.
const stride = 1_000_003

// Of is seed n, shifted.
func Of(n uint64) uint64 {
	shift, _ := strconv.ParseUint(os.Getenv("PAPAL_SEED_SHIFT"), 10, 32)
	return n + stride*shift
}

// Properties makes rapid's property tests repeatable, unless -rapid.seed was given.
func Properties() {
	if given := flag.Lookup("rapid.seed"); given.Value.String() == "0" {
		_ = given.Value.Set(strconv.FormatUint(Of(1), 10))
	}
}
