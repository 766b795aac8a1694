package dag

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
)

// Lift returns the graph of m, whose objective is taken to be minimised.
func Lift(m *problems.Model) *Graph {
	b := builder{
		Graph:  &Graph{Vars: len(m.Vars), products: map[[2]ID]ID{}},
		model:  m,
		sums:   map[string]ID{},
		curves: map[application]ID{},
		budget: factorBudget,
	}
	for _, v := range m.Vars {
		b.add(Node{Kind: Variable, Integer: v.Type == problems.Integer})
		b.unit = append(b.unit, v.Lower >= 0 && v.Upper <= 1)
	}
	for _, row := range m.Rows {
		sides := interval.Interval{Lo: row.Lower, Hi: row.Upper}
		push := cmp.Or(PressedInto(sides, interval.Entire()), Below) // a free row counts as pressed down
		node := b.sumOf(b.lift(row.Expr.Normal(), push))
		b.Rows = append(b.Rows, Row{Node: node, Sides: sides})
	}
	b.Objective = b.sumOf(b.lift(m.Objective.Normal(), Below))
	b.findConvexity()
	return b.Graph
}

type builder struct {
	*Graph
	model   *problems.Model
	sums    map[string]ID
	curves  map[application]ID
	ranges  []interval.Interval // of the first nodes, as far as they have been asked for
	nonzero map[ID]bool         // made on first use
	place
	hasPoles bool // some denominator may be 0
	budget   int  // operations left for finding further forms
}

type application struct {
	f   curve.Func
	arg ID
}

// twin is one expression, written once for propagation and once for linear programs.
type twin struct{ tight, relaxed Form }

func (t *twin) add(coef float64, node ID) {
	t.tight.add(coef, node)
	t.relaxed.add(coef, node)
}

func (f *Form) add(coef float64, node ID) { f.Terms = append(f.Terms, Term{Coef: coef, Node: node}) }

func (f *Form) addForm(other Form) {
	f.Terms = append(f.Terms, other.Terms...)
	f.Constant = f.Constant.Add(other.Constant)
	f.Noise = append(f.Noise, other.Noise...)
}

// normal sorts the terms and adds up like ones, as [problems.Expr.Normal] does.
func (f *Form) normal() {
	slices.SortStableFunc(f.Terms, func(a, b Term) int { return cmp.Compare(a.Node, b.Node) })
	merged := f.Terms[:0]
	for _, t := range f.Terms {
		if last := len(merged) - 1; last >= 0 && merged[last].Node == t.Node {
			merged[last].Coef += t.Coef
		} else {
			merged = append(merged, t)
		}
	}
	f.Terms = slices.DeleteFunc(merged, func(t Term) bool { return t.Coef == 0 })
}

// affords takes cost from the budget, if it is there.
func (b *builder) affords(cost int) bool {
	if cost > b.budget {
		return false
	}
	b.budget -= cost
	return true
}

func (b *builder) add(n Node) ID {
	if len(b.Nodes) == cap(b.Nodes) {
		b.Nodes = slices.Grow(b.Nodes, len(b.Nodes)) // append would copy large graphs far more often
	}
	b.Nodes = append(b.Nodes, n)
	return ID(len(b.Nodes) - 1)
}

// lift writes e, which is in normal form and is pressed toward the given sides, as a sum of nodes.
func (b *builder) lift(e problems.Expr, push Sides) twin {
	t := twin{tight: Form{Constant: interval.Point(e.Constant)}, relaxed: Form{Constant: interval.Point(e.Constant)}}
	pieces, rest := connectedPieces(e)
	for _, term := range rest {
		t.add(term.Coef, ID(term.Var))
	}
	for _, p := range pieces {
		b.addPiece(&t, p, push)
	}
	for _, term := range e.Nonlinear {
		t.add(b.nonlinear(term))
	}
	t.tight.normal()
	t.relaxed.normal()
	return t
}

// nonlinear returns a term as a multiple of a node.
func (b *builder) nonlinear(t problems.NonlinearTerm) (float64, ID) {
	defer func(outside place) { b.place = outside }(b.place)
	b.timesZero = b.timesZero || t.Coef == 0
	switch t.Op {
	case problems.OpMul:
		coef, left, right := b.factors(t.Coef, t.Args[0], t.Args[1])
		return coef, b.cancelled(b.multiply(left, right))
	case problems.OpDiv:
		coef, q := b.quotient(t.Coef, t.Args[0], b.node(t.Args[1]))
		return coef, b.cancelled(q)
	case problems.OpPower:
		// As the stand-in for log(0) falls, this tends to 0 ^ exponent.
		base, exponent := b.node(t.Args[0]), b.node(t.Args[1])
		if b.rangeOf(base) == interval.Point(0) && b.rangeOf(exponent).Lo > 0 {
			return t.Coef, base
		}
		b.timesZero = true
		return t.Coef, b.apply(curve.Exp, b.multiply(exponent, b.applyHere(curve.Log, base)))
	default:
		b.inLog = b.inLog || b.timesZero && t.Op == problems.OpLog
		return t.Coef, b.applyHere(curve.Of(t.Curve()), b.node(t.Args[0]))
	}
}

// factors returns coef * x * y as a multiple of two nodes. The first, a polynomial if either is, may
// be multiplied by 0, and so may the second unless the range of the first says otherwise.
func (b *builder) factors(coef float64, x, y problems.Expr) (_ float64, first, second ID) {
	defer func(outside place) { b.place = outside }(b.place)
	if len(x.Nonlinear) > 0 && len(y.Nonlinear) == 0 {
		x, y = y, x
	}
	cancelled := b.timesZero
	b.timesZero = true
	coef, first = b.factor(coef, x)
	b.timesZero = cancelled || len(y.Nonlinear) > 0 && b.rangeOf(first).Contains(0)
	coef, second = b.factor(coef, y)
	return coef, first, second
}

// nodeOf returns the node of a sum that has a single form.
func (b *builder) nodeOf(f Form) ID {
	f.normal()
	if only, ok := f.single(); ok && only.Coef == 1 {
		return only.Node
	}
	return b.sum([]Form{f}, []Form{f})
}

// isExact reports whether f has no part that rounding left over.
func (f Form) isExact() bool { return len(f.Noise) == 0 && f.Constant.Width() == 0 }

// node returns the node whose value is e.
func (b *builder) node(e problems.Expr) ID {
	t := b.lift(e, BothSides)
	if only, ok := t.tight.single(); ok && only.Coef == 1 {
		return only.Node
	}
	return b.sumOf(t)
}

// factor returns coef * e as a multiple of a node.
func (b *builder) factor(coef float64, e problems.Expr) (float64, ID) {
	t := b.lift(e, BothSides)
	if only, ok := t.tight.single(); ok && isExactProduct(coef, only.Coef) {
		return coef * only.Coef, only.Node
	}
	return coef, b.sumOf(t)
}

func isExactProduct(a, b float64) bool { return interval.Point(a).Scale(b).Width() == 0 }

// single returns the term of a form that has nothing else.
func (f *Form) single() (Term, bool) {
	if len(f.Terms) != 1 || f.Constant != interval.Point(0) || len(f.Noise) > 0 {
		return Term{}, false
	}
	return f.Terms[0], true
}

// quotient lifts coef * numerator / denominator to a product with a reciprocal. The implied
// row "quotient * denominator = numerator" stays useful where the reciprocal is huge.
func (b *builder) quotient(coef float64, numerator problems.Expr, denominator ID) (float64, ID) {
	reciprocal := b.applyHere(curve.Power(-1), denominator)
	if numerator.IsConstant() && isExactProduct(coef, numerator.Constant) {
		return coef * numerator.Constant, reciprocal
	}
	coef, top := b.factor(coef, numerator)
	known := len(b.Nodes)
	q := b.product(top, reciprocal)
	if int(q) >= known {
		b.limitShare(q, top, denominator)
	}
	if int(q) >= known && b.Nodes[q].Kind == Product && !numerator.IsConstant() && b.Nodes[reciprocal].F == curve.Power(-1) {
		b.imply(b.product(q, denominator), top)
		b.divideOut(q, top, denominator, reciprocal)
	}
	return coef, q
}

// divideOut relates a quotient q = (k u + a) / (u + c) to its reciprocal: q = k + (a - k c) / (u + c).
// That is concave or convex, which the product does not show. It needs the numbers to be exact.
func (b *builder) divideOut(q, numerator, denominator, reciprocal ID) {
	top, bottom := b.formOf(numerator), b.formOf(denominator)
	if len(top.Terms) == 0 || len(top.Terms) != len(bottom.Terms) || len(top.Noise)+len(bottom.Noise) > 0 {
		return
	}
	k := top.Terms[0].Coef / bottom.Terms[0].Coef
	multiple := func(s, t Term) bool {
		return s.Node == t.Node && interval.Point(t.Coef).Scale(k) == interval.Point(s.Coef)
	}
	if rest := top.Constant.Sub(bottom.Constant.Scale(k)); rest.Width() == 0 && slices.EqualFunc(top.Terms, bottom.Terms, multiple) {
		b.implyZero(Form{Constant: interval.Point(k), Terms: []Term{{Coef: rest.Lo, Node: reciprocal}, {Coef: -1, Node: q}}})
	}
}

// formOf returns a node as a sum.
func (b *builder) formOf(id ID) Form {
	if n := &b.Nodes[id]; n.Kind == Sum {
		return n.Relaxed[0]
	}
	return Form{Terms: []Term{{Coef: 1, Node: id}}}
}

// imply adds the row x = y, which holds wherever the model is defined.
func (b *builder) imply(x, y ID) { b.implyZero(Form{Terms: []Term{{1, x}, {-1, y}}}) }

func (b *builder) implyZero(identity Form) { b.implyWithin(identity, interval.Point(0)) }

func (b *builder) implyWithin(f Form, sides interval.Interval) {
	f.normal()
	b.Rows = append(b.Rows, Row{Node: b.sum([]Form{f}, []Form{f}), Sides: sides, Implied: true})
}

// product returns the node of x * y, as a function of one variable where it is one.
func (b *builder) product(x, y ID) ID {
	x, y = min(x, y), max(x, y)
	if id, ok := b.ProductOf(x, y); ok {
		return id
	}
	baseX, p := b.asPower(x)
	baseY, q := b.asPower(y)
	var id ID
	switch {
	case baseX == baseY && isExactSum(p, q):
		id = b.apply(curve.Power(p+q), baseX)
	case b.Nodes[y].F.Open() == curve.Log && b.Nodes[y].A == x:
		id = b.apply(curve.XLogX, x)
	default:
		id = b.add(Node{Kind: Product, A: x, B: y, Integer: b.Nodes[x].Integer && b.Nodes[y].Integer})
	}
	b.products[[2]ID{x, y}] = id
	return id
}

func (b *builder) asPower(id ID) (base ID, exponent float64) {
	if isPower, p := exponentOf(b.Nodes[id].F); isPower {
		return b.Nodes[id].A, p
	}
	return id, 1
}

// apply returns the node of f(arg).
func (b *builder) apply(f curve.Func, arg ID) ID {
	if isPower, p := exponentOf(f); isPower && (p == 1 || p > 0 && b.IsBinary(arg)) {
		return arg
	}
	id, ok := b.curves[application{f, arg}]
	if !ok {
		id = b.add(Node{Kind: Curve, F: f, A: arg, Integer: f.Traits().Whole && b.Nodes[arg].Integer})
		b.curves[application{f, arg}] = id
		if f == curve.Square {
			b.products[[2]ID{arg, arg}] = id
		}
	}
	return id
}

// sumOf returns the node of an expression, with its factored form if it has one.
func (b *builder) sumOf(t twin) ID {
	forms := []Form{t.tight}
	if terms := t.relaxed.Terms; len(terms) > 1 && int(terms[len(terms)-1].Node) >= b.Vars && b.affords(len(terms)*termCost) {
		if f, ok := b.factored(t.relaxed, 0); ok {
			forms = append(forms, f)
		}
	}
	return b.sum(forms, []Form{t.relaxed})
}

// sum returns the node that equals each of the given forms, which are in normal form.
func (b *builder) sum(forms, relaxed []Form) ID {
	var key []byte
	for _, f := range slices.Concat(forms, relaxed) {
		key = f.appendKey(key)
	}
	id, ok := b.sums[string(key)]
	if !ok {
		id = b.add(Node{Kind: Sum, Forms: forms, Relaxed: relaxed, Integer: slices.ContainsFunc(forms, b.isIntegral)})
		b.sums[string(key)] = id
	}
	return id
}

func (f *Form) appendKey(key []byte) []byte {
	put := func(id ID, values ...float64) {
		key = binary.LittleEndian.AppendUint32(key, uint32(id))
		for _, x := range values {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
		}
	}
	put(ID(len(f.Terms)), float64(len(f.Noise)), f.Constant.Lo, f.Constant.Hi)
	for _, t := range f.Terms {
		put(t.Node, t.Coef)
	}
	for _, n := range f.Noise {
		put(n.Var, n.Coef.Lo, n.Coef.Hi)
	}
	return key
}

func (b *builder) isIntegral(f Form) bool {
	fractional := func(t Term) bool { return !b.Nodes[t.Node].Integer || !isWhole(t.Coef) }
	return f.isExact() && isWhole(f.Constant.Lo) && !slices.ContainsFunc(f.Terms, fractional)
}
