package bnb

import (
	"math"
	"slices"
	"time"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/cuts"
)

// useCuts hands the strategy's families of cuts to the relaxation, which runs their rounds.
func (w *worker) useCuts() {
	if w.tree.strategy.Cuts == nil {
		return
	}
	var families []cuts.Family
	for _, p := range instantiate(w, w.tree.strategy.Cuts, w.tree.confined) {
		families = append(families, cuts.Family{Name: p.name, Separator: p.is, OnCall: func(added int, took time.Duration) {
			w.stats.addCuts(p.name, int64(added))
			w.watch.divert(p.account, took)
		}})
	}
	w.relaxation.Use(families, w.debugPoint)
}

// debugPoint returns an image of the debug solution that no cut on box may remove, or nil.
func (w *worker) debugPoint(box relax.Box) []float64 {
	if !w.debug.active() {
		return nil
	}
	if image, _ := w.debug.find(box, 0); image != nil && !w.debug.breaksRows(image) {
		return image
	}
	return nil
}

// separate appends the rows of the strategy's node separators.
func (w *worker) separate(rows []relax.Cut) []relax.Cut {
	for _, s := range w.separators {
		if w.node.lp.Point == nil {
			break
		}
		w.running = s.name
		found := s.is.Separate(&w.node)
		w.watch.charge(s.account)
		if err := validateCuts(found, len(w.node.box)); err != nil {
			w.fail(errors.Wrapf(err, "separator %q", s.name))
			return rows
		}
		w.checkCuts(found)
		w.stats.addCuts(s.name, int64(len(found)))
		rows = append(rows, found...)
	}
	return rows
}

func validateCuts(rows []relax.Cut, variables int) error {
	for _, cut := range rows {
		if math.IsNaN(cut.Lower) || math.IsNaN(cut.Upper) {
			return errors.Newf("a cut has the sides %v and %v", cut.Lower, cut.Upper)
		}
		for k, t := range cut.Terms {
			switch {
			case t.Var < 0 || int(t.Var) >= variables:
				return errors.Newf("a cut has variable %d, but the variables are 0 to %d", t.Var, variables-1)
			case math.IsNaN(t.Coef - t.Coef):
				return errors.Newf("a cut has the coefficient %v for variable %d", t.Coef, t.Var)
			case slices.ContainsFunc(cut.Terms[:k], func(s problems.LinearTerm) bool { return s.Var == t.Var }):
				return errors.Newf("a cut has variable %d twice", t.Var)
			}
		}
	}
	return nil
}
