package presolve

// The group of the presolved model. It is detected there, or carried over from the user's model. Either
// way each generator is verified against the presolved model, so a mistake here can only lose symmetry.

import (
	"context"
	"fmt"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// detectionWork limits one detection to about three seconds, the same way on every run.
const detectionWork = 1_200_000_000

// ErrDetector is the cause of the error for a [Plan.Detector] that fails, or cannot take the model.
var ErrDetector = errors.New("detecting symmetry")

// FindGroup sets the group of a presolved model, as the plan's Detector and Group say. It notes
// where that is less than they asked for. If ctx ends it fails, but may have set a subgroup.
func (p Plan) FindGroup(ctx context.Context, r *Result) error {
	if p.Group != nil {
		return r.carryGroup(ctx, p.Group)
	}
	found, err := symmetry.Detect(ctx, r.Model, symmetry.Options{Detector: p.Detector, WorkLimit: detectionWork})
	if err != nil {
		return errors.WithHint(errors.Errorf("%w: %v", ErrDetector, err.Error()), errors.FlattenHints(err))
	}
	graph, builtIn := p.Detector.(symmetry.Graph)
	switch wrong := len(found.Rejected); {
	case wrong == 0 || p.Detector == nil || builtIn && graph == symmetry.Exact:
	case builtIn:
		r.Notes = append(r.Notes, fmt.Sprintf("the graph %v has false generators (%d); the search uses the true permutations, from the exact graph", graph, wrong))
	default:
		r.Notes = append(r.Notes, fmt.Sprintf("the detector has proposed false generators (%d); the search uses the others", wrong))
	}
	if r.Group = found.Group; !found.Complete {
		r.Notes = append(r.Notes, "symmetry detection was not completed; the search uses a subgroup")
	}
	return errors.Wrap(ctx.Err(), "detecting symmetry")
}

// detect returns the group of m, or as much of it as a bounded effort finds.
func detect(ctx context.Context, m *problems.Model, o symmetry.Options) (*symmetry.Group, error) {
	o.WorkLimit = detectionWork
	found, err := symmetry.Detect(ctx, m, o)
	if err != nil {
		return nil, err
	}
	return found.Group, errors.Wrap(ctx.Err(), "detecting symmetry")
}

// carryGroup gives the presolved model what is left in it of a group of the user's model.
func (r *Result) carryGroup(ctx context.Context, given symmetry.Generators) (err error) {
	if slices.ContainsFunc(given, func(p symmetry.Permutation) bool { return !p.Valid(len(r.Original)) }) {
		return errors.Newf("a generator is not a signed permutation of %d variables", len(r.Original))
	}
	c := carrier{Result: r, heirs: slices.Repeat([]symmetry.Literal{-1}, len(r.Original))}
	for k, e := range r.Original {
		if e.IsLinear() && len(e.Linear) == 1 {
			c.heirs[k] = symmetry.Lit(e.Linear[0].Var, e.Linear[0].Coef < 0)
		}
	}
	carried, whole := c.carry(ctx, given)
	if !whole {
		// Products of generators may survive where the generators do not.
		group, err := perm.NewBySampling(ctx, len(r.Original), given...)
		if err != nil {
			return err
		}
		subgroup, _ := group.Preserving(c.colours())
		more, _ := c.carry(ctx, subgroup.Generators())
		carried = append(carried, more...)
		r.Notes = append(r.Notes, fmt.Sprintf("presolve has broken a part of the given group, of order %v; the search uses the rest", group.Order()))
	}
	r.Group, err = detect(ctx, r.Model, symmetry.Options{Detector: carried})
	return err
}

// carrier translates permutations of the user's variables.
type carrier struct {
	*Result
	// heirs has, for each of the user's variables, the literal of the presolved model that it is a
	// multiple of, give or take a constant, or -1.
	heirs []symmetry.Literal
	// exact is the whole group of the presolved model, once that is needed.
	exact *symmetry.Group
}

// carry returns the generators that are still symmetries, and whether all are.
func (c *carrier) carry(ctx context.Context, given symmetry.Generators) (carried symmetry.Generators, whole bool) {
	var images symmetry.Generators
	for _, p := range given {
		if image := c.image(ctx, p); image != nil {
			images = append(images, image)
		}
	}
	if _, err := symmetry.Verify(ctx, c.Model, images); err == nil {
		return images, len(images) == len(given)
	}
	return slices.DeleteFunc(images, func(p symmetry.Permutation) bool {
		_, err := symmetry.Verify(ctx, c.Model, symmetry.Generators{p})
		return err != nil
	}), false
}

// image returns what p does to the presolved model, or nil. Variables that presolve has
// introduced go where some symmetry that agrees with p takes them.
func (c *carrier) image(ctx context.Context, p symmetry.Permutation) symmetry.Permutation {
	image := slices.Repeat(symmetry.Permutation{-1}, len(c.Model.Vars))
	for k, to := range p {
		if from, heir := c.heirs[k], c.heirs[to.Var()]; from >= 0 && heir >= 0 {
			image[from.Var()] = heir ^ (from^to)&1
		}
	}
	if image.Valid(len(image)) {
		return image
	}
	if slices.ContainsFunc(c.heirs, func(l symmetry.Literal) bool { return l >= 0 && image[l.Var()] < 0 }) {
		return nil
	}
	if c.exact == nil {
		if c.exact, _ = detect(ctx, c.Model, symmetry.Options{}); c.exact == nil {
			return nil
		}
	}
	found, _ := c.exact.Find(func(from problems.Var, to symmetry.Literal) bool { return image[from] < 0 || image[from] == to })
	return found
}

// colours tells the user's literals apart by the ranges that presolve has left them.
func (c *carrier) colours() []int32 {
	colours, known := make([]int32, 2*len(c.heirs)), map[[2]float64]int32{}
	for k, heir := range c.heirs {
		if heir >= 0 {
			key := [2]float64{c.Model.Vars[heir.Var()].Lower, c.Model.Vars[heir.Var()].Upper}
			if known[key] == 0 {
				known[key] = int32(len(known) + 1)
			}
			colours[2*k], colours[2*k+1] = known[key], known[key]
		}
	}
	return colours
}
