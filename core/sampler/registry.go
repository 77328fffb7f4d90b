package sampler

import (
	"errors"

	"github.com/papal-go/papal/internal/base/check"
)

var registry = check.Registry[func(step float64) Sampler]{Kind: "sampler"}

func init() {
	check.BuiltIn(
		Register("ula", func(step float64) Sampler { return ULA{Step: step} }),
		Register("mala", func(step float64) Sampler { return MALA{Step: step} }),
		Register("proximal", func(step float64) Sampler { return Proximal{Step: step} }),
		Register("sgld", func(step float64) Sampler { return SGLD{Step: step} }),
		Register("hmc", func(step float64) Sampler { return HMC{Step: step} }),
		Register("chees", func(step float64) Sampler { return ChEES{Step: step} }),
		Register("underdamped", func(step float64) Sampler { return Underdamped{Step: step} }),
		Register("mclmc", func(step float64) Sampler { return MCLMC{Step: step} }),
		Register("mams", func(step float64) Sampler { return MAMS{Step: step} }),
	)
}

// Register gives a sampler a name, and with it a place on the command line, in sweep
// files and in the samplers study. build takes a step size, which is 0 for one that adapts.
func Register(name string, build func(step float64) Sampler) error {
	if build == nil {
		return errors.New("the function that builds the sampler is nil")
	}
	return registry.Add(name, build)
}

// Names lists the registered samplers.
func Names() []string { return registry.Names() }

// New returns a registered sampler with the given step size, or with 0 an adaptive one.
func New(name string, step float64) (Sampler, error) {
	build, err := registry.Lookup(name)
	if err != nil {
		return nil, err
	}
	return build(step), nil
}
