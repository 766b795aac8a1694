package cuts

import (
	"math"
	"sort"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// Cut is an inequality that can be written for any box. A [Row] is the simplest.
type Cut interface {
	// Write fills the empty row from the ranges of lp, or returns false if the cut does not apply.
	// One that was tight in the last basis is best written if it is valid at all, to keep that basis.
	Write(lp LP, row *Row, wasTight bool) bool
}

// Row is the inequality Terms + Constant >= 0. Its numbers are intervals, so that it can be
// derived in inexact arithmetic: it must hold for some numbers within them. The relaxation picks
// coefficients and weakens the constant to pay for that. A column may occur more than once.
type Row struct {
	Terms    []Term
	Constant interval.Interval
}

// Term is Coef times a column.
type Term struct {
	Coef   interval.Interval
	Column problems.Var
}

// Add adds an exact multiple of a column.
func (r *Row) Add(coef float64, column problems.Var) { r.AddInexact(interval.Point(coef), column) }

// AddInexact adds a multiple of a column by some number in coef.
func (r *Row) AddInexact(coef interval.Interval, column problems.Var) {
	r.Terms = append(r.Terms, Term{Coef: coef, Column: column})
}

// AddConstant adds some number in x.
func (r *Row) AddConstant(x interval.Interval) { r.Constant = r.Constant.Add(x) }

// addColumn adds sign times a column. A sum is written out, since the LP may have no column for it.
func (r *Row) addColumn(lp LP, sign float64, id problems.Var) {
	column := &lp.Columns()[id]
	if column.Kind != Sum {
		r.Add(sign, id)
		return
	}
	for _, t := range column.Terms {
		r.Add(sign*t.Coef, t.Var)
	}
	r.AddConstant(column.Offset(lp.Ranges()).Scale(sign))
}

// AddSlack adds an exact multiple of a slack.
func (r *Row) AddSlack(coef float64, s Slack) {
	for _, t := range s.Terms {
		r.AddInexact(interval.Point(coef).Scale(t.Coef), t.Var)
	}
	r.AddConstant(interval.Point(coef).Scale(s.Constant))
}

// Slack returns Terms + Constant at the given values of the columns: negative if they violate r.
func (r *Row) Slack(values []float64) float64 {
	sum := r.Constant.Hi
	for _, t := range r.Terms {
		sum += t.Coef.Mid() * values[t.Column]
	}
	return sum
}

// Write implements [Cut], with the same inequality for every box.
func (r *Row) Write(_ LP, row *Row, _ bool) bool {
	row.Terms, row.Constant = append(row.Terms, r.Terms...), r.Constant
	return true
}

const (
	// maxCoefficient is the largest slope worth having in a row, next to a coefficient of 1.
	maxCoefficient = 1e12
	// minDepth is the relative violation below which a tangent is not worth adding.
	minDepth = 1e-10
)

// builtIn is a separator that consists of a function.
type builtIn struct {
	separate func(LP)
	// prepare, in its place, studies the structure once, to make that function.
	prepare  func(Structure) func(LP)
	schedule Schedule
	// fractional says that it has no use for an optimum whose integers are all whole.
	fractional bool
}

func (s *builtIn) Schedule() Schedule { return s.schedule }

func (s *builtIn) Separate(lp LP) {
	if s.fractional && !lp.Fractional() {
		return
	}
	if s.separate == nil {
		s.separate = s.prepare(lp)
	}
	s.separate(lp)
}

// variables returns the number of columns that are the model's own.
func variables(columns []Column) int {
	return sort.Search(len(columns), func(k int) bool { return columns[k].Kind != Variable })
}

// finiteOr returns x, or otherwise if x is infinite or not a number.
func finiteOr(x, otherwise float64) float64 {
	if math.Abs(x) <= math.MaxFloat64 {
		return x
	}
	return otherwise
}
