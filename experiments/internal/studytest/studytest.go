// Package studytest helps the studies' tests to run a few points, and to doctor results until a claim fails.
package studytest

import (
	"testing"

	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/study"
)

// Doctor makes up rows on which every claim holds, and for each claim an edit of them on which it does not.
type Doctor[P, M any] struct {
	Claims func([]study.Row[P, M]) []study.Claim
	Points []P
	Honest func(P) M
	Edits  []func(P, *M)
}

func (d Doctor[P, M]) Rows(edit func(P, *M)) (rows []study.Row[P, M]) {
	for _, p := range d.Points {
		for seed := 1; seed <= 3; seed++ {
			m := d.Honest(p)
			edit(p, &m)
			rows = append(rows, study.Row[P, M]{Params: p, Seed: seed, Status: study.OK, Measured: m})
		}
	}
	return rows
}

func (d Doctor[P, M]) Test(t *testing.T) {
	honest := func() []study.Row[P, M] { return d.Rows(func(P, *M) {}) }
	expect := func(claim study.Claim, verdict string) {
		t.Helper()
		if claim.Verdict() != verdict {
			t.Errorf("want %q of %+v", verdict, claim)
		}
	}
	claims := d.Claims(honest())
	if len(claims) != len(d.Edits) {
		t.Fatalf("%d claims have %d edits", len(claims), len(d.Edits))
	}
	for i, edit := range d.Edits {
		expect(claims[i], "holds")
		expect(d.Claims(d.Rows(edit))[i], "does not hold")
	}
	crashed := honest()
	for i := 1; i < len(crashed); i += 3 {
		crashed[i].Status, crashed[i].Measured = study.Failed, *new(M)
	}
	for _, claim := range d.Claims(crashed) {
		expect(claim, "not established")
	}
}

func ClaimsOf[P, M any](present func([]study.Row[P, M]) study.Presentation) func([]study.Row[P, M]) []study.Claim {
	return func(rows []study.Row[P, M]) []study.Claim { return present(rows).Claims }
}

// Presented runs a study at some points of its grid, on seeds that $PAPAL_SEED_SHIFT moves.
func Presented[P, M any](t *testing.T, s study.Study[P, M], seeds int, points ...P) study.Presentation {
	t.Helper()
	var rows []study.Row[P, M]
	for _, p := range points {
		for k := 1; k <= seeds; k++ {
			measured := testkit.Must(s.Run(t.Context(), p, study.Env{Seed: seed.Of(uint64(k)), Workers: 2}))
			rows = append(rows, study.Row[P, M]{Params: p, Seed: k, Status: study.OK, Measured: measured})
		}
	}
	return s.Present(rows)
}
