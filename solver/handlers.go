package solver

import (
	"context"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
)

// equip returns the strategy for the presolved model. If that has handlers in the mode Off, it finds them a group.
func (r *run) equip(ctx context.Context) (s bnb.Strategy, err error) {
	if r.reduced.Infeasible {
		return s, nil
	}
	r.circles = r.findCircles(ctx)
	s = strategy(r.reduced.Model, r.circles, r.settings)
	switch plan := r.settings.plan(); {
	case len(s.Handlers) == 0:
		r.noteUnused(plan)
	case r.reduced.Group == nil && (plan.Detector != nil || plan.Group != nil):
		err = blameDetector(findGroup(ctx, plan, r.reduced))
	}
	return s, err
}

// admitHandlers gives the tree the group if it has handlers for it, and refuses those that do not go
// together. The search resumes from, unless that is nil.
func (r *run) admitHandlers(p *bnb.Problem, s *bnb.Strategy, from *bnb.State) error {
	// A search of format 1 brings its own static rows.
	if len(p.Breaking) > 0 && len(s.Handlers) == 1 && s.Handlers[0].Name == bnb.StaticRows().Name {
		s.Handlers = nil
		return nil
	}
	if p.Breaking = nil; len(s.Handlers) > 0 {
		p.Group = r.reduced.Group
	}
	representatives, err := bnb.CheckHandlers(*p, *s)
	if errors.Is(err, bnb.ErrHandlers) {
		return settingError{errors.Newf("%w (the symmetry mode off has no handlers of its own, so any can be enabled there)", err)}
	}
	if from != nil && representatives != "" && representatives != from.Representatives {
		r.note("%s cannot be added to a search that has run without it; going on without symmetry", s.Handlers[0].Name)
	}
	return err
}

// ofHandlers returns those of the names that switch built-in symmetry handlers or detectors.
func ofHandlers(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.ContainsFunc(Plugins(), func(p Plugin) bool {
			return (p.Kind == "handler" || p.Kind == "detector") && (switchName(name) == p.Name || switchName(name) == p.Kind)
		})
	})
}
