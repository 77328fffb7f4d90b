package transport

const none = -1

// vertex is a source, a sink or the root of the simplex method's spanning tree. The
// arc to its parent runs up from a source, and down to a sink.
type vertex struct {
	parent, size          int32 // size counts its subtree
	child, next, previous int32
	flow                  int64
	cost                  float64
}

// tree is a basis. Sources come first, then sinks, then an artificial root.
type tree struct {
	vertices   []vertex
	potentials []float64 // a source's minus a sink's is the cost, on each of the tree's arcs
	sources    int32
	root       int32
	queue      []int32
}

// newTree sends everything through the root, at a price that no real arc reaches.
func newTree(supplies, demands []int64, price float64) *tree {
	n := len(supplies) + len(demands)
	t := &tree{
		vertices:   make([]vertex, n+1),
		potentials: make([]float64, n+1),
		sources:    int32(len(supplies)),
		root:       int32(n),
	}
	t.vertices[n] = vertex{parent: none, child: none, size: int32(n + 1)}
	for v := range t.root {
		t.vertices[v] = (vertex{size: 1, child: none})
		if v < t.sources {
			t.vertices[v].flow = supplies[v]
		} else {
			t.vertices[v].flow, t.vertices[v].cost = demands[v-t.sources], price
		}
		t.link(v, t.root)
	}
	t.refresh()
	return t
}

func (t *tree) link(v, parent int32) {
	first := t.vertices[parent].child
	t.vertices[v].parent = parent
	t.vertices[v].next = first
	t.vertices[v].previous = none
	t.vertices[parent].child = v
	if first != none {
		t.vertices[first].previous = v
	}
}

func (t *tree) unlink(v int32) {
	at := &t.vertices[v]
	if at.previous == none {
		t.vertices[at.parent].child = at.next
	} else {
		t.vertices[at.previous].next = at.next
	}
	if at.next != none {
		t.vertices[at.next].previous = at.previous
	}
}

// subtree lists v and all below it, parents first. It is valid until the next call.
func (t *tree) subtree(v int32) []int32 {
	queue, vertices := append(t.queue[:0], v), t.vertices
	if first := vertices[v].child; first != none {
		queue = append(queue, first)
	}
	for i := 1; i < len(queue); i++ {
		at := &vertices[queue[i]]
		if at.next != none {
			queue = append(queue, at.next)
		}
		if at.child != none {
			queue = append(queue, at.child)
		}
	}
	t.queue = queue
	return queue
}

// refresh recomputes the potentials, which shed their rounding errors.
func (t *tree) refresh() {
	t.potentials[t.root] = 0
	for _, v := range t.subtree(t.root)[1:] {
		if at := t.vertices[v]; v < t.sources {
			t.potentials[v] = t.potentials[at.parent] + at.cost
		} else {
			t.potentials[v] = t.potentials[at.parent] - at.cost
		}
	}
}

// pivot brings an arc of negative reduced cost into the tree.
func (t *tree) pivot(entering arc, reduced float64) {
	vertices := t.vertices
	// Round the cycle, flow falls on the arcs of sources above the arc's tail, and of
	// sinks above its head. Of those that empty first, the last after the apex leaves:
	// that keeps the tree strongly feasible, so ties cannot make the method cycle.
	var tailLeast, headLeast int64 = 1<<63 - 1, 1<<63 - 1
	var tailLeaving, headLeaving int32
	tail, head := entering.source, entering.sink
	for tail != head {
		if vertices[tail].size < vertices[head].size {
			if tail < t.sources && vertices[tail].flow < tailLeast {
				tailLeast, tailLeaving = vertices[tail].flow, tail
			}
			tail = vertices[tail].parent
		} else {
			if head >= t.sources && vertices[head].flow <= headLeast {
				headLeast, headLeaving = vertices[head].flow, head
			}
			head = vertices[head].parent
		}
	}
	apex, amount := tail, min(tailLeast, headLeast)
	leaving := tailLeaving
	inner := entering.source
	outer := entering.sink
	shift := reduced
	if headLeast <= tailLeast {
		leaving = headLeaving
		inner = entering.sink
		outer = entering.source
		shift = -reduced
	}
	if amount > 0 {
		t.push(entering.source, apex, -amount)
		t.push(entering.sink, apex, amount)
	}

	moved := vertices[leaving].size
	for v := vertices[leaving].parent; v != apex; v = vertices[v].parent {
		vertices[v].size -= moved
	}
	for v := outer; v != apex; v = vertices[v].parent {
		vertices[v].size += moved
	}
	t.unlink(leaving)
	side := leaving // only differences matter, so the smaller side's potentials are shifted
	if 2*moved > t.root {
		side, shift = t.root, -shift
	}
	for _, v := range t.subtree(side) {
		t.potentials[v] += shift
	}

	// The cut subtree now hangs from the entering arc, so the path up to its old top turns over.
	above := vertex{flow: amount, cost: entering.cost}
	for v, parent := inner, outer; ; {
		old := vertices[v]
		if v != leaving {
			t.unlink(v)
		}
		t.link(v, parent)
		vertices[v].flow = above.flow
		vertices[v].cost = above.cost
		vertices[v].size = moved - above.size
		if v == leaving {
			return
		}
		v, parent, above = old.parent, v, old
	}
}

// push sends flow up the tree from v to the apex.
func (t *tree) push(v, apex int32, amount int64) {
	for ; v != apex; v = t.vertices[v].parent {
		if v < t.sources {
			t.vertices[v].flow += amount
		} else {
			t.vertices[v].flow -= amount
		}
	}
}
