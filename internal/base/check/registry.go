package check

import (
	"fmt"
	"regexp"
	"slices"
	"sync"
)

// Registry holds things by name, in the order that they were added.
type Registry[T any] struct {
	Kind string // what it holds, for errors

	mu     sync.RWMutex
	names  []string
	things []T
}

var plainName = regexp.MustCompile(`^[a-z0-9][a-z0-9._-]*$`)

// Add refuses a name that is taken, or that would need quoting in a flag or a list.
func (r *Registry[T]) Add(name string, thing T) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !plainName.MatchString(name) {
		return fmt.Errorf("a %s needs a name of lower-case letters, digits and hyphens, not %q", r.Kind, name)
	}
	if slices.Contains(r.names, name) {
		return fmt.Errorf("a %s named %s is already registered", r.Kind, name)
	}
	r.names = append(r.names, name)
	r.things = append(r.things, thing)
	return nil
}

// Names lists the names.
func (r *Registry[T]) Names() []string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return slices.Clone(r.names)
}

// All lists the things.
func (r *Registry[T]) All() []T {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return slices.Clone(r.things)
}

// Lookup finds a thing. Its error lists the valid names.
func (r *Registry[T]) Lookup(name string) (thing T, err error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	place := slices.Index(r.names, name)
	if place < 0 {
		return thing, Unknown(r.Kind, name, r.names)
	}
	return r.things[place], nil
}

// BuiltIn panics on an error in the project's own registrations, which no input can cause.
func BuiltIn(errs ...error) {
	for _, err := range errs {
		if err != nil {
			panic(err)
		}
	}
}
