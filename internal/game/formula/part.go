package formula

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/space/split"
)

// Part is the terms of a field that depend on one group of a player's variables. A field
// is the sum of its parts, and no two share a variable.
type Part struct {
	// Variables are counted from 0. One part may have none.
	Variables []int

	data *data // nil unless the part is a mean over rows
	circuit
	player            core.Player
	inputs            []int  // where each of the variables is
	fixed, own, pairs []gate // of neither player, of this one, and of both
	ofAtom            []gate // of the opponent, with its variables
	// A term a(x)·b(y) needs only the mean of b. The others are summed atom by atom, at pairRoot.
	ownFactors, otherFactors []int
	pairRoot                 int
	passed                   []int // the opponent's nodes that the pairs read
	steps                    []int // the functions that jump, on whose values cases are split
}

// Parts splits a player's field, as typed.
func (f *Formula) Parts(player core.Player) (parts []*Part) {
	if f.data != nil {
		return f.data.parts(player)
	}
	f.Lock()
	defer f.Unlock()
	for _, members := range groups(f.pieces(f.withTimesLog(f.root), sideOf(player), nil), sideOf(player)) {
		parts = append(parts, f.newPart(members, player))
	}
	return parts
}

func (f *Formula) newPart(members group, player core.Player) *Part {
	one := f.constant(1)
	var mixed []piece
	var ownFactors []*node
	others := map[*node][]piece{}
	for _, p := range members.pieces {
		own, rest := f.factorise(p.body, player, 0)
		if rest != nil && rest.sides == both {
			mixed = append(mixed, p)
			continue
		}
		own = cmp.Or(own, one)
		if others[own] == nil {
			ownFactors = append(ownFactors, own)
		}
		others[own] = append(others[own], piece{p.factor, cmp.Or(rest, one)})
	}
	var otherFactors []*node
	for _, own := range ownFactors {
		otherFactors = append(otherFactors, f.total(others[own]))
	}
	var pairRoot *node
	if mixed != nil {
		pairRoot = f.total(mixed)
	}

	p := &Part{
		circuit: newCircuit(ordered(slices.Concat(ownFactors, otherFactors, []*node{pairRoot})...)),
		player:  player,
	}
	for _, v := range members.variables {
		p.Variables = append(p.Variables, v.index)
		p.inputs = append(p.inputs, p.places[v])
	}
	for i := range ownFactors {
		p.ownFactors = append(p.ownFactors, p.places[ownFactors[i]])
		p.otherFactors = append(p.otherFactors, p.places[otherFactors[i]])
	}
	p.pairRoot = p.places[pairRoot]
	p.fixed, p.own, p.pairs = p.on(0), p.on(sideOf(player)), p.on(both)
	p.wire()
	return p
}

// wire finds what passes from the opponent's stage to the pairs.
func (p *Part) wire() {
	opponent := sideOf(p.player.Opponent())
	for _, g := range p.gates {
		if g.sides == opponent {
			p.ofAtom = append(p.ofAtom, g)
		}
		if g.isStep() && g.sides&sideOf(p.player) != 0 {
			p.steps = append(p.steps, g.dst)
		}
		for _, operand := range [...]int{g.a, g.b, g.c} {
			if g.sides == both && operand >= 0 && p.gates[operand].sides == opponent {
				p.passed = append(p.passed, operand)
			}
		}
	}
	slices.Sort(p.passed)
	p.passed = slices.Compact(p.passed)
}

// PartField is a Part against one strategy of the opponent.
type PartField struct {
	*Part
	moments []enclosure.Interval // the mean of each of otherFactors
	// Atoms that pass the same numbers to the pairs are merged.
	weights []float64
	atoms   []enclosure.Interval // for each atom, the range of each node that is passed
	// roundings bounds the relative error of the weights, as shares of their true total.
	roundings int
}

// Thin is a stand-in for a strategy with at most so many atoms. It is stratified in the variables that the
// part reads, so it loses far less than thinning in all of them would.
func (p *Part) Thin(opponent cloud.Cloud, atoms int) cloud.Cloud {
	if p.pairRoot < 0 || opponent.Len() <= atoms { // without pairs, atoms cost nothing
		return opponent
	}
	if p.data != nil {
		return opponent.Thin(atoms, 1)
	}
	var read split.View
	for _, g := range p.ofAtom {
		if g.op == opVar {
			read = append(read, split.Coordinate(g.index))
		}
	}
	thin := cloud.Cloud{Dim: opponent.Dim}
	for _, i := range read.Of(opponent).Resample(atoms, 1) {
		thin.Points = append(thin.Points, opponent.Point(i)...)
	}
	return thin
}

// Against takes a strategy whose weights sum to 1, up to rounding.
func (p *Part) Against(opponent cloud.Cloud) *PartField {
	if p.data != nil {
		opponent = p.data.withRows(opponent)
	}
	field := &PartField{Part: p, roundings: 2 * opponent.Len()}
	models := enclosure.NewModels(len(p.gates), 0)
	work := enclosure.NewWorkspace(0)
	runAll(p.fixed, models, work)
	sums := make([]*enclosure.Sum, len(p.otherFactors))
	for k := range sums {
		sums[k] = enclosure.NewSum(0)
	}
	places := map[string]int{}
	for j := range opponent.Len() {
		weight := opponent.Weight(j)
		if weight == 0 {
			continue
		}
		for i := range p.ofAtom {
			if g := &p.ofAtom[i]; g.op == opVar {
				models[g.dst].SetRange(enclosure.Point(opponent.Point(j)[g.index]))
			} else {
				g.run(models, work)
			}
		}
		for k, place := range p.otherFactors {
			sums[k].Add(weight, &models[place])
		}
		if p.pairRoot >= 0 {
			field.addAtom(weight, models, places)
		}
	}
	for k, place := range p.otherFactors {
		if p.gates[place].sides != 0 { // a constant is its own mean, with no rounding
			sums[k].Into(&models[place], field.roundings)
		}
		field.moments = append(field.moments, models[place].Range)
	}
	return field
}

func (f *PartField) addAtom(weight float64, models []enclosure.Model, places map[string]int) {
	var key []byte
	for _, place := range f.passed {
		r := models[place].Range
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(r.Lo))
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(r.Hi))
	}
	if twin, seen := places[string(key)]; seen {
		f.weights[twin] += weight
		return
	}
	places[string(key)] = len(f.weights)
	f.weights = append(f.weights, weight)
	for _, place := range f.passed {
		f.atoms = append(f.atoms, models[place].Range)
	}
}

// Coordinates lists the variables of its cells.
func (f *PartField) Coordinates() []int { return f.Variables }

// Nanoseconds is roughly what one cell costs.
func (f *PartField) Nanoseconds() float64 {
	// These are rough nanoseconds for one operation, and for each coefficient of its quadratic model.
	const gateCost, termCost = 20, 2
	dim := len(f.Variables)
	gates := len(f.own) + 2*len(f.moments) + len(f.weights)*(len(f.pairs)+1)
	return float64(gates * (gateCost + termCost*dim*(dim+3)/2))
}
