package presolve

import (
	"maps"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// negligibleMove is a change of a variable that no tolerance of the search would notice.
const negligibleMove = 1e-13

// leastSlope stands for that of a function, where it is flat.
const leastSlope = 1e-3

// functionError is the relative error of a function of rounded arguments.
const functionError = 0x1p-48

// substitution replaces some variables by expressions, all at once.
type substitution map[problems.Var]problems.Expr

func (s substitution) of(v problems.Var) problems.Expr {
	if value, ok := s[v]; ok {
		return value
	}
	return v.Expr()
}

func (s substitution) replaces(v problems.Var) bool {
	_, ok := s[v]
	return ok
}

// assign gives the variables their values at x, all at once.
func (s substitution) assign(x []float64) {
	old := slices.Clone(x)
	for v, value := range s {
		x[v] = value.Eval(old)
	}
}

// substitute applies s to the rows, to the objective and to the way back.
func (r *Reducer) substitute(s substitution, digits int) {
	for k, row := range r.Rows {
		if slices.ContainsFunc(row.Expr.Vars(), s.replaces) {
			r.Rows[k] = r.rowOf(row.Name, s.apply(row.Expr, digits), sides(row))
		}
	}
	r.Objective = s.apply(r.Objective, digits).expr()
	r.extendWayBack(s)
}

// extendWayBack applies s to the way back alone.
func (r *Reducer) extendWayBack(s substitution) {
	for k, e := range r.original {
		if slices.ContainsFunc(e.Vars(), s.replaces) {
			r.original[k] = e.Substitute(s.of)
		}
	}
}

// apply returns e after the substitution, and believes so many digits. With allDigits it also multiplies
// out products whatever their constants: the cancellation is the purpose.
func (s substitution) apply(e problems.Expr, digits int) *sum {
	total := newSum(digits)
	rest := problems.Expr{Constant: e.Constant, Nonlinear: e.Nonlinear}
	for _, t := range e.Linear {
		total.add(total.number(t.Coef), s.of(t.Var))
	}
	for _, t := range e.Quadratic {
		if a, b := s.of(t.I), s.of(t.J); digits == allDigits || a.IsConstant() || b.IsConstant() {
			total.addProduct(t.Coef, a, b)
		} else {
			rest.Quadratic = append(rest.Quadratic, t)
		}
	}
	folded := rest.Substitute(s.of)
	total.add(decimal{nearest: 1}, folded)
	if values := folded.Constant - e.Constant; len(e.Nonlinear) > 0 && values != math.Trunc(values) {
		total.constant.doubt += functionError * math.Abs(values)
	}
	return total
}

// sum is an expression under construction, with its constant and its linear terms in decimals.
type sum struct {
	digits   int
	constant decimal
	linear   map[problems.Var]decimal
	curved   []problems.Expr
}

func newSum(digits int) *sum { return &sum{digits: digits, linear: map[problems.Var]decimal{}} }

func (s *sum) number(x float64) decimal { return meant(x, s.digits) }

// add adds factor * e.
func (s *sum) add(factor decimal, e problems.Expr) {
	if factor == (decimal{}) && e.IsTotal() {
		return
	}
	if e.Constant != 0 {
		s.constant = s.constant.plus(factor.times(computed(e.Constant, s.digits)))
	}
	for _, t := range e.Linear {
		term := factor
		if t.Coef != 1 {
			term = factor.times(s.number(t.Coef))
		}
		if known, ok := s.linear[t.Var]; ok {
			term = term.plus(known)
		}
		s.linear[t.Var] = term
	}
	if !e.IsLinear() {
		s.curved = append(s.curved, problems.Expr{Quadratic: e.Quadratic, Nonlinear: e.Nonlinear}.Scale(factor.nearest))
	}
}

// addProduct adds coef * a * b.
func (s *sum) addProduct(coef float64, a, b problems.Expr) {
	factor, fromA, fromB := s.number(coef), computed(a.Constant, s.digits), computed(b.Constant, s.digits)
	a.Constant, b.Constant = 0, 0
	s.constant = s.constant.plus(factor.times(fromA).times(fromB))
	s.add(factor.times(fromA), b)
	s.add(factor.times(fromB), a)
	if !a.IsConstant() && !b.IsConstant() {
		s.add(factor, a.Times(b))
	}
}

// expr rounds the sum. A coefficient that is all doubt goes: left in, 1e-16 x >= 0 would bound x.
func (s *sum) expr() problems.Expr {
	e := problems.Sum(s.curved...)
	e.Constant = s.constant.nearest
	for _, v := range slices.Sorted(maps.Keys(s.linear)) {
		if c := s.linear[v]; !(math.Abs(c.nearest) < c.doubt) {
			e.Linear = append(e.Linear, problems.LinearTerm{Coef: c.nearest, Var: v})
		}
	}
	return e.Normal()
}

// rowOf returns the row that keeps body within limits, in the reducer's form. It holds at every
// point that meets the decimals from which it was made.
func (r *Reducer) rowOf(name string, body *sum, limits relax.Interval) problems.Row {
	e, constant, least := body.expr(), body.constant, 1.0
	for _, v := range slices.Sorted(maps.Keys(body.linear)) {
		c := body.linear[v]
		if reach := r.Bounds(v).Magnitude(); c.doubt > 4*lastDigits*math.Abs(c.nearest) && !math.IsInf(reach, 1) {
			constant.doubt += c.doubt * reach
		}
	}
	polynomial := problems.Expr{Linear: e.Linear, Quadratic: e.Quadratic}
	eachCoefficient(polynomial, func(coef *float64) { least = min(least, math.Abs(*coef)) })
	for _, t := range e.Nonlinear {
		least = min(least, math.Abs(t.Coef)*leastSlope)
	}
	digits := body.digits
	if len(e.Nonlinear) > 0 {
		digits = sureDigits // The value of a function is never a short decimal.
	}
	e.Constant, limits = 0, shifted(limits, constant, digits, negligibleMove*least)
	return problems.Row{Name: name, Expr: e, Lower: limits.Lo, Upper: limits.Hi}
}

// newRow returns the row that keeps body within the given range, in the reducer's form.
func newRow(name string, body problems.Expr, within relax.Interval) problems.Row {
	within = shifted(within, computed(body.Constant, sureDigits), sureDigits, negligibleMove)
	body.Constant = 0
	return problems.Row{Name: name, Expr: body.Normal(), Lower: within.Lo, Upper: within.Hi}
}
