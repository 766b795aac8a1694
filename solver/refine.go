package solver

// Presolve gives each row the benefit of its rounding, and the way back rounds again. Where terms are
// large, an exact solution of the presolved model can therefore miss the user's by a few of their
// last digits. One step of iterative refinement takes that out: a linear program, magnified by
// the miss, finds the least move that meets the linearised rows.

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/lp"
)

const (
	// termNoise is the share of the largest term that counts as rounding.
	termNoise = 1e-13
	// mostRefined is the greatest violation beyond that which is put down to rounding.
	mostRefined = 1e-3
)

// postsolve turns a point of the presolved model into one of the searched model, and reports
// whether that needed refining. The same point always gives the same result.
func (r *run) postsolve(ctx context.Context, reduced *presolve.Result, point []float64) (x []float64, refined bool) {
	m, x := r.searched(), reduced.Restore(point)
	miss := excess(m, x)
	if miss == 0 || !(miss <= mostRefined+termNoise*m.LargestTerm(x)) || excess(reduced.Model, point) > 0 {
		return x, false
	}
	if moved := refine(context.WithoutCancel(ctx), m, x, miss); moved != nil && excess(m, moved) < miss {
		return moved, true
	}
	return x, false
}

// excess returns by how much x misses m, or 0 if it counts as exact.
func excess(m *problems.Model, x []float64) float64 {
	check, err := m.Check(x)
	if err != nil {
		return math.Inf(1)
	}
	if isExact(m, x, check.MaxViolation) {
		return 0
	}
	return check.MaxViolation
}

// isExact reports whether x misses m by no more than the rounding of its terms.
func isExact(m *problems.Model, x []float64, violation float64) bool {
	return violation <= exactly || violation <= min(roughly, termNoise*m.LargestTerm(x))
}

// refine returns the nearest point that meets the linearised rows, or nil. The unit of its program is miss.
func refine(ctx context.Context, m *problems.Model, x []float64, miss float64) []float64 {
	x = slices.Clone(x)
	for k, v := range m.Vars {
		x[k] = min(max(x[k], v.Lower), v.Upper)
	}
	l, magnified := linearise(m, x), trustRadius/miss
	// The rows were evaluated in floating point, and may seem to conflict by that much.
	leeway := min(0x1p-52*m.LargestTerm(x), roughly/4) / miss
	var p lp.Program
	p.Reset()
	for _, step := range l.steps { // A step is the difference of two columns.
		p.AddColumn(1, 0, step.Hi*magnified)
		p.AddColumn(1, 0, -step.Lo*magnified)
	}
	for _, row := range l.rows {
		if terms, _ := l.moving(row.Expr); l.reach(problems.Expr{Linear: terms}) > max(0, min(-row.Lower, row.Upper)) {
			for _, t := range terms {
				p.AddEntry(2*int(t.Var), t.Coef)
				p.AddEntry(2*int(t.Var)+1, -t.Coef)
			}
			p.EndRow(row.Lower*magnified-leeway, row.Upper*magnified+leeway)
		}
	}
	solver := lp.NewCLP()
	defer solver.Close()
	s := solver.Solve(ctx, &p, lp.Basis{}, 1000+10*len(l.rows))
	if s.Status != lp.Optimal {
		return nil
	}
	for k := range x {
		x[k] += (s.X[2*k] - s.X[2*k+1]) * miss
	}
	return x
}
