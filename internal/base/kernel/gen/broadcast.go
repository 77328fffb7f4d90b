package main

import (
	"maps"
	"reflect"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func identity(inst instruction) uintptr { return reflect.ValueOf(inst).Pointer() }

// broadcasting has the form of each instruction that reads one element of a constant.
var broadcasting = map[uintptr]instruction{
	identity(build.VMOVUPD):      build.VBROADCASTSD,
	identity(build.VADDPD):       build.VADDPD_BCST,
	identity(build.VSUBPD):       build.VSUBPD_BCST,
	identity(build.VMULPD):       build.VMULPD_BCST,
	identity(build.VMINPD):       build.VMINPD_BCST,
	identity(build.VMAXPD):       build.VMAXPD_BCST,
	identity(build.VANDPD):       build.VANDPD_BCST,
	identity(build.VORPD):        build.VORPD_BCST,
	identity(build.VXORPD):       build.VXORPD_BCST,
	identity(build.VFMADD213PD):  build.VFMADD213PD_BCST,
	identity(build.VFMADD231PD):  build.VFMADD231PD_BCST,
	identity(build.VFNMADD231PD): build.VFNMADD231PD_BCST,
	identity(build.VPADDQ):       build.VPADDQ_BCST,
	identity(build.VADDPS):       build.VADDPS_BCST,
	identity(build.VSUBPS):       build.VSUBPS_BCST,
	identity(build.VMULPS):       build.VMULPS_BCST,
	identity(build.VFMADD213PS):  build.VFMADD213PS_BCST,
	identity(build.VFMADD231PS):  build.VFMADD231PS_BCST,
	identity(build.VPADDD):       build.VPADDD_BCST,
	identity(build.VPSUBD):       build.VPSUBD_BCST,
}

func (w width) emit(inst instruction, operands []operand.Op) {
	source, inMemory := operands[0].(operand.Mem)
	if w.wide() && inMemory && slices.Contains(slices.Collect(maps.Values(constants)), source) {
		inst = broadcasting[identity(inst)]
	}
	inst(operands...)
}
