package relax

import (
	"context"
	"sync"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/relax/internal/direct"
	"github.com/kepler-minlp/kepler/relax/internal/lifted"
	"github.com/kepler-minlp/kepler/relax/lp"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// Cut is the row Lower <= Terms <= Upper in the model's variables, each at most once. For cuts on
// lifted columns, see package [cuts].
type Cut struct {
	Terms        []problems.LinearTerm
	Lower, Upper float64
}

// Result is what a relaxation says about a box. Its slices are valid until the relaxation is used again.
type Result struct {
	// Bound is at most the objective of every feasible point of the box that is as good as
	// the cutoff. It is +Inf if there is no such point, and -Inf if nothing is known.
	Bound float64
	// Point is the relaxation's optimum in the model's variables, nil if there is none.
	Point []float64
	// Repaired is a point near Point that is likelier to be feasible, or nil.
	Repaired []float64
	// Violation says for each variable how much the nonlinear terms that Point violates ask
	// for branching on it. It is nil if Point is.
	Violation []float64
	// LPs and Iterations count the work done.
	LPs, Iterations int
	// Work estimates the time taken, in microseconds, from the sizes of the programs. It is the
	// same in every run, and 0 where the formulation has no estimate.
	Work float64
}

// Relaxation bounds a model on boxes by linear programs. It is not safe for concurrent use.
type Relaxation struct {
	solver lp.Solver
	main   formulation
	// general is the lifted formulation, which a pure packing builds only if it is asked to.
	general func() *lifted.Relaxation
	reduced Box
	given   []lifted.Cut
}

// formulation is a way of writing a model's relaxation as a linear program.
type formulation interface {
	Solve(ctx context.Context, box []Interval, cutoff float64, given []lifted.Cut) lifted.Result
	Reduce(cutoff float64, ranges []Interval)
}

// New returns the relaxation of m, which must be valid and a minimisation, for use on parts
// of root. If newSolver is nil, the LP back end is that of [NewSimplex], and large programs of products
// of binaries get a first-order method, whose points are only nearly optimal.
// It separates tangents, RLT cuts, cones, odd cycles, probing cuts and surfaces, until [Relaxation.Use] names others.
func New(m *problems.Model, root Box, newSolver func() lp.Solver) *Relaxation {
	rough := newSolver == nil
	if rough {
		newSolver = NewSimplex
	}
	solver := newSolver()
	r := &Relaxation{solver: solver, reduced: make(Box, len(root))}
	r.general = sync.OnceValue(func() *lifted.Relaxation { return lifted.New(m, root, solver, rough) })
	if geometry := packing.Find(m); geometry != nil && geometry.Pure {
		r.main = direct.New(m, geometry, solver)
	} else {
		r.Use([]cuts.Family{
			{Name: "tangents", Separator: cuts.Tangents()}, {Name: "rlt", Separator: cuts.RLT()},
			{Name: "cones", Separator: cuts.Cones()}, {Name: "odd-cycles", Separator: cuts.OddCycles()},
			{Name: "probing", Separator: cuts.Probing()}, {Name: "surfaces", Separator: cuts.Surfaces()},
		}, nil)
	}
	return r
}

// Use replaces the separators, which are called in the given order. A pure packing has a faster
// LP without lifted columns, which it gives up if it gets any.
//
// Unless it is nil, debug returns a feasible point of a box, or nil. If that point is as good as
// the cutoff, a cut that removes it is an error.
func (r *Relaxation) Use(families []cuts.Family, debug func(Box) []float64) {
	if _, isLifted := r.main.(*lifted.Relaxation); !isLifted && len(families) == 0 {
		return
	}
	r.main = r.general()
	r.general().Use(families, func(box []Interval) []float64 {
		if debug == nil {
			return nil
		}
		return debug(box)
	})
}

// Err returns the first fault of a separator: a malformed cut, a cut that removes the debug point,
// or a panic. From then on, the relaxation does without separators.
func (r *Relaxation) Err() error {
	if general, ok := r.main.(*lifted.Relaxation); ok {
		return general.Err()
	}
	return nil
}

// Solve bounds the objective of the feasible points of box that satisfy cuts and are as good
// as cutoff. Trouble in the LP solver, or the end of ctx, only weakens the bound.
func (r *Relaxation) Solve(ctx context.Context, box Box, cutoff float64, cuts []Cut) Result {
	r.given = r.given[:0]
	for _, c := range cuts {
		r.given = append(r.given, lifted.Cut(c))
	}
	return Result(r.main.Solve(ctx, box, cutoff, r.given))
}

// Reduce shrinks box, a part of that of the last Solve, by that solve's reduced costs. It
// keeps every feasible point that satisfies the cuts and is as good as cutoff.
func (r *Relaxation) Reduce(box Box, cutoff float64) Outcome {
	r.main.Reduce(cutoff, r.reduced)
	return box.shrinkTo(r.reduced)
}

// Probe is a quick Solve, for trying out a branching: it solves one linear program, and
// leaves Violation nil.
func (r *Relaxation) Probe(ctx context.Context, box Box, cutoff float64) Result {
	return Result(r.general().Probe(ctx, box, cutoff, false))
}

// Trial is a Probe that stops after a few dozen simplex iterations, unless the program is small. Its
// bound is valid, but its point may be far from optimal.
func (r *Relaxation) Trial(ctx context.Context, box Box, cutoff float64) Result {
	return Result(r.general().Probe(ctx, box, cutoff, true))
}

// Settle is Probe in exact arithmetic: slow, and for a small box on which floating point has failed.
// On a large program it gives up, and leaves Point nil.
func (r *Relaxation) Settle(ctx context.Context, box Box, cutoff float64) Result {
	return Result(r.general().Settle(ctx, box, cutoff))
}

// Optimise shrinks box by minimising and maximising the operands of nonlinear terms over the
// relaxation, for about maxWork in the units of Result.Work. It keeps every feasible
// point that is as good as cutoff. The result tells the work done.
func (r *Relaxation) Optimise(ctx context.Context, box Box, cutoff float64, maxWork float64) (Outcome, Result) {
	ranges, work := r.general().Optimise(ctx, box, cutoff, maxWork)
	if ranges == nil {
		return Infeasible, Result(work)
	}
	return box.shrinkTo(ranges), Result(work)
}

// Close frees the LP solver.
func (r *Relaxation) Close() { r.solver.Close() }
