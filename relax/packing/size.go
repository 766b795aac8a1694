package packing

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// rounding is a generous bound on the relative error of the few operations that make a size.
const rounding = 1e-14

// Size is the squared distance that a row demands or allows: a constant, t, 4r^2, or
// (r1 + r2)^2, say.
type Size struct {
	problems.Expr
	// Noise is the magnitude of the numbers that went into the constant.
	Noise float64
	// Root, if not nil, is the linear expression whose square the size is, up to the last digits
	// of its coefficients: the distance itself, such as r1 + r2, or its negative.
	Root *problems.Expr
}

// newSize solves weight * (squares - offset) + rest = limit for the squares.
func newSize(rest problems.Expr, limit, weight, offset float64) Size {
	s := Size{Noise: offset + (math.Abs(limit)+math.Abs(rest.Constant))/math.Abs(weight)}
	s.Constant = offset + (limit-rest.Constant)/weight
	for _, t := range rest.Linear {
		s.Linear = append(s.Linear, problems.LinearTerm{Coef: -t.Coef / weight, Var: t.Var})
	}
	for _, t := range rest.Quadratic {
		s.Quadratic = append(s.Quadratic, problems.QuadraticTerm{Coef: -t.Coef / weight, I: t.I, J: t.J})
	}
	return s
}

// findRoot sets Root if the size is a perfect square.
func (s *Size) findRoot() {
	if len(s.Quadratic) == 0 {
		if len(s.Linear) == 0 && s.Constant >= 0 {
			s.Root = &problems.Expr{Constant: math.Sqrt(s.Constant)}
		}
		return
	}
	// The terms in the first variable v are those of (a v + rest)^2: a^2 v^2 + 2 a v rest.
	first := s.Quadratic[0]
	if first.I != first.J || first.Coef <= 0 {
		return
	}
	a := math.Sqrt(first.Coef)
	root := first.I.Scale(a)
	for _, t := range s.Quadratic[1:] {
		if t.I == first.I {
			root = root.Plus(t.J.Scale(t.Coef / (2 * a)))
		}
	}
	if len(s.Linear) > 0 && s.Linear[0].Var == first.I {
		root.Constant = s.Linear[0].Coef / (2 * a)
	}
	same := func(x, y float64) bool { return math.Abs(x-y) <= rounding/4*math.Abs(x) }
	moving := problems.Expr{Linear: root.Linear} // With a large constant, a square is not multiplied out.
	square := moving.Square().Plus(moving.Scale(2 * root.Constant)).Plus(problems.Const(root.Constant * root.Constant)).Normal()
	// Presolve widens a side by the doubt of the numbers that went into it, such as fixed radii.
	if math.Abs(square.Constant-s.Constant) <= 2*rounding*s.Noise &&
		slices.EqualFunc(square.Linear, s.Linear, func(t, u problems.LinearTerm) bool { return t.Var == u.Var && same(t.Coef, u.Coef) }) &&
		slices.EqualFunc(square.Quadratic, s.Quadratic, func(t, u problems.QuadraticTerm) bool { return t.I == u.I && t.J == u.J && same(t.Coef, u.Coef) }) {
		s.Root = &root
	}
}

// Range encloses the size on a box.
func (s *Size) Range(box []interval.Interval) interval.Interval {
	// Each coefficient is uncertain in its last digits, and so is each term.
	blur := interval.Interval{Lo: 1 - rounding, Hi: 1 + rounding}
	total := interval.Interval{Lo: s.Constant - rounding*s.Noise, Hi: s.Constant + rounding*s.Noise}
	if len(s.Quadratic) == 1 && len(s.Linear) == 1 {
		if q, l := s.Quadratic[0], s.Linear[0]; q.I == l.Var && q.J == l.Var && box[l.Var].IsBounded() {
			// A parabola in one variable is a*(v + h)^2 - a*h^2, with one occurrence of v.
			h := blur.Scale(l.Coef).Over(2 * q.Coef)
			return total.Add(box[l.Var].Add(h).Square().Sub(h.Square()).Scale(q.Coef).Mul(blur))
		}
	}
	for _, t := range s.Linear {
		total = total.Add(box[t.Var].Scale(t.Coef).Mul(blur))
	}
	for _, t := range s.Quadratic {
		product := box[t.I].Square()
		if t.I != t.J {
			product = box[t.I].Mul(box[t.J])
		}
		total = total.Add(product.Scale(t.Coef).Mul(blur))
	}
	return total
}
