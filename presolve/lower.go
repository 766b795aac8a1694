package presolve

// Lowering writes a model's disjunctions with binaries and rows, before any reduction sees it.
// Each becomes implications "if this binary has that value, then e <= 0". Where the model's own
// rows bound e by M, that is the row e <= M (1 - on). Otherwise no M is made up: the implication
// is e <= s with s >= 0 and on * s <= 0, which the tree settles by branching on the binary.

import (
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax"
)

// maxBigM is the largest M that is used. Adding a larger one to a side would round that by more
// than a solution may miss it.
const maxBigM = 1e6

// maxUnary is the most binaries that one set of type 2 gets.
const maxUnary = 16

// lowering adds to a reducer, after the user's variables and rows.
type lowering struct {
	extension
	// bounded knows the bounds that the rows imply.
	bounded Reducer
	// totals holds for a variable the rows that bound a plain sum with it.
	totals map[problems.Var][]problems.Row
}

// lower leaves r without disjunctions.
func (r *Reducer) lower() {
	if !r.HasDisjunctions() {
		return
	}
	m, l := r.Model, &lowering{extension: extension{Reducer: r}}
	r.Sets, r.Indicators, r.Semis = nil, nil, nil
	l.survey()
	for _, s := range m.Sets {
		switch {
		case len(s.Vars) <= s.Type:
		case s.Type == 1 && len(s.Vars) > 2:
			l.chooseMember(s)
		default:
			l.chooseWindow(s)
		}
	}
	for _, i := range m.Indicators {
		rows := len(l.Rows)
		if l.confine(i.Name, literal(i.If, !i.Negated), i.Expr, sides(i.Row)); len(l.Rows) == rows && len(i.Expr.Nonlinear) > 0 {
			l.addRow(i.Name, i.Expr, entire()) // for the domain of its functions
		}
	}
	for _, s := range m.Semis {
		name, used := "semi("+m.Vars[s.Var].Name+")", relax.Interval{Lo: s.Lower, Hi: s.Upper}
		on := l.binary(name, func(x []float64) float64 {
			return bit(math.Abs(x[s.Var]-used.Clamp(x[s.Var])) < math.Abs(x[s.Var]), x[s.Var])
		})
		l.confine(name, literal(on, true), s.Var.Expr(), used)
		l.vanish(name, literal(on, false), []problems.Var{s.Var})
	}
	r.moves = append(r.moves, l.fill)
}

func (l *lowering) survey() {
	l.totals, l.bounded.Vars = map[problems.Var][]problems.Row{}, slices.Clone(l.Vars)
	if box, feasible := relax.ImpliedBounds(&l.Model); feasible {
		for k, implied := range box {
			l.bounded.Narrow(problems.Var(k), implied)
		}
	}
	for _, row := range l.Rows {
		if row.Expr.IsLinear() && !slices.ContainsFunc(row.Expr.Linear, func(t problems.LinearTerm) bool {
			return t.Coef != row.Expr.Linear[0].Coef || l.Vars[t.Var].Lower < 0
		}) {
			for _, t := range row.Expr.Linear {
				l.totals[t.Var] = append(l.totals[t.Var], row)
			}
		}
	}
}

// chooseMember gives each member of a set of type 1 a binary that lets it be nonzero. That keeps
// the symmetry among the members. A binary member is its own.
func (l *lowering) chooseMember(s problems.SOS) {
	var choices []problems.Var
	for k, v := range s.Vars {
		choice := v
		if !l.Vars[v].IsBinary() {
			choice = l.binary("sos("+l.Vars[v].Name+")", func(x []float64) float64 {
				first, outside := s.Window(x)
				return bit(first == k, outside)
			})
			l.vanish(s.Name, literal(choice, false), []problems.Var{v})
		}
		choices = append(choices, choice)
	}
	l.atMost(s.Name, problems.Sum(choices...), problems.Const(1))
}

// chooseWindow gives the windows of a set codes, with a binary for each bit. A bit's value rules out
// the members none of whose windows have it. A member is in two windows at most, whose codes differ
// in one bit, so it survives those two codes only. A short set gets a unary code, in which each bit
// cuts the set in two; a long one gets a Gray code (Vielma and Nemhauser, 2011), which is far smaller.
func (l *lowering) chooseWindow(s problems.SOS) {
	last := len(s.Vars) - s.Type
	places, code := last, func(window int) int { return 1<<window - 1 }
	if last > maxUnary {
		places, code = bits.Len(uint(last)), func(window int) int { return window ^ window>>1 }
	}
	for place := range places {
		isSet := func(window int) bool { return code(window)>>place&1 == 1 }
		digit := l.binary("sos("+l.Vars[s.Vars[0]].Name+")", func(x []float64) float64 {
			first, outside := s.Window(x)
			return bit(isSet(first), outside)
		})
		for _, value := range [...]bool{false, true} {
			var ruledOut []problems.Var
			for k, v := range s.Vars {
				if isSet(max(k+1-s.Type, 0)) != value && isSet(min(k, last)) != value {
					ruledOut = append(ruledOut, v)
				}
			}
			l.vanish(s.Name, literal(digit, value), ruledOut)
		}
	}
}

// vanish makes variables 0 where on is 1. Those that share a row such as the weights' sum of a
// piecewise-linear function vanish as a sum, which is the tighter.
func (l *lowering) vanish(name string, on problems.Expr, vars []problems.Var) {
	if len(vars) > 1 {
		if most := l.sumLimit(vars); most <= maxBigM {
			l.imply(name, on, problems.Sum(vars...), most)
			return
		}
	}
	for _, v := range vars {
		l.confine(name, on, v.Expr(), relax.Interval{})
	}
}

// sumLimit returns the least bound that one row puts on a sum of variables that are not negative.
func (l *lowering) sumLimit(vars []problems.Var) float64 {
	most := math.Inf(1)
	for _, row := range l.totals[vars[0]] {
		if in := row.Expr.Vars(); !slices.ContainsFunc(vars, func(v problems.Var) bool {
			_, found := slices.BinarySearch(in, v)
			return !found
		}) {
			most = min(most, sides(row).Over(row.Expr.Linear[0].Coef).Hi)
		}
	}
	return max(most, 0)
}

// confine keeps e within a range where on is 1.
func (l *lowering) confine(name string, on, e problems.Expr, within relax.Interval) {
	reach := l.bounded.Activity(e.Normal())
	if reach.Hi > within.Hi {
		l.imply(name, on, e.Minus(problems.Const(within.Hi)), interval.AddUp(reach.Hi, -within.Hi))
	}
	if reach.Lo < within.Lo {
		l.imply(name, on, problems.Const(within.Lo).Expr().Minus(e), interval.AddUp(within.Lo, -reach.Lo))
	}
}

// imply requires e <= 0 where on is 1, given that e is at most the limit anyway.
func (l *lowering) imply(name string, on, e problems.Expr, limit float64) {
	if limit <= maxBigM {
		// Where e has a constant, that is rounded into the side; a whole M leaves room for it.
		if e.Constant != 0 {
			limit = math.Ceil(limit)
		}
		l.atMost(name, e, problems.Const(1).Expr().Minus(on).Scale(limit))
		return
	}
	excess := func(x []float64) float64 { return max(0, e.Eval(x)) * (1 - on.Eval(x)) }
	slack := l.add(problems.Variable{Name: "slack(" + name + ")", Upper: math.Inf(1)}, l.suffix(), excess)
	l.atMost(name, e, slack)
	l.atMost(name, on.Times(slack), problems.Const(0))
}

func (l *lowering) atMost(name string, left, right problems.Operand) {
	l.addRow(name, left.Expr().Minus(right), atMost(0))
}

func (l *lowering) binary(name string, value func(x []float64) float64) problems.Var {
	return l.add(problems.Variable{Name: name, Type: problems.Integer, Upper: 1}, l.suffix(), value)
}

// suffix sets the next variable apart from others of its name.
func (l *lowering) suffix() string { return "#" + strconv.Itoa(len(l.Vars)) }

// literal returns the expression that is 1 where a binary has the given value, and otherwise 0.
func literal(binary problems.Var, value bool) problems.Expr {
	if value {
		return binary.Expr()
	}
	return problems.Const(1).Expr().Minus(binary)
}

// bit returns 1 or 0, or NaN if what it was derived from is unknown.
func bit(set bool, from float64) float64 {
	switch {
	case math.IsNaN(from):
		return from
	case set:
		return 1
	}
	return 0
}
