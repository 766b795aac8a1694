package presolve

// The walls of a packing are brought to the forms that [packing.Find] reads, and stated once.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// expandLongSquares multiplies out a square such as (R - 15000)², which an expression keeps whole lest
// its digits cancel. None that matter do if the circles are of that size too.
func (r *Reducer) expandLongSquares() bool {
	if !r.expandWithinReason() {
		return false
	}
	r.simplify() // Undoing a root may bring more.
	r.expandWithinReason()
	return true
}

func isLongSquare(t problems.NonlinearTerm) bool {
	return t.Op == problems.OpPow && t.Exponent == 2 && t.Args[0].IsLinear() && len(t.Args[0].Linear) <= maxSquared
}

func (r *Reducer) expandWithinReason() bool {
	if !r.hasDistances() {
		return false
	}
	expanded, longest := r.clone(), 0.0
	var expand func(e problems.Expr) *sum
	expand = func(e problems.Expr) *sum {
		total := newSum(sureDigits)
		total.add(decimal{nearest: 1}, problems.Expr{Constant: e.Constant, Linear: e.Linear, Quadratic: e.Quadratic})
		for _, t := range e.Nonlinear {
			if isLongSquare(t) {
				total.addProduct(t.Coef, t.Args[0], t.Args[0])
				longest = max(longest, math.Abs(t.Args[0].Constant))
				continue
			}
			if isRoot(t.Expr()) {
				t.Args = []problems.Expr{expand(t.Args[0]).expr()}
			}
			total.add(decimal{nearest: 1}, t.Expr())
		}
		return total
	}
	for k, row := range r.Rows {
		if mentions(row.Expr, isLongSquare) {
			expanded.Rows[k] = r.rowOf(row.Name, expand(row.Expr), sides(row))
		}
	}
	if longest == 0 {
		return false
	}
	d := packing.Find(&expanded.Model)
	box, feasible := relax.ImpliedBounds(&r.Model)
	if d == nil || !feasible || !slices.ContainsFunc(d.Pairs, func(pair packing.Pair) bool {
		return d.Separates(pair) && longest <= maxCancellation*math.Sqrt(d.Sizes[pair.Size].Range(box).Hi)
	}) {
		return false
	}
	r.Rows = expanded.Rows
	return true
}

// flattenWalls takes the root of a row that limits one square: x² <= (L - r)² is two flat walls if the sign
// of L - r is known, and a row for the areas, such as 4 L² >= n π r², is a bound.
func (r *Reducer) flattenWalls() bool {
	isShort := func(row problems.Row) bool {
		return len(row.Expr.Quadratic) > 0 && len(row.Expr.Quadratic) <= 3 && len(row.Expr.Nonlinear) == 0 && len(row.Expr.Vars()) <= 2
	}
	if !slices.ContainsFunc(r.Rows, isShort) {
		return false
	}
	d := r.described()
	if d == nil {
		return false
	}
	owners := centresOf(d)
	var walls []problems.Row
	changed := r.DropRows(func(row *problems.Row) bool {
		if !isShort(*row) || sides(*row).IsBounded() || sides(*row) == entire() {
			return false
		}
		vars := row.Expr.Vars()
		if len(vars) == 2 {
			vars = slices.DeleteFunc(vars, func(v problems.Var) bool { return owners[v] == nil })
		}
		if len(vars) != 1 {
			return false
		}
		flat := r.rootsOf(oneSided(*row)[0], vars[0])
		for _, e := range flat {
			walls = append(walls, newRow(row.Name, e, atMost(0)))
		}
		return flat != nil
	})
	r.Rows = append(r.Rows, walls...)
	return changed
}

// centresOf gives each coordinate of a circle its point.
func centresOf(d *packing.Description) map[problems.Var]*packing.Point {
	owners := map[problems.Var]*packing.Point{}
	for _, pair := range d.Pairs {
		for _, k := range [...]int{pair.P, pair.Q} {
			for _, c := range d.Points[k].At {
				if d.Separates(pair) && len(d.Points[k].At) > 1 && c < d.Variables {
					owners[problems.Var(c)] = &d.Points[k]
				}
			}
		}
	}
	return owners
}

// rootsOf returns linear expressions that are all at most 0 just where a quadratic in x and one more variable is, or nil.
func (r *Reducer) rootsOf(e problems.Expr, x problems.Var) []problems.Expr {
	weight := squareCoef(e, x)
	if weight == 0 {
		return nil
	}
	// Divided by the weight, e is (x - middle)² - a v² - b v - c.
	var middle line
	a, b, c, v := 0.0, 0.0, -e.Constant/weight, x
	for _, t := range e.Linear {
		if t.Var == x {
			middle.offset = quotient(-t.Coef, 2*weight)
		} else {
			b, v = -t.Coef/weight, t.Var
		}
	}
	for _, t := range e.Quadratic {
		if t.I != t.J {
			middle.slope, v = quotient(-t.Coef, 2*weight), t.I+t.J-x
		} else if t.I != x {
			a, v = -t.Coef/weight, t.I
		}
	}
	noise := rounding * (math.Abs(c) + middle.offset*middle.offset)
	a, b, c = cancelled(a, middle.slope*middle.slope), cancelled(b, 2*middle.slope*middle.offset), c+middle.offset*middle.offset
	var root line
	switch {
	case a > 0:
		root = line{math.Sqrt(a), b / (2 * math.Sqrt(a))}
		if !(math.Abs(root.offset*root.offset-c) <= 2*noise) {
			return nil
		}
	case a == 0 && b == 0 && c > noise/feasibility:
		if root.offset = math.Sqrt(c); meant(root.offset, sureDigits).doubt > 0 {
			root.offset = math.Sqrt(c + math.Copysign(noise, weight))
		}
	default:
		return nil
	}
	offset, reach := x.Minus(middle.of(v)).Normal(), root.of(v)
	side, positive := sign(r.Activity(offset)), sign(r.Activity(reach))
	switch reach = reach.Scale(positive); {
	case positive != 0 && weight > 0:
		return []problems.Expr{offset.Minus(reach), offset.Scale(-1).Minus(reach)}
	case positive != 0 && side != 0:
		return []problems.Expr{reach.Minus(offset.Scale(side))}
	}
	return nil
}

// cancelled returns a + b, or 0 if rounding is all that is left of them.
func cancelled(a, b float64) float64 {
	if math.Abs(a+b) <= rounding*math.Abs(a) {
		return 0
	}
	return a + b
}

// dropOuterWalls removes the flat walls that a round one implies, such as those of the square around a disk.
// They hide its rotations. Within ρ of a centre c, n·p is at most n·c + |n| ρ.
func (r *Reducer) dropOuterWalls() bool {
	if !slices.ContainsFunc(r.Rows, func(row problems.Row) bool { return row.Expr.IsLinear() }) || !r.mayMove() {
		return false
	}
	d := r.described()
	if d == nil {
		return false
	}
	owners, round := centresOf(d), map[*packing.Point][]packing.Pair{}
	for _, pair := range d.Pairs {
		pair = fixedLast(d, pair)
		if root := d.Sizes[pair.Size].Root; pair.Near && d.Points[pair.Q].Fixed && root != nil && sign(r.Activity(*root)) != 0 {
			round[&d.Points[pair.P]] = append(round[&d.Points[pair.P]], pair)
		}
	}
	implied := func(e problems.Expr) bool {
		return slices.ContainsFunc(e.Linear, func(t problems.LinearTerm) bool {
			return slices.ContainsFunc(round[owners[t.Var]], func(wall packing.Pair) bool { return r.isBeyond(e, d, wall) })
		})
	}
	return len(round) > 0 && r.DropRows(func(row *problems.Row) bool {
		return row.Expr.IsLinear() && !slices.ContainsFunc(oneSided(*row), func(e problems.Expr) bool { return !implied(e) })
	})
}

// fixedLast returns a pair with its fixed point, such as the centre of a round wall, as Q.
func fixedLast(d *packing.Description, pair packing.Pair) packing.Pair {
	if d.Points[pair.P].Fixed {
		pair.P, pair.Q = pair.Q, pair.P
	}
	return pair
}

// isBeyond reports whether a linear expression is at most 0 wherever a point is within its round wall.
func (r *Reducer) isBeyond(e problems.Expr, d *packing.Description, wall packing.Pair) bool {
	at, root := d.Points[wall.P].At, *d.Sizes[wall.Size].Root
	normal, slopes, noise := make([]float64, len(at)), map[problems.Var]float64{}, math.Abs(e.Constant)
	for _, t := range e.Linear {
		if axis := slices.Index(at, int(t.Var)); axis >= 0 {
			term := t.Coef * d.Constants[d.Points[wall.Q].At[axis]-d.Variables]
			normal[axis], e.Constant, noise = t.Coef, e.Constant+term, noise+math.Abs(term)
		} else {
			slopes[t.Var] = t.Coef
		}
	}
	root = root.Scale(floats.Norm(normal, 2) * sign(r.Activity(root)))
	for _, t := range root.Linear {
		slopes[t.Var] = cancelled(slopes[t.Var], t.Coef)
	}
	worst := problems.Expr{Constant: e.Constant + root.Constant}
	for v, slope := range slopes {
		worst.Linear = append(worst.Linear, problems.LinearTerm{Coef: slope, Var: v})
	}
	return r.Activity(worst.Normal()).Hi <= rounding*(noise+math.Abs(root.Constant))
}

// hasDistances reports whether the model looks like a packing, even if no row can be read as one yet.
func (r *Reducer) hasDistances() bool {
	return holdsDistance(r.Objective) || slices.ContainsFunc(r.Rows, func(row problems.Row) bool { return holdsDistance(row.Expr) })
}

// holdsDistance reports whether e has the squares of two differences and few other products, at any depth.
func holdsDistance(e problems.Expr) bool {
	const mostProducts = 16
	for level := range e.Levels() {
		differences := 0
		for k := 0; k < len(level.Quadratic) && len(level.Quadratic) <= mostProducts; k++ {
			if t := level.Quadratic[k]; t.I != t.J && t.Coef == -2*squareCoef(level, t.I) && t.Coef == -2*squareCoef(level, t.J) {
				differences++
			}
		}
		if differences > 1 {
			return true
		}
	}
	return false
}
