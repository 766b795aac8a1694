package relax

import (
	"context"

	"github.com/kepler-minlp/kepler/relax/lp"
)

// maxDenseColumns is the size up to which the dense back end beats CLP.
const maxDenseColumns = 300

// automatic sends small programs to the dense back end, and the others, along with any on
// which that one fails, to CLP.
type automatic struct{ dense, clp lp.Solver }

func newAutomatic() lp.Solver { return automatic{dense: lp.NewDense(), clp: lp.NewCLP()} }

// Solve implements [lp.Solver].
func (a automatic) Solve(ctx context.Context, p *lp.Program, start lp.Basis, maxIterations int) lp.Solution {
	if len(p.Cost) <= maxDenseColumns {
		if s := a.dense.Solve(ctx, p, start, maxIterations); s.Status != lp.Failed {
			return s
		}
	}
	return a.clp.Solve(ctx, p, start, maxIterations)
}

// Close implements [lp.Solver].
func (a automatic) Close() {
	a.dense.Close()
	a.clp.Close()
}
