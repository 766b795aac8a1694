package solver

// Presolve gives each row the benefit of its rounding, and the way back rounds again. Where terms are
// large, an exact solution of the presolved model can therefore miss the user's by a few of their
// last digits. One step of iterative refinement takes that out: a linear program, magnified by
// the miss, finds the least move that meets the linearised rows.

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/lp"
)

const (
	// termNoise is the share of the largest term that counts as rounding.
	termNoise = 1e-13
	// mostRefined is the greatest violation beyond that which is put down to rounding.
	mostRefined = 1e-3
)

// checked is a point with the verdict of a model on it.
type checked struct {
	problems.Check
	model *problems.Model
	x     []float64
}

// check judges x by m. Where m cannot judge it, the violation is infinite.
func check(m *problems.Model, x []float64) checked {
	verdict, err := m.Check(x)
	if err != nil {
		verdict.MaxViolation = math.Inf(1)
	}
	return checked{verdict, m, x}
}

// exact reports whether the point misses the model by no more than the rounding of its terms.
func (c checked) exact() bool {
	return c.MaxViolation <= exactly || c.MaxViolation <= roughly && c.MaxViolation <= termNoise*c.model.LargestTerm(c.x)
}

// postsolve turns a point of the presolved model into one of the searched model, and reports
// whether that needed refining. The same point always gives the same result.
func (r *run) postsolve(ctx context.Context, point []float64) (c checked, refined bool) {
	m := r.searched()
	c = check(m, r.reduced.Restore(point))
	if c.exact() || !(c.MaxViolation <= mostRefined+termNoise*m.LargestTerm(c.x)) || !check(r.reduced.Model, point).exact() {
		return c, false
	}
	if x := refine(context.WithoutCancel(ctx), m, c.x, c.MaxViolation); x != nil {
		if moved := check(m, x); moved.exact() || moved.MaxViolation < c.MaxViolation {
			return moved, true
		}
	}
	return c, false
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
