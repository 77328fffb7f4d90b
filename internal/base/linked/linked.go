// Package linked sorts items into sets that are joined by links, directly or through other items. It is how
// variables that share no term are found to be independent.
package linked

// Sets is a union–find structure. An item that has no link is a set of its own.
type Sets[T comparable] map[T]T

// Link puts two items in one set.
func (s Sets[T]) Link(a, b T) {
	rootA, rootB := s.Root(a), s.Root(b)
	if rootA != rootB {
		s[rootA] = rootB
	}
}

// Root is the same item for all members of a set.
func (s Sets[T]) Root(item T) T {
	parent, linked := s[item]
	if !linked {
		return item
	}
	s[item] = s.Root(parent)
	return s[item]
}
