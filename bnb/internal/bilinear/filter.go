package bilinear

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax"
)

const (
	// rounding, times the magnitude of the terms, exceeds the error of the data and of the few
	// dozen operations on them.
	rounding = 1e-13
	// gain is the share of a range that must go for its rows to be looked at again.
	gain = 0.1
	// mostPasses ends a propagation that creeps.
	mostPasses = 12
)

// Filter propagates the small bilinear rows of a model. It is not safe for concurrent use.
type Filter struct {
	// Rest holds the rows that it leaves alone.
	Rest []problems.Row

	vars []problems.Variable
	goal []problems.Var
	rows []inequality
	uses [][]int // by variable
	due  []bool  // by row
	// box is the argument of the call under way, and settled the outcome of the last that left any.
	box, settled relax.Box
	outcome      relax.Outcome
}

// New returns the filter for m, or nil if that has no such rows with bounded factors.
func New(m *problems.Model) *Filter {
	f := &Filter{vars: m.Vars, goal: m.Objective.Vars(), uses: make([][]int, len(m.Vars)), settled: make(relax.Box, len(m.Vars))}
	root := relax.Bounds(m)
	for _, row := range m.Rows {
		sides := read(row)
		if sides == nil || !(sides[0].magnitude(root) < math.MaxFloat64) {
			f.Rest = append(f.Rest, row)
			continue
		}
		for _, q := range sides {
			for _, v := range row.Expr.Vars() {
				f.uses[v], f.settled[v] = append(f.uses[v], len(f.rows)), interval.Empty()
			}
			q.noise = rounding * q.magnitude(root)
			f.rows = append(f.rows, q)
		}
	}
	if f.due = make([]bool, len(f.rows)); f.rows == nil {
		return nil
	}
	return f
}

// magnitude bounds the sum of the absolute values of the forms' terms.
func (q *inequality) magnitude(box relax.Box) float64 {
	sum := math.Abs(q.least)
	for _, f := range q.forms {
		sum += math.Abs(f.constant)
		for set, factors := range q.factors {
			for i, v := range factors {
				coef := math.Abs(f.linear[set][i])
				for j, w := range q.factors[1-set] {
					coef += math.Abs(f.products[set][i][j]) * box[w].Magnitude()
				}
				sum += coef * box[v].Magnitude()
			}
		}
	}
	return sum
}

// Tighten shrinks a box within the model's bounds, and keeps each of its points that satisfies the rows.
func (f *Filter) Tighten(box relax.Box) relax.Outcome {
	f.box, f.outcome = box, relax.Unchanged
	clear(f.due)
	for v, r := range box {
		if r != f.settled[v] {
			f.wake(problems.Var(v))
		}
	}
	for pass := 0; pass < mostPasses && slices.Contains(f.due, true); pass++ {
		for k := range f.rows {
			if f.due[k] && !f.revise(&f.rows[k]) {
				return relax.Infeasible
			}
			f.due[k] = false
		}
	}
	copy(f.settled, box)
	return f.outcome
}

func (f *Filter) wake(v problems.Var) {
	for _, k := range f.uses[v] {
		f.due[k] = true
	}
}

// revise reports whether anything is left of the box.
func (f *Filter) revise(q *inequality) bool {
	// The forms must reach need. Beyond that by ample, they say nothing of the other terms but the
	// objective, whose bound is not worth the rest of the corners.
	var tops [mostFactors]float64
	need, ample := q.least-q.noise, 0.0
	for k, t := range q.others {
		r, end := f.box[t.Var], f.box[t.Var].Lo
		if t.Coef > 0 {
			end = r.Hi
		}
		tops[k] = t.Coef*end + rounding*math.Abs(t.Coef*end)
		if need -= tops[k]; !slices.Contains(f.goal, t.Var) || !r.IsBounded() {
			ample = max(ample, math.Abs(t.Coef)*r.Width())
		}
	}
	greatest, possible := f.shave(q, 0, need, ample)
	if possible && greatest < math.Inf(1) {
		for k, t := range q.others {
			least := q.least - q.noise - greatest
			for j := range q.others {
				if j != k {
					least -= tops[j]
				}
			}
			possible = possible && f.narrow(t.Var, relax.Interval{Lo: least, Hi: math.Inf(1)}.Over(t.Coef))
		}
	}
	if possible {
		_, possible = f.shave(q, 1, need, 0)
	}
	return possible
}

// shave narrows one set of factors by trying the corners of the other, and returns the greatest value of
// the forms. It returns infinity instead if it stops at a corner that rules out nothing.
func (f *Filter) shave(q *inequality, set int, need, ample float64) (greatest float64, possible bool) {
	var own, hull [mostFactors]relax.Interval
	count, greatest := len(q.factors[set]), math.Inf(-1)
	for i, v := range q.factors[set] {
		own[i], hull[i] = f.box[v], interval.Empty()
	}
	for k := range q.forms {
		form := &q.forms[k]
		for corner := range 1 << len(q.factors[1-set]) {
			slopes, top := form.linear[set], form.constant
			for j, v := range q.factors[1-set] {
				x := f.box[v].Lo
				if corner>>j&1 == 1 {
					x = f.box[v].Hi
				}
				column := &form.products[1-set][j]
				top += form.linear[1-set][j] * x
				slopes[0], slopes[1], slopes[2], slopes[3] = slopes[0]+column[0]*x, slopes[1]+column[1]*x, slopes[2]+column[2]*x, slopes[3]+column[3]*x
			}
			for i, slope := range slopes[:count] {
				if slope > 0 {
					top += slope * own[i].Hi
				} else {
					top += slope * own[i].Lo
				}
			}
			if top > greatest {
				greatest = top
			}
			if slack := top - need; slack >= 0 && widen(hull[:count], own[:], slopes[:], slack) && greatest-need >= ample {
				return math.Inf(1), true
			}
		}
	}
	for i, v := range q.factors[set] {
		if !f.narrow(v, hull[i]) {
			return greatest, false
		}
	}
	return greatest, true
}

// widen adds to the hull the part of each range in which a linear function is within slack of its
// greatest value. It reports whether the hull has become the whole box.
func widen(hull, box []relax.Interval, slopes []float64, slack float64) (whole bool) {
	whole = true
	for i := range hull {
		r, h := box[i], &hull[i]
		if slope := slopes[i]; slope*r.Width() > slack {
			r.Lo = r.Hi - slack/slope
		} else if -slope*r.Width() > slack {
			r.Hi = r.Lo - slack/slope
		}
		if r.Lo < h.Lo {
			h.Lo = r.Lo
		}
		if r.Hi > h.Hi {
			h.Hi = r.Hi
		}
		whole = whole && h.Lo <= box[i].Lo && h.Hi >= box[i].Hi
	}
	return whole
}

// narrow intersects a range with another, and reports whether anything is left.
func (f *Filter) narrow(v problems.Var, to relax.Interval) bool {
	old := f.box[v]
	if f.vars[v].Type == problems.Integer {
		to = relax.Interval{Lo: math.Ceil(to.Lo), Hi: math.Floor(to.Hi)}
	}
	if to = old.Intersect(to); to.IsEmpty() {
		return false
	}
	if f.box[v] = to; to.Width() < (1-gain)*old.Width() {
		f.outcome = relax.Tightened
		f.wake(v)
	}
	return true
}
