package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages is only a hint, so its failure is ignored.
func adviseHugePages(x []float64) {
	_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&x[0])), 8*len(x)), unix.MADV_HUGEPAGE)
}
