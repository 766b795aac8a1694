package formula

// Conditions, and the functions that are defined by cases.

import (
	"math"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
)

// logical marks n as a condition.
func logical(n *Node) *Node {
	marked := *n
	marked.logical = true
	return &marked
}

func not(p *Node) *Node { return logical(minus(Number(1), p)) }

func (b *Builder) atMost(x, y *Node) *Node {
	return logical(b.call(func(o problems.Operand) problems.Expr { return problems.LessOrEqual(problems.Const(0), o) }, minus(y, x)))
}

// equal adds up two comparisons, of which at least one always holds.
func (b *Builder) equal(x, y *Node) *Node {
	return logical(Sum(b.atMost(x, y), b.atMost(y, x), Number(-1)))
}

// truth returns the condition that p is not 0.
func (b *Builder) truth(p *Node) *Node {
	if p.logical {
		return p
	}
	return not(b.equal(p, Number(0)))
}

func (b *Builder) and(p, q *Node) *Node { return logical(b.choose(b.truth(p), b.truth(q), Number(0))) }

func (b *Builder) or(p, q *Node) *Node { return not(b.and(not(b.truth(p)), not(b.truth(q)))) }

// choose returns if-then-else. The condition is repeated for each branch, and twice for each
// function in a branch that may have no value.
func (b *Builder) choose(condition, then, otherwise *Node) *Node {
	p, x, y := b.flatten(condition), b.flatten(then), b.flatten(otherwise)
	if !b.spend(x.nested + y.nested) {
		return Number(0)
	}
	copies := 0
	for _, branch := range [...]*flat{&x, &y} {
		if partial := countPartial(branch.expr); partial > 0 {
			copies, branch.depth = copies+2*partial, branch.depth+p.depth+1
		}
		if !branch.expr.IsConstant() || branch.expr.Constant != 0 {
			copies++
		}
	}
	if !b.spend(copies * p.top()) {
		return Number(0)
	}
	p.nested = copies * (p.top() + p.nested)
	return b.wrap(problems.If(p.expr, x.expr, y.expr), p, x, y)
}

// countPartial returns the number of functions in e that are not defined everywhere.
func countPartial(e problems.Expr) (count int) {
	for level := range e.Levels() {
		for _, t := range level.Nonlinear {
			if !t.Traits().IsTotal() {
				count++
			}
		}
	}
	return count
}

// atan2 returns the angle of the point (x, y), from -pi to pi, and 0 at the origin.
func (b *Builder) atan2(y, x *Node) *Node {
	x, y, zero := b.Share(x), b.Share(y), Number(0)
	upright := Scale(-1, b.call(problems.Atan, b.over(x, y)))
	onAxis := Scale(math.Pi, not(b.atMost(zero, x)))
	left := b.choose(b.atMost(y, zero),
		b.choose(b.atMost(zero, y), onAxis, Sum(upright, Number(-math.Pi/2))),
		Sum(upright, Number(math.Pi/2)))
	return b.choose(b.atMost(x, zero), left, b.call(problems.Atan, b.over(y, x)))
}

// towardZero moves x away from 0 by the given amount, and then drops its fraction.
func (b *Builder) towardZero(x *Node, away float64) *Node {
	x = b.Share(x)
	return b.choose(b.atMost(Number(0), x), b.call(problems.Floor, Sum(x, Number(away))), b.call(problems.Ceil, Sum(x, Number(-away))))
}

// toPlaces is towardZero at a decimal place.
func (b *Builder) toPlaces(x, places *Node, away float64) *Node {
	if places = b.Share(places); places.kind != constant && b.err == nil {
		b.err = errors.New("rounding to a variable number of places is not supported")
	}
	unit := math.Pow(10, math.Trunc(places.factor))
	return b.over(b.towardZero(Scale(unit, x), away), Number(unit))
}
