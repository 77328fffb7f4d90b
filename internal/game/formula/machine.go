package formula

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// machine runs a program. Of points and atoms, the more numerous lie along the
// vector registers, and the others are taken one at a time as scalars.
type machine struct {
	*program
	memory  [stages][]float64
	width   [stages]int // of a register
	length  [stages]int // of its part in use, padded
	weights []float64   // of the tile's atoms, 0 in the padding
	scalars stage       // whose registers are read as scalars, in the loop over pairs
	at      int         // and which element of them
}

// run computes the outputs for each tile of points, and hands them to deliver.
func (p *program) run(points []float64, atoms cloud.Cloud, deliver func(first, count, output int, values []float64)) {
	arena := kernel.Borrow()
	defer arena.Return()
	n, tile := len(points)/p.dim, p.tile
	m := machine{program: p}
	m.width[ofPoint] = padded(min(n, tile))
	m.width[ofAtom] = padded(min(atoms.Len(), tile))
	m.width[ofPair], m.width[afterSums] = max(m.width[ofPoint], m.width[ofAtom]), m.width[ofPoint]
	m.memory[constants] = p.constants
	m.width[constants] = 1
	m.length[constants] = 1
	for s := ofPoint; s < stages; s++ {
		m.memory[s] = arena.Floats(m.width[s] * p.registers[s])
	}
	weights := arena.Floats(m.width[ofAtom])

	for first := 0; first < n; first += tile {
		count := min(tile, n-first)
		m.length[ofPoint], m.length[afterSums] = padded(count), padded(count)
		m.execute(ofPoint, points[first*p.dim:][:count*p.dim], p.dim)
		for _, sum := range p.sums {
			clear(m.read(sum))
		}
		for lo := 0; lo < atoms.Len(); lo += tile {
			hi := min(lo+tile, atoms.Len())
			m.length[ofAtom] = padded(hi - lo)
			m.weights = weights[:m.length[ofAtom]]
			clear(m.weights[hi-lo:])
			if atoms.Weights != nil {
				copy(m.weights, atoms.Weights[lo:hi])
			} else {
				kernel.Fill(m.weights[:hi-lo], atoms.Weight(0))
			}
			m.execute(ofAtom, atoms.Points[lo*atoms.Dim:hi*atoms.Dim], atoms.Dim)
			m.pairs(count, hi-lo)
		}
		m.execute(afterSums, nil, 0)
		for k, output := range p.outputs {
			deliver(first, count, k, m.read(output))
		}
	}
}

// padded rounds up to whole vectors, but leaves a single element a scalar.
func padded(n int) int {
	if n == 1 {
		return 1
	}
	return kernel.Padded(n)
}

func (m *machine) pairs(points, atoms int) {
	if len(m.code[ofPair]) == 0 {
		return
	}
	count := points
	m.scalars, m.length[ofPair] = ofPoint, m.length[ofAtom]
	if points > atoms {
		m.scalars, m.length[ofPair], count = ofAtom, m.length[ofPoint], atoms
	}
	for m.at = 0; m.at < count; m.at++ {
		m.execute(ofPair, nil, 0)
	}
	m.scalars = constants
}

func (m *machine) read(r register) []float64 {
	start := r.index * m.width[r.stage]
	if r.stage == m.scalars && r.stage != constants {
		return m.memory[r.stage][start+m.at:][:1]
	}
	return m.memory[r.stage][start:][:m.length[r.stage]]
}

// execute runs one stage. Its variables come from points.
func (m *machine) execute(s stage, points []float64, dim int) {
	for i := range m.code[s] {
		in := &m.code[s][i]
		switch dst := m.read(in.dst); in.op {
		case opVar:
			gather(dst, points[in.variable:], dim)
		case opOne:
			kernel.Fill(dst, 1)
		case opChoose:
			kernel.Choose(dst, m.read(in.c), m.read(in.a), m.read(in.b))
		case opExact:
			in.fn.onWholes.apply(dst, m.read(in.a), m.read(in.b), m.read(in.c))
		case opCall:
			in.fn.apply(dst, m.read(in.a))
		case opSum, opSumFinite:
			m.accumulate(s, dst, m.read(in.a), in.op == opSumFinite)
		default:
			applyBinary(in.op, dst, m.read(in.a), m.read(in.b))
		}
	}
}

// gather takes every stride-th number, and repeats the last to fill dst.
func gather(dst, src []float64, stride int) {
	n := (len(src) + stride - 1) / stride
	if stride == 1 {
		copy(dst, src)
	} else {
		for j := range dst[:n] {
			dst[j] = src[j*stride]
		}
	}
	kernel.Fill(dst[n:], dst[n-1])
}

func (m *machine) accumulate(s stage, sums, terms []float64, finiteOnly bool) {
	if s == ofPair && m.scalars == ofAtom {
		if weight := m.weights[m.at]; !finiteOnly || kernel.FirstNonFinite(terms) < 0 {
			kernel.Axpy(sums, weight, terms)
		} else {
			for i, term := range terms {
				sums[i] += weight * finite(term)
			}
		}
		return
	}
	total := kernel.Dot(terms, m.weights)
	if finiteOnly && total != finite(total) {
		total = 0
		for j, term := range terms {
			total += m.weights[j] * finite(term)
		}
	}
	if s == ofPair {
		sums[m.at] += total
	} else {
		kernel.Add.Apply(sums, sums, []float64{total})
	}
}

// finite is v, or 0 in place of NaN or an infinity. A derivative that does not
// exist, as of sqrt at 0, counts as 0; a value that does not is left to be reported.
func finite(v float64) float64 {
	if math.Abs(v) <= math.MaxFloat64 {
		return v
	}
	return 0
}
