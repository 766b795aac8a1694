package packing

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// mostDimensions keeps long sums of squares, which are not geometry, with the general code.
const mostDimensions = 16

// square is weight * (a - b)^2 if it is paired, and weight * (a - centre)^2 otherwise.
type square struct {
	weight float64
	a, b   problems.Var
	centre float64
	paired bool
}

// sum is a row read as bounds on a sum of squares.
type sum struct {
	squares []square
	sides   []side
	row     problems.Row
}

type side struct {
	size Size
	near bool
}

// separates reports whether the row keeps two moving points apart.
func (s sum) separates() bool {
	return len(s.squares) > 1 && s.isPaired() && slices.ContainsFunc(s.sides, func(d side) bool { return !d.near })
}

func (s sum) isPaired() bool {
	return slices.ContainsFunc(s.squares, func(q square) bool { return q.paired })
}

// recognise reads a row as squares of one weight, against a size in other variables.
// Coefficients must match exactly, as they do after scaling a row by any factor.
func recognise(row problems.Row) (sum, bool) {
	if len(row.Expr.Nonlinear) > 0 || len(row.Expr.Quadratic) == 0 {
		return sum{}, false
	}
	e := row.Expr.Normal()
	if len(e.Quadratic) > 4*mostDimensions {
		return sum{}, false
	}
	s := sum{squares: commonest(squaresOf(e)), row: row}
	if len(s.squares) == 0 || len(s.squares) > mostDimensions {
		return sum{}, false
	}
	// The row is lower <= weight * (squares - offset) + rest <= upper.
	weight, offset := s.squares[0].weight, 0.0
	isCoordinate := func(v problems.Var) bool {
		return slices.ContainsFunc(s.squares, func(q square) bool { return q.a == v || q.b == v })
	}
	for _, q := range s.squares {
		offset += q.centre * q.centre
	}
	e.Linear = slices.DeleteFunc(e.Linear, func(t problems.LinearTerm) bool { return isCoordinate(t.Var) })
	e.Quadratic = slices.DeleteFunc(e.Quadratic, func(t problems.QuadraticTerm) bool { return isCoordinate(t.I) })
	for k, limit := range [...]float64{row.Lower, row.Upper} {
		if !math.IsInf(limit, 0) {
			s.sides = append(s.sides, side{size: newSize(e, limit, weight, offset), near: (k == 0) == (weight < 0)})
		}
	}
	return s, true
}

// squaresOf returns the connected pieces of a quadratic that are squares of a difference.
func squaresOf(e problems.Expr) []square {
	squares := make([]square, 0, (len(e.Quadratic)+2)/3)
	for _, t := range e.Quadratic {
		first := termsOf(e, t.I)
		if t.I == t.J && first.partners == 0 {
			squares = append(squares, square{weight: first.diagonal, a: t.I, b: t.I, centre: 0 - first.linear/(2*first.diagonal)})
		} else if t.I != t.J && first == (terms{diagonal: first.diagonal, partners: 1}) && t.Coef == -2*first.diagonal && termsOf(e, t.J) == first {
			squares = append(squares, square{weight: first.diagonal, a: t.I, b: t.J, paired: true})
		}
	}
	return squares
}

// terms sums up those of one variable: the coefficients of its square and of itself, and the number of its products.
type terms struct {
	diagonal, linear float64
	partners         int
}

// termsOf reads a short quadratic in normal form.
func termsOf(e problems.Expr, v problems.Var) (own terms) {
	if k, found := slices.BinarySearchFunc(e.Linear, v, func(t problems.LinearTerm, v problems.Var) int { return int(t.Var - v) }); found {
		own.linear = e.Linear[k].Coef
	}
	for _, t := range e.Quadratic {
		if t.I == v && t.J == v {
			own.diagonal = t.Coef
		} else if t.I == v || t.J == v {
			own.partners++
		}
	}
	return own
}

// commonest returns the squares of the weight that most have. Differences of two variables
// break a tie, and then plain variables do, since a radius comes as r or as 1 - r.
func commonest(squares []square) []square {
	most, best := 0, 0.0
	for _, candidate := range squares {
		votes := 0
		for _, s := range squares {
			switch {
			case s.weight != candidate.weight:
			case s.paired:
				votes += 4*mostDimensions + 2
			case s.centre == 0:
				votes += 4*mostDimensions + 1
			default:
				votes += 4 * mostDimensions
			}
		}
		if votes > most {
			most, best = votes, candidate.weight
		}
	}
	return slices.DeleteFunc(squares, func(s square) bool { return s.weight != best })
}
