package lifted

import (
	"math"
	"slices"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// debugTolerance absorbs the inexactness of a debug solution.
const debugTolerance = 1e-7

// writer turns the cuts of the pool into rows of the program.
type writer struct {
	row   cuts.Row
	coefs []interval.Interval // by node, zero between rows

	debug      func(box []interval.Interval) []float64
	debugPoint []float64 // by node, or nil
}

// Err returns the first fault of a separator. No cut is used after it.
func (r *Relaxation) Err() error { return r.err }

func (r *Relaxation) liftDebugPoint() {
	if w := &r.writer; len(r.families) > 0 {
		if x := w.debug(r.box); x != nil {
			w.debugPoint = slices.Concat(x, make([]float64, len(r.values)-len(x)))
			if r.graph.Evaluate(w.debugPoint); w.debugPoint[r.graph.Objective] > r.cutoff {
				w.debugPoint = nil
			}
		}
	}
}

func (r *Relaxation) fail(err error) {
	if r.err == nil {
		r.err = errors.Wrapf(err, "separator %q", r.running.Name)
	}
}

// catchPanic is deferred by the functions that run a separator's code.
func (r *Relaxation) catchPanic() {
	if cause := recover(); cause != nil {
		r.fail(errors.Newf("failed: %v", cause))
	}
}

// write adds a cut to the program, if it applies to the current box.
func (r *Relaxation) write(c *cut) {
	row := &r.writer.row
	row.Terms, row.Constant, r.running = row.Terms[:0], interval.Interval{}, c.family
	if r.err == nil && r.inScope(c) && c.Write(&r.view, row, c.position != lp.Basic) {
		err := r.writer.validate()
		if err == nil {
			if c.fresh {
				c.violation = -row.Slack(r.values)
			}
			r.addRounded(c)
			return
		}
		r.fail(err)
	}
	c.position = lp.Basic
}

func (w *writer) validate() error {
	isNumber := func(x interval.Interval) bool {
		return x.Lo <= x.Hi && x.Lo <= math.MaxFloat64 && x.Hi >= -math.MaxFloat64
	}
	for _, t := range w.row.Terms {
		switch {
		case t.Column < 0 || int(t.Column) >= len(w.coefs):
			return errors.Newf("a cut has column %d, but the columns are 0 to %d", t.Column, len(w.coefs)-1)
		case !isNumber(t.Coef):
			return errors.Newf("a cut has the coefficient %v for column %d, which holds no finite number", t.Coef, t.Column)
		}
	}
	if !isNumber(w.row.Constant) {
		return errors.Newf("a cut has the constant %v, which holds no finite number", w.row.Constant)
	}
	if w.debugPoint == nil {
		return nil
	}
	size := 1.0
	for _, t := range w.row.Terms {
		size += t.Coef.Magnitude() * (1 + math.Abs(w.debugPoint[t.Column]))
	}
	if slack := w.row.Slack(w.debugPoint); slack < -debugTolerance*size {
		return errors.WithHint(errors.Newf("lost the debug solution, which violates a cut by %.3g", -slack),
			"either the cut is wrong, or it is local and needs OfferLocal, or the debug solution is not feasible to 1e-9")
	}
	return nil
}

// addRounded adds the row that c has written. Each coefficient becomes a number; the side pays
// for the difference, over the range of the node.
func (r *Relaxation) addRounded(c *cut) {
	row, coefs := &r.writer.row, r.writer.coefs
	noise := 0.0
	for _, t := range row.Terms {
		if !c.envelope {
			noise += decimalNoise(t.Coef.Hi, r.ranges[t.Column])
		}
		if sum := &coefs[t.Column]; *sum == (interval.Interval{}) {
			*sum = t.Coef
		} else {
			*sum = sum.Add(t.Coef)
		}
	}
	for _, t := range row.Terms {
		exact, within := coefs[t.Column], r.ranges[t.Column]
		coefs[t.Column] = interval.Interval{}
		coef := exact.Hi
		switch {
		case exact.Lo == coef && math.Abs(coef) <= maxCoefficient:
		case exact.Contains(0) && within.IsBounded(), exact.Magnitude() > maxCoefficient:
			coef = 0
		case math.IsInf(within.Lo, -1):
			coef = exact.Lo
		}
		if exact != interval.Point(coef) {
			row.AddConstant(exact.Sub(interval.Point(coef)).Mul(within))
		}
		if r.add(coef, dag.ID(t.Column)); coef != 0 && !c.envelope {
			r.layout.pushes[t.Column] |= dag.Above.Times(coef)
		}
	}
	c.place = r.end(atLeast(-interval.AddUp(row.Constant.Hi, noise)), &c.position)
}

// decimalNoise returns how far a term may be off if its coefficient is the rounding of a decimal.
// An infinite end does not count: far out, the leeway of the rows has to do.
func decimalNoise(coef float64, within interval.Interval) float64 {
	if propagate.IsExact(coef) {
		return 0
	}
	return 0x1p-51 * math.Abs(coef) * max(math.Abs(finiteOr(within.Lo, 0)), math.Abs(finiteOr(within.Hi, 0)))
}
