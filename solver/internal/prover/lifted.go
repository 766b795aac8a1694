package prover

// The LP of a general model has a column for each product. Every one of its rows is a term of the
// format, or a few, so its multipliers are a sum that the checker can form.

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// lifting is what the workers' LPs share.
type lifting struct {
	facts proof.Facts
	// goal is the row that holds the objective to its bound.
	goal     int
	products []product
	columns  map[[2]int32]int
	forms    []*convexForm
	binaries *binaryGraph
	// lines are the rows of the LP that do not depend on the box.
	lines []line
}

// product is a column beyond the variables'. Over and under say which envelopes the rows have use for.
type product struct {
	i, j        int32
	over, under bool
}

// line is a row of the LP: body >= 0 by the term, and body <= width by the reverse, if that is finite.
type line struct {
	body          proof.Polynomial
	width         float64
	term, reverse proof.Term
}

// newLifting describes the LP of some rows, of which the first come in pairs, as the model's sides do.
func newLifting(f proof.Facts, goal, paired int) *lifting {
	l := &lifting{facts: f, goal: goal, columns: map[[2]int32]int{}}
	l.lines = []line{{body: f.Rows[goal], width: math.Inf(1), term: byRow(goal, 1)}}
	for k := range f.Rows {
		l.need(f.Rows[k])
		for _, form := range convexForms(&f, k) {
			l.forms = append(l.forms, form)
			l.need(negated(form.tangent(make([]float64, len(form.vars)))))
		}
		switch last := &l.lines[len(l.lines)-1]; {
		case k == goal || k == paired || len(f.Rows[k]) == 0:
		case k%2 == 1 && k < paired && len(f.Rows[k-1]) > 0:
			last.width, last.reverse = max(0, f.Rows[k-1][0].Coef+f.Rows[k][0].Coef), byRow(k, 1)
		default:
			l.lines = append(l.lines, line{body: f.Rows[k], width: math.Inf(1), term: byRow(k, 1)})
		}
	}
	l.multiplyLines()
	l.binaries = newBinaryGraph(l)
	for _, p := range l.products {
		if p.i == p.j && p.under {
			l.forms = append(l.forms, squareOf(p.i))
		}
	}
	return l
}

// need gives the products of a row their columns.
func (l *lifting) need(row proof.Polynomial) {
	for _, m := range row {
		if m.I == proof.One {
			continue
		}
		k, ok := l.columns[[2]int32{m.I, m.J}]
		if !ok {
			k = len(l.products)
			l.columns[[2]int32{m.I, m.J}], l.products = k, append(l.products, product{i: m.I, j: m.J})
		}
		p := &l.products[k]
		p.over, p.under = p.over || m.Coef > 0, p.under || m.Coef < 0
	}
}

// column returns that of a monomial, or -1.
func (l *lifting) column(m proof.Monomial) int {
	if m.I == proof.One {
		return int(m.J)
	}
	if k, ok := l.columns[[2]int32{m.I, m.J}]; ok {
		return len(l.facts.Box) + k
	}
	return -1
}

// multiplyLines adds the products of linear equations with the variables that already multiply
// all of theirs (RLT).
func (l *lifting) multiplyLines() {
	const mostAdded = 1500
	partners := make([][]int32, len(l.facts.Box))
	for _, p := range l.products {
		if partners[p.i] = append(partners[p.i], p.j); p.i != p.j {
			partners[p.j] = append(partners[p.j], p.i)
		}
	}
	limit := len(l.lines) + mostAdded
	for _, equation := range l.lines {
		if equation.width != 0 || nonlinearVars(equation.body) != nil {
			continue
		}
		shared := make([]int, len(partners))
		for _, m := range equation.body[1:] {
			for _, v := range partners[m.J] {
				shared[v]++
			}
		}
		for v, count := range shared {
			if count == 0 || count < len(equation.body)-1 || !l.facts.Box[v].IsBounded() || len(l.lines) >= limit {
				continue
			}
			// The factor is the bound at the time of use. It differs from this one by a multiple of the equation.
			next := line{term: equation.term, reverse: equation.reverse}
			next.term.B, next.reverse.B = proof.LowerFactor(int32(v)), proof.LowerFactor(int32(v))
			for _, m := range equation.body {
				next.body = append(next.body, proof.Monomial{I: min(m.J, int32(v)), J: max(m.J, int32(v)), Coef: m.Coef})
			}
			l.need(next.body)
			l.need(negated(next.body))
			l.lines = append(l.lines, next)
		}
	}
}

// cut is a row of the LP that holds everywhere.
type cut struct {
	body proof.Polynomial
	idle int
	// A tangent is a convex form about a point.
	form *convexForm
	at   []float64
	// An odd cycle is a sum of terms, apart from some squares of binaries.
	terms   []proof.Term
	squares proof.Polynomial
}

// relaxation is one worker's LP.
type relaxation struct {
	*lifting
	solver  lp.Solver
	program lp.Program
	basis   lp.Basis
	// envelopes are the terms of the rows after the lines, and cuts the rows after those.
	envelopes []proof.Term
	cuts      []cut
	entries   []float64
	touched   []int
}

func newRelaxation(l *lifting) *relaxation {
	return &relaxation{lifting: l, solver: newSolver(len(l.facts.Box) + len(l.products)), entries: make([]float64, len(l.facts.Box)+len(l.products))}
}

// addRow adds 0 <= body <= width.
func (r *relaxation) addRow(body proof.Polynomial, width float64) {
	offset := 0.0
	for _, m := range body {
		if c := r.column(m); m.J == proof.One {
			offset += m.Coef
		} else {
			r.entries[c], r.touched = r.entries[c]+m.Coef, append(r.touched, c)
		}
	}
	for _, c := range r.touched {
		if r.entries[c] != 0 {
			r.program.AddEntry(c, r.entries[c])
		}
		r.entries[c] = 0
	}
	r.touched = r.touched[:0]
	r.program.EndRow(-offset, width-offset)
}

// addEnvelope adds the row (a + s x[i]) * (b + t x[j]) >= 0, or a row without effect if that is too large.
func (r *relaxation) addEnvelope(term proof.Term, p product, a, s, b, t float64) {
	r.envelopes = append(r.envelopes, term)
	if !(math.Abs(a) < 1e9 && math.Abs(b) < 1e9) {
		r.program.EndRow(math.Inf(-1), math.Inf(1))
		return
	}
	r.addRow(proof.Polynomial{constant(a * b), linear(p.i, s*b), linear(p.j, a*t), {I: p.i, J: p.j, Coef: s * t}}, math.Inf(1))
}

func (r *relaxation) addEnvelopes(p product, box []interval.Interval) {
	x, y := box[p.i], box[p.j]
	times := func(a, b proof.Factor) proof.Term { return proof.Term{Weight: 1, A: a, B: b} }
	if p.over {
		r.addEnvelope(times(proof.LowerFactor(p.i), proof.UpperFactor(p.j)), p, -x.Lo, 1, y.Hi, -1)
	}
	if p.over && p.i != p.j {
		r.addEnvelope(times(proof.UpperFactor(p.i), proof.LowerFactor(p.j)), p, x.Hi, -1, -y.Lo, 1)
	}
	switch {
	case !p.under:
	case p.i == p.j && r.facts.Integer[p.i]:
		for _, k := range [...]float64{x.Lo, x.Hi - 1} {
			r.addEnvelope(consecutive(p.i, k), p, -k, 1, -k-1, 1)
		}
	default:
		r.addEnvelope(times(proof.LowerFactor(p.i), proof.LowerFactor(p.j)), p, -x.Lo, 1, -y.Lo, 1)
		r.addEnvelope(times(proof.UpperFactor(p.i), proof.UpperFactor(p.j)), p, x.Hi, -1, y.Hi, -1)
	}
}

func consecutive(v int32, k float64) proof.Term {
	return proof.Term{Kind: proof.Consecutive, Weight: 1, Form: proof.Polynomial{constant(-k), linear(v, 1)}}
}

// solve maximises a polynomial on the box. Unless held is set, it ignores the bound on the objective.
func (r *relaxation) solve(ctx context.Context, box []interval.Interval, goal proof.Polynomial, held bool, iterations int) lp.Solution {
	p := &r.program
	p.Reset()
	for _, x := range box {
		p.AddColumn(0, x.Lo, x.Hi)
	}
	for _, w := range r.products {
		values := box[w.i].Mul(box[w.j])
		if w.i == w.j {
			values = box[w.i].Square()
		}
		if values.Hi > 1e18 {
			values.Hi = math.Inf(1)
		}
		if values.Lo < -1e18 {
			values.Lo = math.Inf(-1)
		}
		p.AddColumn(0, values.Lo, values.Hi)
	}
	for _, m := range goal {
		if m.J != proof.One {
			p.Cost[r.column(m)] -= m.Coef
		}
	}
	for _, l := range r.lines {
		r.addRow(l.body, l.width)
	}
	if !held {
		p.RowLower[0] = math.Inf(-1)
	}
	r.envelopes = r.envelopes[:0]
	for _, w := range r.products {
		r.addEnvelopes(w, box)
	}
	for _, c := range r.cuts {
		r.addRow(c.body, math.Inf(1))
	}
	for len(r.basis.Columns) > 0 && len(r.basis.Rows) < len(p.RowLower) {
		r.basis.Rows = append(r.basis.Rows, lp.Basic)
	}
	solution := r.solver.Solve(ctx, p, r.basis, iterations)
	if solution.Status == lp.Optimal {
		r.basis = lp.Basis{Columns: slices.Clone(solution.Basis.Columns), Rows: slices.Clone(solution.Basis.Rows)}
	}
	return solution
}

// value returns a polynomial at a point of the LP.
func (l *lifting) value(p proof.Polynomial, x []float64) (sum float64) {
	for _, m := range p {
		if m.J == proof.One {
			sum += m.Coef
		} else {
			sum += m.Coef * x[l.column(m)]
		}
	}
	return sum
}

// dropIdleCuts forgets the cuts that have long been slack.
func (r *relaxation) dropIdleCuts() {
	const patience = 8
	first, kept := len(r.lines)+len(r.envelopes), 0
	for k, c := range r.cuts {
		position := r.basis.Rows[first+k]
		if c.idle++; position != lp.Basic {
			c.idle = 0
		}
		if c.idle < patience {
			r.cuts[kept], r.basis.Rows[first+kept] = c, position
			kept++
		}
	}
	r.cuts, r.basis.Rows = r.cuts[:kept], r.basis.Rows[:first+kept]
}

// separate adds the cuts that take off a point of the LP, and reports whether there are any. If not, the
// point's multipliers still fit the LP.
func (r *relaxation) separate(x []float64) bool {
	var cuts []cut
	for _, form := range r.forms {
		at := make([]float64, len(form.vars))
		for i, v := range form.vars {
			at[i] = x[v]
		}
		body := form.tangent(at)
		if r.value(body, x) < -1e-10*(1+body[0].Coef) && body[0].Coef < 1e18 {
			cuts = append(cuts, cut{form: form, at: at, body: body})
		}
	}
	cuts = append(cuts, r.binaries.violated(x)...)
	if len(cuts) > 0 {
		r.dropIdleCuts()
		r.cuts = append(r.cuts, cuts...)
	}
	return len(cuts) > 0
}

// terms returns the sum that the multipliers of the last LP stand for.
func (r *relaxation) terms(duals []float64, box []interval.Interval) (terms []proof.Term) {
	add := func(t proof.Term, weight float64) {
		if t.Weight = weight; weight > 0 {
			terms = append(terms, t)
		}
	}
	for k, l := range r.lines {
		term, y := l.term, duals[k]
		if y < 0 && l.width < math.Inf(1) {
			term = l.reverse
		} else if y <= 0 || math.IsInf(r.program.RowLower[k], -1) {
			continue
		}
		add(term, math.Abs(y))
		if term.B != 0 { // The LP has the equation times the variable, the term times its excess over a bound.
			rest := y * box[(term.B-2)/3].Lo
			add(proof.Term{A: l.term.A}, rest)
			add(proof.Term{A: l.reverse.A}, -rest)
		}
	}
	for k, t := range r.envelopes {
		if row := len(r.lines) + k; !math.IsInf(r.program.RowLower[row], -1) {
			add(t, duals[row])
		}
	}
	return r.appendCuts(terms, duals[len(r.lines)+len(r.envelopes):], box)
}

// appendCuts merges the tangents of each form into the one at their mean, which is stronger than their sum.
func (r *relaxation) appendCuts(terms []proof.Term, duals []float64, box []interval.Interval) []proof.Term {
	duals = slices.Clone(duals)
	for k, y := range duals {
		if !(y > 0) {
			continue
		}
		form := r.cuts[k].form
		if form == nil {
			terms = appendCycle(terms, r.cuts[k], y, box)
			continue
		}
		mean, total := make([]float64, len(form.vars)), 0.0
		for j := k; j < len(duals); j++ {
			if r.cuts[j].form == form && duals[j] > 0 {
				total += duals[j]
				for i, at := range r.cuts[j].at {
					mean[i] += (at - mean[i]) * duals[j] / total
				}
				duals[j] = 0
			}
		}
		terms = form.appendTerms(terms, total, mean)
	}
	return terms
}

// fallback is the dense back end, with CLP for the programs on which that fails.
type fallback struct{ first, second lp.Solver }

func newSolver(columns int) lp.Solver {
	const mostDense = 200
	if columns > mostDense {
		return lp.NewCLP()
	}
	return fallback{lp.NewDense(), lp.NewCLP()}
}

func (f fallback) Solve(ctx context.Context, p *lp.Program, start lp.Basis, iterations int) lp.Solution {
	limit := min(iterations, 200+4*len(p.Cost))
	if s := f.first.Solve(ctx, p, start, limit); s.Status != lp.Failed && (s.Status != lp.Stopped || limit == iterations) {
		return s
	}
	return f.second.Solve(ctx, p, start, iterations)
}

func (f fallback) Close() {
	f.first.Close()
	f.second.Close()
}
