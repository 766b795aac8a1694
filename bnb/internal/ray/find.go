package ray

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// maxAxes is the most single variables that one search tries as directions.
const maxAxes = 32

// Find looks for a ray from the feasible point x that proves m unbounded, among the
// directions in which box has no end. It returns the variable that moves fastest on it.
func Find(ctx context.Context, m *problems.Model, x []float64, box relax.Box) (problems.Var, bool) {
	for d := range directions(ctx, m, box) {
		if d != nil && (Ray{From: x, Direction: d}).Proves(m) {
			fastest := slices.Max(d)
			if least := slices.Min(d); -least > fastest {
				fastest = least
			}
			return problems.Var(slices.Index(d, fastest)), true
		}
	}
	return 0, false
}

// directions yields guesses, some of them nil.
func directions(ctx context.Context, m *problems.Model, box relax.Box) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		if !yield(steepest(ctx, linearCone(m, box))) || !yield(steepest(ctx, outwardCone(m, box))) {
			return
		}
		axes := 0
		for v, r := range box {
			for _, sign := range []float64{recession(r).Lo, recession(r).Hi} {
				if sign == 0 || axes >= maxAxes || ctx.Err() != nil {
					continue
				}
				d := make([]float64, len(box))
				d[v], axes = sign, axes+1
				if !yield(d) {
					return
				}
			}
		}
	}
}

// recession returns the speeds, up to 1, at which a value can move for ever within r.
func recession(r relax.Interval) relax.Interval {
	var speeds relax.Interval
	if math.IsInf(r.Lo, -1) {
		speeds.Lo = -1
	}
	if math.IsInf(r.Hi, 1) {
		speeds.Hi = 1
	}
	return speeds
}

// cone returns a linear model, without objective, of the directions that stay in box and in
// the linear parts of those rows of m that are chosen.
func cone(m *problems.Model, box relax.Box, chosen func(problems.Row) bool) *problems.Model {
	var c problems.Model
	for _, r := range box {
		c.Continuous("", recession(r).Lo, recession(r).Hi)
	}
	for _, row := range m.Rows {
		if sides := recession(relax.Interval{Lo: row.Lower, Hi: row.Upper}).Mul(relax.Interval{Hi: math.Inf(1)}); chosen(row) {
			c.Between("", sides.Lo, problems.Expr{Linear: row.Expr.Linear}, sides.Hi)
		}
	}
	return &c
}

// linearCone holds the variables of nonlinear terms still, which leaves a linear program.
func linearCone(m *problems.Model, box relax.Box) *problems.Model {
	c := cone(m, box, func(problems.Row) bool { return true })
	for v, nonlinear := range inspect.Nonlinear(m) {
		if nonlinear {
			c.Vars[v].Lower, c.Vars[v].Upper = 0, 0
		}
	}
	c.Minimize(problems.Expr{Linear: m.Objective.Linear})
	return c
}

// outwardCone moves all variables into the tails of box, as far as the linear rows allow.
func outwardCone(m *problems.Model, box relax.Box) *problems.Model {
	c := cone(m, box, func(row problems.Row) bool { return row.Expr.IsLinear() })
	for v, speeds := range c.Vars {
		if outward := speeds.Lower + speeds.Upper; outward != 0 {
			c.Objective.Linear = append(c.Objective.Linear, problems.LinearTerm{Coef: -outward, Var: problems.Var(v)})
		}
	}
	return c
}

// steepest returns the optimum of a cone, or nil.
func steepest(ctx context.Context, c *problems.Model) []float64 {
	box := relax.Bounds(c)
	relaxation := relax.New(c, box, nil)
	defer relaxation.Close()
	d := slices.Clone(relaxation.Solve(ctx, box, math.Inf(1), nil).Point)
	for v, speed := range d {
		if whole := math.Round(speed); math.Abs(speed-whole) < 1e-12 {
			d[v] = whole
		}
	}
	return d
}
