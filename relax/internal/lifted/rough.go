package lifted

import (
	"context"
	"math"

	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/proximal"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// The program of a large quadratic in binaries is so degenerate that a round of cuts takes the simplex
// method thousands of iterations. Package proximal gets near its optimum ten times as fast, and the
// bound is certified as any other. Only a point that is nearly integral needs the simplex method.

const (
	// minRoughColumns is the size from which a program is solved roughly.
	minRoughColumns = 500
	// maxSweeps limits such a solve, and briefSweeps one for a trial.
	maxSweeps   = 1000
	briefSweeps = 64
	// roughFraction is the distance from an integer at which a rough value is surely fractional.
	roughFraction = 0.05
)

// rough is the state of the first-order method.
type rough struct {
	solver proximal.Solver
	duals  map[*lp.Position]float64 // by owner; replaced by each solve, so that snapshots can share it
	x, y   []float64

	allowed bool
	used    bool // for the last program
}

// suitsRough reports whether the program is large, has a cutoff, and consists of short ranges, mostly of products.
func (r *Relaxation) suitsRough() bool {
	if !r.rough.allowed || len(r.nodes) < minRoughColumns || r.lp.Ceiling == nil || math.IsInf(*r.lp.Ceiling, 0) {
		return false
	}
	products := 0
	for column, id := range r.nodes {
		if !(r.bounds(column).Width() <= 1) {
			return false
		}
		if n := &r.graph.Nodes[id]; n.Kind == dag.Product && n.Integer {
			products++
		}
	}
	return 2*products > len(r.nodes)
}

// runRoughly solves the program from the last point and multipliers, and reports whether the answer will do.
func (r *Relaxation) runRoughly(ctx context.Context) (lp.Solution, bool) {
	f, sweeps := &r.rough, maxSweeps
	f.x, f.y = f.x[:0], f.y[:0]
	for _, id := range r.nodes {
		f.x = append(f.x, r.ranges[id].Clamp(finiteOr(r.values[id], 0)))
	}
	for _, owner := range r.owners {
		f.y = append(f.y, f.duals[owner])
	}
	if r.brief {
		sweeps = briefSweeps
	}
	s := f.solver.Solve(ctx, &r.lp, f.x, f.y, sweeps)
	r.result.LPs++
	r.result.Work += 0.12*float64(len(r.lp.Value)) + 0.004*float64(f.solver.Entries)
	if s.Status == lp.Failed {
		return s, false
	}
	f.duals, s.Status = make(map[*lp.Position]float64, len(f.duals)), lp.Optimal
	for row, y := range s.Duals {
		if y != 0 {
			f.duals[r.owners[row]] = y
		}
	}
	for column, x := range s.X {
		if id := r.nodes[column]; r.graph.IsBinary(id) && math.Abs(x-math.Round(x)) > roughFraction {
			return s, true
		}
	}
	r.keepBasis(s.Basis)
	return s, r.brief || r.certifier.Bound(&r.lp, s.Duals) > *r.lp.Ceiling
}
