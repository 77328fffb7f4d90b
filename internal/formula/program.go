package formula

import (
	"github.com/papal-go/papal/core"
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
	op        op
	fn        *function
	dst, a, b register
	variable  int
}

// program computes some nodes for a batch of one player's points against a cloud.
type program struct {
	constants []float64
	code      [stages][]instruction
	registers [stages]int
	sums      []register
	outputs   []register
	dim       int // of the player's points
}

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
	uses := map[*node]int{}
	for _, n := range order {
		uses[n.a]++
		uses[n.b]++
	}
	places := map[*node]register{}
	var free []register // pair registers are reused, to stay in the first-level cache
	for _, n := range order {
		dst := register{stageOf(n), p.registers[stageOf(n)]}
		if dst.stage == ofPair && len(free) > 0 {
			dst, free = free[len(free)-1], free[:len(free)-1]
		} else {
			p.registers[dst.stage]++
		}
		places[n] = dst
		when := dst.stage
		if n.op == opSum || n.op == opSumFinite {
			when, p.sums = stageOf(n.a), append(p.sums, dst)
		}
		if n.op == opConst {
			p.constants = append(p.constants, n.value)
		} else {
			p.code[when] = append(p.code[when], instruction{n.op, n.fn, dst, places[n.a], places[n.b], n.index})
		}
		for _, argument := range []*node{n.a, n.b} {
			uses[argument]--
			if argument != nil && uses[argument] == 0 && places[argument].stage == ofPair {
				free = append(free, places[argument])
			}
		}
	}
	for _, n := range outputs {
		p.outputs = append(p.outputs, places[n])
	}
	return p
}
