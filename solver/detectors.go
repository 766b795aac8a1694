package solver

import (
	"context"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// graphs describes the built-in detectors.
var graphs = [...]string{
	symmetry.Exact:  "finds permutations and reflections, whatever the scale of the rows",
	symmetry.Paper1: "Graph 1 of Kouyialis and Misener, from the McCormick linearisation of a quadratic model",
	symmetry.Paper2: "their Graph 2, from the tensor of its coefficients",
	symmetry.DAG:    "Liberti's expression graph",
}

// detectors is their part of the catalogue.
func detectors() (all []entry) {
	for g := range symmetry.Graph(len(graphs)) {
		e := part("detector", g.String(), graphs[g], nil)
		e.Default = g == symmetry.Exact
		all = append(all, e)
	}
	return all
}

// detector returns the one that the settings choose. It is nil if they give a group, or disable detection.
func (s Settings) detector() (symmetry.Detector, error) {
	chosen := s.Detector
	for g := range symmetry.Graph(len(graphs)) {
		named, same := s.switched("", g.String(), false), chosen == symmetry.Detector(g)
		switch {
		case named && chosen != nil && !same:
			return nil, errors.Newf("a solve has one detector, and %v would be a second", g)
		case same && !s.switched("", g.String(), true):
			return nil, errors.Newf("%v is both chosen and disabled", g)
		case named:
			chosen = g
		}
	}
	switch g, builtIn := chosen.(symmetry.Graph); {
	case chosen != nil && s.Group != nil:
		return nil, errors.New("a given group takes the place of a detector; choose one of the two")
	case builtIn && (g < 0 || int(g) >= len(graphs)):
		return nil, errors.Newf("unknown graph %d", int(g))
	case chosen == nil && s.Group == nil && s.switched("detector", symmetry.Exact.String(), true):
		return symmetry.Exact, nil
	}
	return chosen, nil
}

// givenGroup returns the generators that the settings give for m, or nil.
func (s Settings) givenGroup(m *problems.Model) (symmetry.Generators, error) {
	if s.Group == nil {
		return nil, nil
	}
	generators, err := symmetry.Verify(context.Background(), m, s.Group)
	if err != nil {
		return nil, settingError{errors.Wrap(err, "the given group")}
	}
	return generators, nil
}

// seeksSymmetry reports whether a solve goes looking for symmetry beyond a group that it is given.
func seeksSymmetry(c situation) bool {
	detector, _ := c.detector()
	return c.Symmetry != Off && detector != nil
}

// findGroup gives a presolved model its group, or a subgroup if ctx ends.
func findGroup(ctx context.Context, plan presolve.Plan, reduced *presolve.Result) error {
	if err := plan.FindGroup(ctx, reduced); ctx.Err() == nil {
		return err
	}
	return nil
}

// blameDetector marks the failure of a detector as that of a setting.
func blameDetector(err error) error {
	if errors.Is(err, presolve.ErrDetector) {
		return settingError{err}
	}
	return err
}

// noteUnused tells a user who has chosen a group or a detector that the tree has no handler for it.
func (r *run) noteUnused(plan presolve.Plan) {
	const why = "is not used in the tree: no symmetry handler is on"
	switch graph, builtIn := plan.Detector.(symmetry.Graph); {
	case plan.Group != nil:
		r.note("the given group %s", why)
	case builtIn && graph != symmetry.Exact:
		r.note("the graph %v %s", graph, why)
	case !builtIn && plan.Detector != nil:
		r.note("the detector %s", why)
	}
}
