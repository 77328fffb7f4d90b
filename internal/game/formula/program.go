package formula

import (
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
)

// stage is when a register is computed.
type stage uint8

const (
	constants stage = iota
	ofPoint         // once for each of the player's points
	ofAtom          // once for each of the opponent's atoms
	ofPair          // for every pair
	afterSums       // once for each point, when all atoms have been seen
	stages
)

// register is a tile of values, or for a constant one value.
type register struct {
	stage stage
	index int
}

type instruction struct {
	op           op
	fn           *function
	dst, a, b, c register
	variable     int
}

// program computes some nodes for a batch of one player's points against a cloud.
type program struct {
	constants []float64
	code      [stages][]instruction
	registers [stages]int
	sums      []register
	outputs   []register
	dim       int // of the player's points
	tile      int // how many points, and how many atoms, are held in registers at once
}

const (
	largestTile        = 512     // a few such registers fit the first-level cache
	mostRegisterFloats = 1 << 21 // a long formula gets smaller tiles, to stay near 16 MB
)

func compile(player core.Player, dim int, outputs ...*node) *program {
	p, order := &program{dim: dim}, ordered(outputs...)
	stageOf := func(n *node) stage {
		switch {
		case n.op == opConst:
			return constants
		case n.late:
			return afterSums
		case n.sides == both:
			return ofPair
		case n.sides == sideOf(player):
			return ofPoint
		}
		return ofAtom
	}
	runsAt := func(n *node) stage {
		if n.isSum() {
			return stageOf(n.a)
		}
		return stageOf(n)
	}
	// A register is reused once its last reader has run, to stay in the first-level cache.
	// One that a later stage reads must last.
	var free [stages][]register
	lastID := 0
	for _, n := range outputs {
		lastID = max(lastID, n.id)
	}
	uses, places, lasting := make([]int32, lastID+1), make([]register, lastID+1), make([]bool, lastID+1) // by id
	placeOf := func(n *node) register {
		if n == nil {
			return register{}
		}
		return places[n.id]
	}
	for _, n := range order {
		for _, operand := range n.operands() {
			if operand != nil {
				uses[operand.id]++
				lasting[operand.id] = lasting[operand.id] || stageOf(operand) != runsAt(n)
			}
		}
	}
	for _, n := range outputs {
		lasting[n.id] = true
	}
	for _, n := range order {
		dst := register{stageOf(n), p.registers[stageOf(n)]}
		if spare := free[dst.stage]; len(spare) > 0 && !n.isSum() {
			dst, free[dst.stage] = spare[len(spare)-1], spare[:len(spare)-1]
		} else {
			p.registers[dst.stage]++
		}
		places[n.id] = dst
		when := runsAt(n)
		if n.isSum() {
			p.sums = append(p.sums, dst)
		}
		if n.op == opConst {
			p.constants = append(p.constants, n.value)
		} else {
			p.code[when] = append(p.code[when],
				instruction{n.op, n.fn, dst, placeOf(n.a), placeOf(n.b), placeOf(n.c), n.index})
		}
		for _, argument := range n.operands() {
			if argument == nil {
				continue
			}
			uses[argument.id]--
			if uses[argument.id] == 0 && !lasting[argument.id] {
				free[when] = append(free[when], places[argument.id])
			}
		}
	}
	for _, n := range outputs {
		p.outputs = append(p.outputs, places[n.id])
	}
	registers := 1
	for _, count := range p.registers[ofPoint:] {
		registers += count
	}
	p.tile = min(max(mostRegisterFloats/registers&^(kernel.Lanes-1), kernel.Lanes), largestTile)
	return p
}

func (n *node) isSum() bool { return n.op == opSum || n.op == opSumFinite }
