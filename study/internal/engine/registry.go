package engine

import (
	"sync"

	"github.com/papal-go/papal/internal/base/check"
)

var registry = check.Registry[func() (*Spec, error)]{Kind: "study"}

// Register adds a study to those that the commands know. It is built at its first use,
// by when a program has registered the solvers, samplers and games that it lists.
func Register(name string, build func() (*Spec, error)) error {
	return registry.Add(name, sync.OnceValues(build))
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
