// Package foreign keeps track of the samplers and solvers that another program runs for us, such as a Python function.
package foreign

import "sync"

var (
	languages sync.Map   // by name
	turn      sync.Mutex // of the other program, which does one thing at a time
)

// Add notes that the sampler or solver with a name is written in another language.
func Add(name, language string) { languages.Store(name, language) }

// Language is "" for one that is written in Go.
func Language(name string) string {
	language, _ := languages.Load(name)
	text, _ := language.(string)
	return text
}

// Reserve waits until no other run needs the other program, so that waiting is not counted in a run's seconds.
// It does nothing for a name of ours.
func Reserve(name string) (release func()) {
	if Language(name) == "" {
		return func() {}
	}
	turn.Lock()
	return turn.Unlock
}
