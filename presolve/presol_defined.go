package presolve

// Modelling systems give names to intermediate results: the objective of a GAMS model is
// a variable that one row defines, and so is many a distance. Putting the definition in
// the variable's place saves a dimension and shows the structure behind the name. The
// variable's bounds stay behind as the sides of its row, unless the definition implies them.
//
// An inequality defines a variable too if it alone holds it back: where the objective and all
// other rows gain as the variable moves toward that limit, some optimum has it there.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

const (
	// minPivot is the smallest coefficient, relative to the other linear ones of its row,
	// that a variable is solved for. A smaller one would magnify rounding errors.
	minPivot = 1e-6
	// minShare is the least part of a row's side that its term must be able to reach.
	minShare = 1e-3
	// maxTerm is the largest constant that substitution may bring into a row. The rounding of a larger one is a violation.
	maxTerm = 1e9
	// maxOffset is the same for a rounded one in the objective, where it must stay below the gap.
	maxOffset = 1e6
	// shortRow is the most variables of a linear row that is substituted, or that becomes nonlinear.
	shortRow = 3
	// mostUses is the most rows that are searched for a variable's definition.
	mostUses = 10_000
)

// role says why a variable is worth substituting. A row is solved for its highest role.
type role int

const (
	noRole     role = iota
	edge            // a name for the edge of a circle, or for its distance from a wall
	difference      // a name for a short linear expression, used in nonlinear terms
	alias           // a name for a nonlinear expression, which spoils no long linear row
	goal            // the only variable of the objective, and in no other row
)

// pivot is a variable that a row can be solved for.
type pivot struct {
	variable problems.Var
	entry
	role role
	// squared is set if the row has the square of the variable, which is not negative.
	squared bool
}

// substituteDefined eliminates the variables that are names for expressions.
func (r *Reducer) substituteDefined() bool {
	pivots := r.pivots()
	leaving := make([]bool, len(r.Vars))
	for _, p := range pivots {
		leaving[p.variable] = true
	}
	definitions := substitution{}
	for _, p := range pivots {
		row := r.Rows[p.row]
		value, needed := r.solveFor(p)
		if slices.ContainsFunc(value.Vars(), func(v problems.Var) bool { return leaving[v] }) {
			continue // A chain of definitions unrolls from its far end, one link a round.
		}
		definitions[p.variable] = value
		r.Rows[p.row] = newRow(row.Name, value, needed)
	}
	return r.Eliminate(definitions)
}

// pivots returns for each row the variable to solve it for, if one stands out.
func (r *Reducer) pivots() []pivot {
	best, tied := make([]pivot, len(r.Rows)), make([]bool, len(r.Rows))
	isPacking := r.hasDistances()
	for k, c := range r.columns() {
		p := r.pivotOf(problems.Var(k), c, isPacking)
		switch {
		case p.role == noRole:
		case p.role > best[p.row].role:
			best[p.row], tied[p.row] = p, false
		case p.role == best[p.row].role:
			tied[p.row] = true
		}
	}
	var pivots []pivot
	for k, p := range best {
		if p.role != noRole && !tied[k] {
			pivots = append(pivots, p)
		}
	}
	return pivots
}

// pivotOf finds the row that defines v, if one stands out: by its role, as an equation, or as the shortest.
func (r *Reducer) pivotOf(v problems.Var, c column, isPacking bool) pivot {
	if r.Vars[v].Type != problems.Continuous || len(c.entries)+len(c.curvedIn) > mostUses {
		return pivot{}
	}
	var candidates []pivot
	for _, e := range c.entries {
		if _, curved := slices.BinarySearch(c.curvedIn, e.row); !curved {
			candidates = append(candidates, pivot{variable: v, entry: e})
		}
	}
	if len(c.curvedIn) == 1 && r.Vars[v].Lower >= 0 {
		row := r.Rows[c.curvedIn[0]]
		if coef := squareCoef(row.Expr, v); coef != 0 && row.Lower == row.Upper && !slices.Contains(withoutSquare(row.Expr, v).Vars(), v) {
			candidates = append(candidates, pivot{variable: v, entry: entry{c.curvedIn[0], coef}, squared: true})
		}
	}
	uses := r.usesOf(c)
	for k, p := range candidates {
		if candidates[k].role = r.roleOf(p, c, uses, isPacking); candidates[k].role != noRole && !r.defines(candidates[k], c, uses) {
			candidates[k].role = noRole
		}
	}
	better := func(a, b pivot) int {
		first, second := r.Rows[a.row], r.Rows[b.row]
		return cmp.Or(cmp.Compare(b.role, a.role), cmp.Compare(sides(first).Width(), sides(second).Width()), cmp.Compare(terms(first.Expr), terms(second.Expr)))
	}
	if slices.SortStableFunc(candidates, better); len(candidates) == 0 || len(candidates) > 1 && better(candidates[0], candidates[1]) == 0 {
		return pivot{}
	}
	return candidates[0]
}

// uses sums up the rows of a variable.
type uses struct {
	rows []int
	// equations counts those that are, and longest the terms of the longest that is linear.
	equations, longest int
}

func (r *Reducer) usesOf(c column) (u uses) {
	u.rows = slices.Clone(c.curvedIn)
	for _, e := range c.entries {
		u.rows = append(u.rows, e.row)
	}
	slices.Sort(u.rows)
	u.rows = slices.Compact(u.rows)
	for _, k := range u.rows {
		row := r.Rows[k]
		if row.Lower == row.Upper {
			u.equations++
		}
		if row.Expr.IsLinear() {
			u.longest = max(u.longest, len(row.Expr.Linear))
		}
	}
	return u
}

// roleOf says whether substituting p would leave a simpler model.
func (r *Reducer) roleOf(p pivot, c column, u uses, isPacking bool) role {
	row, once := r.Rows[p.row], len(u.rows) <= 2
	isGoal := c.cost != 0 && len(r.Objective.Linear) == 1 && r.Objective.IsLinear()
	otherEquations := u.equations
	if row.Lower == row.Upper {
		otherEquations--
	}
	switch {
	case isGoal && len(u.rows) == 1 && !p.squared:
		return goal
	case c.cost != 0 && !isGoal, c.curved > len(c.curvedIn):
	case row.Expr.IsLinear():
		single, tied := c.curved == 1 && len(u.rows) == 2, len(row.Expr.Linear) == 2 && c.curved > 0 && row.Lower < row.Upper
		if c.cost == 0 && len(row.Expr.Linear) <= shortRow && (single || tied) {
			return difference
		}
		if isPacking && c.cost == 0 && c.curved == 0 && once && row.Lower == row.Upper && u.longest <= shortRow {
			return edge
		}
	case otherEquations > 0 || u.longest > shortRow:
	case c.curved == 0 || p.squared || c.curved == 1 && (isRoot(row.Expr) || isGap(row.Expr)):
		// Of a name that is used often, the definition must be a short polynomial, and each linear row
		// may only compare it with another variable.
		short := len(row.Expr.Nonlinear) == 0 && len(row.Expr.Vars()) == 2 && !p.squared
		if once && c.cost == 0 || short && c.curved == 0 && u.longest <= 2 {
			return alias
		}
	}
	return noRole
}

// isGap reports whether the only nonlinear term of e is the absolute value of a difference.
func isGap(e problems.Expr) bool {
	return len(e.Quadratic) == 0 && len(e.Nonlinear) == 1 && isAbs(e.Nonlinear[0]) && terms(e) == 2 &&
		e.Nonlinear[0].Args[0].IsLinear() && terms(e.Nonlinear[0].Args[0]) == 2
}

// defines reports whether substituting p is valid and stable.
func (r *Reducer) defines(p pivot, c column, u uses) bool {
	row := r.Rows[p.row]
	for _, t := range row.Expr.Linear {
		if math.Abs(p.coef) < minPivot*math.Abs(t.Coef) {
			return false
		}
	}
	side := min(math.Abs(row.Lower), math.Abs(row.Upper))
	if math.Abs(p.coef)*r.Bounds(p.variable).Magnitude() < minShare*side && !p.squared {
		return false // Its value would be the small difference of large terms.
	}
	if slices.ContainsFunc(c.entries, func(e entry) bool { return e.row != p.row && math.Abs(e.coef/p.coef)*side > maxTerm }) ||
		math.Abs(p.coef) != 1 && math.Abs(c.cost/p.coef)*side > maxOffset {
		return false
	}
	if row.Lower == row.Upper {
		value, needed := r.solveFor(p)
		// The domain of a root cannot stand for a row, which may be met only up to rounding.
		return (p.role != difference || needed == entire()) && (!p.squared || r.isDefined(value))
	}
	limits := over(sides(row), p.coef)
	if math.IsInf(limits.Lo, -1) == math.IsInf(limits.Hi, 1) {
		return false
	}
	toward := 1.0 // the direction in which the variable meets the row
	if math.IsInf(limits.Hi, 1) {
		toward = -1
	}
	objects := func(k int) bool {
		loses := func(e problems.Expr) bool { return r.slope(e, p.variable).Scale(toward).Hi > 0 }
		return k != p.row && (slices.ContainsFunc(oneSided(r.Rows[k]), loses) || !r.isDefined(r.Rows[k].Expr))
	}
	if c.cost*toward > 0 || slices.ContainsFunc(u.rows, objects) {
		return false
	}
	_, needed := r.solveFor(p)
	return math.IsInf(needed.Scale(toward).Hi, 1) // No bound is in the way.
}

// solveFor returns the value of the pivot's variable when its row is tight, and those of
// its bounds that this value does not satisfy by itself.
func (r *Reducer) solveFor(p pivot) (value problems.Expr, needed relax.Interval) {
	row := r.Rows[p.row]
	rest := withoutSquare(without(row.Expr, p.variable), p.variable)
	if !math.IsInf(row.Lower, -1) {
		rest.Constant = -row.Lower
	} else if !math.IsInf(row.Upper, 1) {
		rest.Constant = -row.Upper
	}
	if value = divide(rest, -p.coef); p.squared {
		value = problems.Sqrt(value)
	}
	return value, unimplied(r.Bounds(p.variable), r.sharpActivity(value))
}
