package engine

import (
	"github.com/papal-go/papal/internal/base/check"
)

var registry = check.Registry[func() (*Spec, error)]{Kind: "study"}

// Register adds a study to those that the commands know. It is built at each use, so it lists
// the solvers, samplers and games that are registered by then, and remembers nothing of an earlier use.
func Register(name string, build func() (*Spec, error)) error {
	return registry.Add(name, build)
}

// Names lists the studies, in the order that they were added.
func Names() []string { return registry.Names() }

// Lookup is the study of that name.
func Lookup(name string) (*Spec, error) {
	build, err := registry.Lookup(name)
	if err != nil {
		return nil, err
	}
	return build()
}
