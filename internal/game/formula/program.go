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
	uses := map[*node]int{}
	for _, n := range order {
		for _, operand := range n.operands() {
			uses[operand]++
		}
	}
	places := map[*node]register{}
	// A register is reused once its last reader has run, to stay in the first-level cache.
	// One that a later stage reads must last.
	var free [stages][]register
	lasting := map[*node]bool{}
	for _, n := range order {
		for _, operand := range n.operands() {
			if operand != nil && stageOf(operand) != runsAt(n) {
				lasting[operand] = true
			}
		}
	}
	for _, n := range outputs {
		lasting[n] = true
	}
	for _, n := range order {
		dst := register{stageOf(n), p.registers[stageOf(n)]}
		if spare := free[dst.stage]; len(spare) > 0 && !n.isSum() {
			dst, free[dst.stage] = spare[len(spare)-1], spare[:len(spare)-1]
		} else {
			p.registers[dst.stage]++
		}
		places[n] = dst
		when := runsAt(n)
		if n.isSum() {
			p.sums = append(p.sums, dst)
		}
		if n.op == opConst {
			p.constants = append(p.constants, n.value)
		} else {
			p.code[when] = append(p.code[when],
				instruction{n.op, n.fn, dst, places[n.a], places[n.b], places[n.c], n.index})
		}
		for _, argument := range n.operands() {
			uses[argument]--
			if argument != nil && uses[argument] == 0 && !lasting[argument] {
				free[when] = append(free[when], places[argument])
			}
		}
	}
	for _, n := range outputs {
		p.outputs = append(p.outputs, places[n])
	}
	registers := 1
	for _, count := range p.registers[ofPoint:] {
		registers += count
	}
	p.tile = min(max(mostRegisterFloats/registers&^(kernel.Lanes-1), kernel.Lanes), largestTile)
	return p
}

func (n *node) isSum() bool { return n.op == opSum || n.op == opSumFinite }
