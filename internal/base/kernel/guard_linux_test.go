package kernel

import (
	"os"
	"runtime/debug"
	"testing"
	"unsafe"

	"github.com/papal-go/papal/internal/testkit/seed"
	"golang.org/x/sys/unix"
)

// fenced hands out slices that touch a page which cannot be read or written.
type fenced struct {
	t       *testing.T
	atStart bool // the slices begin at such a page; otherwise they end at one
	maps    [][]byte
}

func (f *fenced) floats(n int) []float64 {
	page := os.Getpagesize()
	size := (8*n + page) / page * page
	memory, err := unix.Mmap(-1, 0, size+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err == nil {
		err = unix.Mprotect(memory[page:page+size], unix.PROT_READ|unix.PROT_WRITE)
	}
	if err != nil {
		f.t.Fatal(err)
	}
	f.maps = append(f.maps, memory)
	all := unsafe.Slice((*float64)(unsafe.Pointer(&memory[page])), size/8)
	x := all[len(all)-n:]
	if f.atStart {
		x = all[:n:n]
	}
	copy(x, randomSlice(Key(seed.Of(1)).Rand(), n))
	return x
}

func (f *fenced) release() {
	for _, memory := range f.maps {
		_ = unix.Munmap(memory)
	}
	f.maps = nil
}

// Guard cells show a stray write. This also shows a stray read, which crashes only now and then in use.
func TestNoRoutineReachesPastItsSlices(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		debug.SetPanicOnFault(true)
		for _, n := range []int{1, 2, 7, 31, 32, 33, 63, 64, 65, 96, 127, 128, 160, 257, 1024, 1025, 2080} {
			for _, atStart := range []bool{false, true} {
				f := &fenced{t: t, atStart: atStart}
				dst, x, y, one := f.floats(n), f.floats(n), f.floats(n), f.floats(1)
				for op := Add; op <= Max; op++ {
					op.Apply(dst, x, y)
					op.Apply(dst, one, y)
					op.Apply(dst, x, one)
				}
				for function := range functions {
					Function(function).Apply(dst, x)
				}
				Choose(dst, x, y, one)
				Choose(dst, x, one, y)
				Axpby(dst, 2, x, 3, y)
				Dot(x, y)
				Bounds(x)
				Normal(dst, 1)
				Langevin(dst, x, -0.5, 1, 1)
				LangevinSteps(dst, x, 0.9, -0.1, 1, 3, 1)
				for dim := 1; dim <= 5; dim++ {
					RowDots(dst, f.floats(n*dim), f.floats(n*dim))
					few := 1 + n%40
					GaussianField(1, Dense(f.floats(few*dim), few, dim), f.floats(few), f.floats(n*dim), dst, f.floats(n*dim))
					GaussianField(1, Dense(f.floats(n*dim), n, dim), x, f.floats(few*dim), f.floats(few), f.floats(few*dim))
					MulAdd(Dense(f.floats(few*n), few, n), Dense(f.floats(few*dim), few, dim), Dense(f.floats(dim*n), dim, n))
					MulAdd(Dense(f.floats(n*few), n, few), Dense(f.floats(n*dim), dim, n).T(), Dense(f.floats(dim*few), few, dim).T())
				}
				f.release()
			}
		}
	})
}
