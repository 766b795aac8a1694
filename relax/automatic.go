package relax

import (
	"context"

	"github.com/kepler-minlp/kepler/relax/lp"
)

const (
	// maxDenseColumns is the size up to which an explicit inverse beats a factorised one, and
	// maxSparseColumns that up to which the latter beats CLP.
	maxDenseColumns  = 64
	maxSparseColumns = 10_000
	// patience is the number of iterations for each column after which Kepler's own back end
	// is taken to be stalling, as it does among many nearly parallel tangents.
	patience = 4
	// maxPenalty is the most programs that it sits out after a failure.
	maxPenalty = 256
)

// automatic sends programs to Kepler's own back ends, and the largest, along with any on
// which those fail, to CLP. A program that is too hard for them is followed by
// others like it, so each failure makes them sit out longer.
type automatic struct {
	dense, sparse, clp backEnd
	last               backEnd // the one that gave the last answer
	penalty, wait      int
}

type backEnd interface {
	lp.Solver
	lp.Tableau
}

// NewSimplex returns a back end that chooses among those of package lp, by the size of each program.
func NewSimplex() lp.Solver {
	clp := lp.NewCLP().(backEnd)
	return &automatic{dense: lp.NewDense().(backEnd), sparse: lp.NewSparse().(backEnd), clp: clp, last: clp}
}

// Solve implements [lp.Solver].
func (a *automatic) Solve(ctx context.Context, p *lp.Program, start lp.Basis, maxIterations int) lp.Solution {
	a.last = a.clp
	if a.wait = max(a.wait-1, 0); a.wait > 0 || len(p.Cost) > maxSparseColumns {
		return a.clp.Solve(ctx, p, start, maxIterations)
	}
	limit := min(maxIterations, 200+patience*len(p.Cost))
	own := a.sparse
	if len(p.Cost) <= maxDenseColumns {
		own = a.dense
	}
	first := own.Solve(ctx, p, start, limit)
	if first.Status != lp.Failed && (first.Status != lp.Stopped || limit == maxIterations || first.Iterations < limit) {
		a.penalty, a.last = max(a.penalty-1, 0), own
		return first
	}
	a.penalty = min(2*a.penalty+2, maxPenalty)
	a.wait = a.penalty
	second := a.clp.Solve(ctx, p, start, maxIterations)
	second.Iterations += first.Iterations
	return second
}

// InverseRow implements [lp.Tableau].
func (a *automatic) InverseRow(column int) []float64 { return a.last.InverseRow(column) }

// Close implements [lp.Solver].
func (a *automatic) Close() {
	a.dense.Close()
	a.sparse.Close()
	a.clp.Close()
}
