package formula

// summand is an operand in which a node is linear. The node takes it as it is (opAdd), negated (opSub), times a weight (opMul) or
// over one (opDiv).
type summand struct {
	body   *node
	op     op
	weight *node
}

// summands splits a node one level down: a sum or a difference into its two operands, and a product or a quotient into the one that
// is no weight. It is nil for any other node. The caller says what counts as a weight.
func (n *node) summands(isWeight func(*node) bool) []summand {
	switch {
	case n.op == opAdd || n.op == opSub:
		return []summand{{n.a, opAdd, nil}, {n.b, n.op, nil}}
	case n.op == opMul && isWeight(n.a):
		return []summand{{n.b, opMul, n.a}}
	case (n.op == opMul || n.op == opDiv) && isWeight(n.b):
		return []summand{{n.a, n.op, n.b}}
	}
	return nil
}

func isConstant(n *node) bool { return n.op == opConst }

// scaled is the body's factor where the node has the given one. The weight must be a constant.
func (s summand) scaled(factor float64) float64 {
	switch s.op {
	case opSub:
		return -factor
	case opMul:
		return factor * s.weight.value
	case opDiv:
		return factor / s.weight.value
	}
	return factor
}

// factor is scaled for any weight. combine multiplies or divides two nodes.
func (g *graph) factor(s summand, factor *node, combine func(op op, a, b *node) *node) *node {
	switch s.op {
	case opAdd:
		return factor
	case opSub:
		return combine(opMul, g.constant(-1), factor)
	}
	return combine(s.op, factor, s.weight)
}
