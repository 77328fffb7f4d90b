package sampler_test

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/testkit"
)

// wrapped hides which sampler it is.
type wrapped struct{ sampler.Sampler }

type declared struct{ sampler.ULA }

func (declared) SeesJumps() bool { return true }

func TestASamplerIsJudgedOnJumpsByWhatItDoes(t *testing.T) {
	sees := map[sampler.Sampler]bool{
		wrapped{sampler.ULA{}}: false, wrapped{sampler.SGLD{}}: false, wrapped{sampler.Clipped{Step: 1}}: false,
		wrapped{sampler.MALA{}}: true, wrapped{sampler.HMC{}}: true, wrapped{sampler.Proximal{}}: true,
		randomWalk{}: true, declared{}: true,
	}
	for _, domain := range []cloud.Domain{cloud.Real(3), testkit.Cube(-1, 1, 1), cloud.Simplex(3, 1), cloud.Sphere(4)} {
		prior := cloud.Prior{Domain: domain, Variance: math.Inf(1)}
		if !domain.Bounded() {
			prior.Variance = 2
		}
		for s, want := range sees {
			if got := sampler.SeesJumps(s, prior); got != want {
				t.Errorf("on %v, %#v sees jumps: %v", domain, s, got)
			}
		}
	}
}
