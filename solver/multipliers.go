package solver

// Multipliers come from one linear program: the model linearised at the point, with the integers
// fixed and the other variables held near it. At a local optimum, staying put solves that program,
// and so its duals satisfy the model's first-order conditions. Where the point is a little off,
// the trust region takes up the difference, and no row has to be declared active or not.

import (
	"context"
	"math"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// Multipliers are the rates at which the objective changes, whatever its sense.
type Multipliers struct {
	// Duals has the rate for each row, as the side that binds is raised.
	Duals []float64
	// ReducedCosts has the rate for each variable, as the bound or the integer that holds it is raised.
	ReducedCosts []float64
}

// MultipliersAt returns the multipliers at a solution x of m, with its integers and its choices
// in disjunctions fixed. For a linear program they are an optimal dual solution. If x is no local
// optimum, some variables between their bounds keep a reduced cost.
func MultipliersAt(ctx context.Context, m *problems.Model, x []float64) (*Multipliers, error) {
	check, err := m.Check(x)
	if err != nil {
		return nil, err
	}
	if math.IsInf(check.MaxViolation, 1) {
		return nil, errors.Newf("there are no multipliers where the model is undefined: %s", check.Where)
	}
	l := linearise(m, x)
	_, gradient := l.expand(m.Objective)
	duals, err := l.duals(ctx, gradient, m.Sense)
	if err != nil {
		return nil, err
	}
	return &Multipliers{Duals: duals[:len(m.Rows)], ReducedCosts: l.reducedCosts(gradient, duals)[:len(x)]}, nil
}

// duals solves the program. Each row is scaled to a largest entry of 1, and those out of reach are left out.
func (l *linearisation) duals(ctx context.Context, objective problems.Expr, sense problems.Sense) ([]float64, error) {
	var p lp.Program
	p.Reset()
	for _, step := range l.steps {
		p.AddColumn(0, step.Lo, step.Hi)
	}
	costs, unit := l.moving(objective)
	if unit = min(unit, 1); sense == problems.Maximize {
		unit = -unit
	}
	for _, t := range costs {
		p.Cost[t.Var] = t.Coef / unit
	}
	scales := make([]float64, len(l.rows))
	for k, row := range l.rows {
		row.Lower, row.Upper = min(0, row.Lower), max(0, row.Upper) // A row need be no nearer than it is.
		if terms, scale := l.moving(row.Expr); l.reach(problems.Expr{Linear: terms}) > min(-row.Lower, row.Upper) {
			for _, t := range terms {
				p.AddEntry(int(t.Var), t.Coef/scale)
			}
			p.EndRow(row.Lower/scale, row.Upper/scale)
			scales[k] = scale
		}
	}
	solver := lp.NewCLP()
	defer solver.Close()
	s := solver.Solve(ctx, &p, lp.Basis{}, math.MaxInt32)
	if s.Status != lp.Optimal {
		return nil, errors.CombineErrors(errors.Wrap(ctx.Err(), "computing multipliers"), errors.New("the linear program for the multipliers failed"))
	}
	duals := make([]float64, len(l.rows))
	for k, scale := range scales {
		if scale != 0 {
			duals[k], s.Duals = s.Duals[0]*unit/scale+0, s.Duals[1:]
		}
	}
	return duals, nil
}

// reducedCosts returns what the rows leave of the gradient, less the rounding errors of that difference.
func (l *linearisation) reducedCosts(gradient problems.Expr, duals []float64) []float64 {
	costs, sizes := make([]float64, len(l.steps)), make([]float64, len(l.steps))
	add := func(weight float64, e problems.Expr) {
		for _, t := range e.Linear {
			costs[t.Var], sizes[t.Var] = costs[t.Var]+weight*t.Coef, sizes[t.Var]+math.Abs(weight*t.Coef)
		}
	}
	add(1, gradient)
	for k, row := range l.rows {
		add(-duals[k], row.Expr)
	}
	for k, cost := range costs {
		if math.Abs(cost) < termNoise*sizes[k] {
			costs[k] = 0
		}
	}
	return costs
}
