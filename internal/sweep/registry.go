package sweep

import (
	"fmt"
	"slices"
	"sync"
)

var registry struct {
	sync.Mutex
	specs []*Spec
}

// Register adds a study to those that the commands know.
func Register(spec *Spec) error {
	registry.Lock()
	defer registry.Unlock()
	if slices.ContainsFunc(registry.specs, func(s *Spec) bool { return s.Name == spec.Name }) {
		return fmt.Errorf("a study named %s is already registered", spec.Name)
	}
	registry.specs = append(registry.specs, spec)
	return nil
}

// Registered lists the studies that are not hidden, in the order that they were added.
func Registered() []*Spec {
	registry.Lock()
	defer registry.Unlock()
	return slices.DeleteFunc(slices.Clone(registry.specs), func(s *Spec) bool { return s.Hidden })
}

// Lookup is the study of that name, or nil.
func Lookup(name string) *Spec {
	registry.Lock()
	defer registry.Unlock()
	for _, spec := range registry.specs {
		if spec.Name == name {
			return spec
		}
	}
	return nil
}
