package bnb

// The mean of a solution's images under the node's group satisfies the linear rows, and has the same
// objective. So the LP needs only one column for each orbit, and many of its rows then coincide. Near
// the root that leaves a handful of each, where the whole LP is at its largest and most degenerate.

import (
	"fmt"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/symmetry"
)

// leastShrunk is the number of free variables below which the whole LP is quick, and worth its cuts.
const leastShrunk = 128

// OrbitalShrinking bounds a node by the LP over its orbits, as long as that is at most half the size.
// It takes linear models in whole numbers whose variables form one orbit. In others, the cuts that
// the whole LP finds at the root count for more.
func OrbitalShrinking() Plugin[*SymmetryHandler] {
	return Plugin[*SymmetryHandler]{Name: "orbital-shrinking", New: func(m *problems.Model) *SymmetryHandler {
		inexact := func(t problems.LinearTerm) bool { return t.Coef != math.Round(t.Coef) || math.Abs(t.Coef) > 1<<20 }
		unfitRow := func(r problems.Row) bool { return !r.Expr.IsLinear() || slices.ContainsFunc(r.Expr.Linear, inexact) }
		unfitVar := func(v problems.Variable) bool { return v.Type != problems.Integer || max(-v.Lower, v.Upper) > 1<<10 }
		if len(m.Vars) < leastShrunk || !m.Objective.IsLinear() || slices.ContainsFunc(m.Rows, unfitRow) || slices.ContainsFunc(m.Vars, unfitVar) {
			return nil
		}
		orbits := 0
		return &SymmetryHandler{Keeps: KeepsAll, Bound: func(n *Node) (relax.Result, bool) {
			if orbits == 0 {
				root := n.Group().Root()
				orbits = len(root.Orbits()) + len(m.Vars) - len(root.Support())
			}
			if orbits > 1 {
				return relax.Result{}, false
			}
			return boundOverOrbits(n)
		}}
	}}
}

// shrunk is a model with a variable for the mean of each orbit of literals.
type shrunk struct {
	problems.Model
	means []problems.Expr // by the variables of the whole model
}

func boundOverOrbits(n *Node) (relax.Result, bool) {
	s, free := shrinkVariables(n)
	if free < leastShrunk || 2*len(s.Vars) > free || len(s.Vars) == 0 {
		return relax.Result{}, false
	}
	s.shrinkRows(n.Model())
	ranges := relax.Bounds(&s.Model)
	relaxation := relax.New(&s.Model, ranges, nil)
	defer relaxation.Close()
	relaxation.Use([]cuts.Family{}, nil)
	result := relaxation.Solve(n.Context(), ranges, n.Cutoff(), nil)
	means := result.Point
	if result.Point, result.Repaired, result.Violation = nil, nil, nil; means == nil {
		return result, true
	}
	for _, mean := range s.means {
		result.Point = append(result.Point, mean.Eval(means))
	}
	result.Violation = make([]float64, len(s.means))
	return result, true
}

func shrinkVariables(n *Node) (s *shrunk, free int) {
	g, columns := n.Group(), map[symmetry.Literal]problems.Var{}
	s = &shrunk{means: make([]problems.Expr, len(n.Box()))}
	for v, r := range n.Box() {
		l := symmetry.Lit(problems.Var(v), false)
		if r.Width() > 0 {
			free++
		}
		if r.Width() == 0 || reflectsInPlace(g, l) {
			s.means[v].Constant = (r.Lo + r.Hi) / 2
			continue
		}
		if g.Representative(l.Flip()) < g.Representative(l) {
			l = l.Flip()
		}
		column, known := columns[g.Representative(l)]
		if low := g.Low(n.Box(), l); !known {
			column = s.Continuous(fmt.Sprint("orbit", len(s.Vars)), low, low+r.Width())
			columns[g.Representative(l)] = column
		}
		if s.means[v] = column.Expr(); l.Reflected() {
			s.means[v] = problems.Const(g.Mirror(l.Var())).Expr().Minus(column)
		}
	}
	return s, free
}

func (s *shrunk) shrinkRows(m *problems.Model) {
	shrink := func(e problems.Expr) problems.Expr {
		sum := problems.Expr{Constant: e.Constant}
		for _, t := range e.Linear {
			sum.Constant += t.Coef * s.means[t.Var].Constant
			for _, u := range s.means[t.Var].Linear {
				sum.Linear = append(sum.Linear, problems.LinearTerm{Coef: t.Coef * u.Coef, Var: u.Var})
			}
		}
		return sum.Normal()
	}
	seen := map[string]bool{}
	for _, row := range m.Rows {
		row.Expr = shrink(row.Expr)
		if key := fmt.Sprint(row.Lower, row.Upper, row.Expr.Constant, row.Expr.Linear); !seen[key] {
			s.Rows, seen[key] = append(s.Rows, row), true
		}
	}
	s.Objective = shrink(m.Objective)
}
