package presolve

// Carrying a solution of the unbroken model back to the user's. Candidates come from the
// group, and from motions that modellers rely on although no formulation group has them.
// None is trusted: each must pass the checker on the user's model, at the same objective.

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

const (
	// imageWork is how many placements of a block, or images, one search may try in all.
	imageWork = 2_000_000
	// maxWalk is how many images are tried in a group that has no blocks.
	maxWalk = 1000
	// maxScaleRatio is how much more an image may miss its rows, which can be scaled differently.
	maxScaleRatio = 1000
	// tie is how far a cut may be missed, so that rounding does not decide an order.
	tie = 1e-10
)

// imageSearch is one call of [Unbroken.Image].
type imageSearch struct {
	*Unbroken
	ctx        context.Context
	x          []float64
	components []*symmetry.Group
	work       int
}

// Image returns a solution of the user's model that is as good as x, a solution of Model.
// If x is only nearly feasible, so is the image, and the caller should check it.
// It reports false if a bounded search among the symmetric images of x finds none.
func (u *Unbroken) Image(ctx context.Context, x []float64) ([]float64, bool) {
	s := &imageSearch{Unbroken: u, ctx: ctx, x: x, components: u.Group.Components()}
	given, err := u.Model.Check(x)
	if err != nil {
		return nil, false
	}
	solves := func(m *problems.Model, y []float64) bool {
		s.work += len(m.Rows)
		check, err := m.Check(y)
		return err == nil && check.MaxViolation <= max(feasibility, maxScaleRatio*given.MaxViolation) &&
			math.Abs(check.Objective-given.Objective) <= tie*max(1, math.Abs(given.Objective))
	}
	if solves(u.original, x) {
		return slices.Clone(x), true
	}
	if u.findNameless.Do(func() { u.nameless = u.withoutNames() }); u.nameless != nil {
		if y, ok := u.nameless.Image(ctx, u.nameless.Project(x)); ok {
			if y = u.nameless.Restore(y); solves(u.original, y) {
				return y, true
			}
		}
	}
	cuts := s.cutsByComponent()
	for _, starts := range []iter.Seq[[]float64]{s.mirrored, s.turned} {
		for y := range starts {
			if s.exhausted() {
				return nil, false
			}
			ok := solves(u.Model, y)
			for k := 0; ok && k < len(s.components); k++ {
				y, ok = s.fit(s.components[k], cuts[k], y)
			}
			if ok && solves(u.original, y) {
				return y, true
			}
		}
	}
	return nil, false
}

// nameless is an [Unbroken] without the variables that are names for expressions, and the way back to it.
// A name for a distance belongs to two blocks, and keeps them from being sorted.
type nameless struct {
	*Unbroken
	*Result
}

// withoutNames returns nil if there are none, or if a cut needs one.
func (u *Unbroken) withoutNames() *nameless {
	ctx := context.Background() // The result is kept for all later calls.
	r := newReducer(ctx, u.Model, Plan{Reductions: []Reduction{{Apply: (*Reducer).substituteDefined, builtIn: true}}})
	r.simplify()
	result, cuts := r.result(), slices.Clone(u.Cuts)
	for k, cut := range cuts {
		if slices.ContainsFunc(cut.Expr.Vars(), r.Eliminated) {
			return nil
		}
		cuts[k].Expr = cut.Expr.Substitute(func(v problems.Var) problems.Expr { return result.Original[v] })
	}
	if r.remaining() == len(r.Vars) {
		return nil
	}
	broken := *result.Model
	broken.Rows = slices.Concat(broken.Rows, cuts)
	inner, err := ReviveUnbroken(ctx, &broken, result.Model, cuts)
	if err != nil {
		return nil
	}
	return &nameless{inner, result}
}

func (s *imageSearch) exhausted() bool { return s.work > imageWork || s.ctx.Err() != nil }

// cutsByComponent gives each cut to the last component that can still change its value.
func (s *imageSearch) cutsByComponent() [][]problems.Row {
	owner := make([]int, len(s.Model.Vars))
	for k, g := range s.components {
		for _, v := range g.Support() {
			owner[v] = k
		}
	}
	cuts := make([][]problems.Row, max(1, len(s.components))) // The trivial group has none.
	for _, cut := range s.Cuts {
		last := 0
		for _, v := range cut.Expr.Vars() {
			last = max(last, owner[v])
		}
		cuts[last] = append(cuts[last], cut)
	}
	return cuts
}

func meets(cuts []problems.Row, x []float64) bool {
	return !slices.ContainsFunc(cuts, func(cut problems.Row) bool { return !(slack(cut, x) >= -tie) })
}

// fit returns an image of x under one component that meets the cuts.
func (s *imageSearch) fit(g *symmetry.Group, cuts []problems.Row, x []float64) ([]float64, bool) {
	if meets(cuts, x) {
		return x, true
	}
	blocks, ok := g.Blocks()
	if ok {
		slots := newAssignment(g, blocks.Members, cuts)
		for _, p := range blocks.Leftover {
			y, steps, assigned := slots.arrange(g.Apply(p, x))
			if s.work += steps; assigned || s.exhausted() {
				return y, assigned
			}
		}
		if blocks.Exact {
			return nil, false
		}
	}
	return s.walk(g, cuts, x)
}

// walk tries the images of x in the order of their distance in generators.
func (s *imageSearch) walk(g *symmetry.Group, cuts []problems.Row, x []float64) ([]float64, bool) {
	generators := g.Generators()
	seen := map[uint64]bool{}
	for queue := [][]float64{x}; len(queue) > 0 && len(seen) < maxWalk; queue = queue[1:] {
		for _, p := range generators {
			y := g.Apply(p, queue[0])
			if s.work += len(y); s.exhausted() {
				return nil, false
			}
			if meets(cuts, y) {
				return y, true
			}
			var key uint64
			for _, value := range y {
				key = mix(key, uint64(math.Float32bits(float32(value))))
			}
			if !seen[key] {
				seen[key], queue = true, append(queue, y)
			}
		}
	}
	return nil, false
}
