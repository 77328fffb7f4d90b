package parallel

import (
	"sync/atomic"
	"unsafe"
)

// Padding keeps what one core writes off the cache lines that another uses.
type Padding [128]byte

// Counter is a sum that several goroutines add to often. One atomic would pass its cache
// line between the cores at every addition, which costs as much as a block of cheap gradients.
type Counter struct {
	stripes [1 << stripeBits]struct {
		_     Padding
		count atomic.Int64
	}
	_ Padding
}

// stripeBits gives 64 counters, so that two workers seldom share one.
const stripeBits = 6

// Add picks a stripe by the address of the goroutine's stack. Any stripe would be correct.
func (c *Counter) Add(n int64) {
	// A goroutine's stack takes at least 2^11 bytes, so the higher bits of an address tell goroutines apart. The
	// odd multiplier mixes them.
	const smallestStack, scramble = 11, 0x9E3779B97F4A7C15
	stack := uint64(uintptr(unsafe.Pointer(&n))) >> smallestStack
	c.stripes[stack*scramble>>(64-stripeBits)].count.Add(n)
}

// Load is the sum so far.
func (c *Counter) Load() (sum int64) {
	for i := range c.stripes {
		sum += c.stripes[i].count.Load()
	}
	return sum
}
