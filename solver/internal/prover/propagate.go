package prover

// Bounds from sums. A bound is guessed in plain floating point, and kept if the checker's own
// estimate of the sum confirms it.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
)

const (
	// farOut is the magnitude beyond which a bound is of no use.
	farOut = 1e12
	// mostShaved is the longest row whose nonlinear variables are tightened in the tree.
	mostShaved = 30
)

// tightener finds the bounds that a sum implies.
type tightener struct {
	facts proof.Facts
	// worthwhile is the share of a range that a bound must take off; bisections is the effort for one.
	worthwhile float64
	bisections int
	found      []proof.Bound
	// rough, if not nil, stands for the sum under way.
	rough *roughRow
}

// excludes reports whether the sum is negative wherever a bound does not hold.
func (t *tightener) excludes(sum *proof.Sum, box []interval.Interval, b proof.Bound) bool {
	was, most := box[b.Var], 0.0
	box[b.Var] = t.facts.Opposite(b).Narrow(was)
	if t.rough != nil {
		most = t.rough.changedIn(b.Var, box)
	}
	if t.rough == nil || math.Abs(most) <= t.rough.margin {
		most = sum.Max(box)
	}
	box[b.Var] = was
	return most < 0
}

// most returns the maximum of the sum, or nearly so if that is well above zero.
func (t *tightener) most(sum *proof.Sum, box []interval.Interval) float64 {
	if t.rough != nil && t.rough.most() > 1e3*t.rough.margin {
		return t.rough.most()
	}
	return sum.Max(box)
}

// leastGain returns the weakest bound on one side of a variable that is worth a step.
func (t *tightener) leastGain(r interval.Interval, v int32, upper bool) proof.Bound {
	if upper {
		b := t.leastGain(r.Neg(), v, false)
		return proof.Bound{Var: v, Upper: true, Value: -b.Value}
	}
	gain := t.worthwhile * r.Width()
	if !r.IsBounded() {
		gain = t.worthwhile * max(1, math.Abs(r.Lo))
	}
	value := r.Lo + max(gain, 1e-9*math.Abs(r.Lo), 1e-10)
	if !(r.Lo > -farOut) {
		value = -farOut
	}
	if t.facts.Integer[v] {
		value = math.Ceil(value)
	}
	return proof.Bound{Var: v, Value: value}
}

// relaxed weakens a bound by a margin, and to a number that is short or an integer.
func (t *tightener) relaxed(b proof.Bound, margin float64) proof.Bound {
	const digits = 44
	value := b.Value
	if b.Upper {
		value = -value
	}
	if value -= margin; t.facts.Integer[b.Var] {
		value = math.Ceil(value)
	} else {
		fraction, exponent := math.Frexp(value)
		value = math.Ldexp(math.Floor(fraction*(1<<digits)), exponent-digits)
	}
	if b.Value = value; b.Upper {
		b.Value = -value
	}
	return b
}

func stronger(a, b proof.Bound) bool {
	return math.Abs(a.Value) <= farOut && (a.Value == b.Value || a.Upper == (a.Value < b.Value))
}

func (t *tightener) take(box []interval.Interval, b proof.Bound) {
	box[b.Var], t.found = b.Narrow(box[b.Var]), append(t.found, b)
	t.rough = t.rough.on(box)
}

// bySlopes tightens the variables in which the sum is linear. Its maximum on the box is most.
func (t *tightener) bySlopes(sum *proof.Sum, box []interval.Interval, most float64) {
	const mostEndless = 8
	endless := 0
	sum.Slopes(func(v int32, coef interval.Interval) {
		r, slope := box[v], coef.Mid()
		if coef.Contains(0) || !(r.Lo < r.Hi) {
			return
		}
		from, slack := r.Hi, most
		if slope < 0 {
			from = r.Lo
		}
		if math.IsInf(from, 0) {
			if endless++; endless > mostEndless {
				return
			}
			from, box[v] = 0, interval.Point(0)
			slack, box[v] = sum.Max(box), r
		}
		least := t.leastGain(r, v, slope < 0)
		for _, margin := range [...]float64{1e-13, 1e-10, 1e-7} {
			b := proof.Bound{Var: v, Upper: slope < 0, Value: from - slack/slope}
			if b = t.relaxed(b, margin*(math.Abs(from)+math.Abs(slack/slope)+1e-3)); !stronger(b, least) {
				return
			}
			if t.excludes(sum, box, b) {
				t.take(box, b)
				return
			}
		}
	})
}

// byShaving tightens both sides of a variable by bisection.
func (t *tightener) byShaving(sum *proof.Sum, box []interval.Interval, v int32) {
	for _, upper := range [...]bool{false, true} {
		r := box[v]
		good := t.leastGain(r, v, upper)
		if !(r.Lo < r.Hi) || math.Abs(good.Value) > farOut || !t.excludes(sum, box, good) {
			continue
		}
		bad, rounds := min(r.Hi, farOut), t.bisections
		if upper {
			bad = max(r.Lo, -farOut)
		}
		if !r.IsBounded() {
			rounds += 44
		}
		for range rounds {
			next := t.relaxed(proof.Bound{Var: v, Upper: upper, Value: (good.Value + bad) / 2}, 0)
			if next == good || next.Value == bad || !stronger(next, good) {
				break
			}
			if t.excludes(sum, box, next) {
				good = next
			} else {
				bad = next.Value
			}
		}
		t.take(box, good)
	}
}

// conclude writes what a sum implies, and reports whether that closes the frame.
func (t *tightener) conclude(sum *proof.Sum, terms []proof.Term, box []interval.Interval, shaved []int32, write func(*proof.Step)) bool {
	t.found = t.found[:0]
	most := t.most(sum, box)
	if most < 0 {
		write(&proof.Step{Rule: proof.Combine, Terms: terms})
		return true
	}
	t.bySlopes(sum, box, most)
	for _, v := range shaved {
		t.byShaving(sum, box, v)
	}
	if len(t.found) == 0 {
		return false
	}
	write(&proof.Step{Rule: proof.Combine, Terms: terms, Bounds: t.found})
	if slices.ContainsFunc(t.found, func(b proof.Bound) bool { return box[b.Var].IsEmpty() }) {
		write(&proof.Step{Rule: proof.Combine})
		return true
	}
	return false
}

// propagator tightens a box by one row after another.
type propagator struct {
	tightener
	sums   []proof.Sum
	shaved [][]int32
	roughs []*roughRow
	rowsOf [][]int32
	queued []bool
}

func newPropagator(f proof.Facts, thorough bool) *propagator {
	p := &propagator{
		tightener: tightener{facts: f, worthwhile: 0.05, bisections: 7},
		sums:      make([]proof.Sum, len(f.Rows)), shaved: make([][]int32, len(f.Rows)),
		rowsOf: make([][]int32, len(f.Box)), queued: make([]bool, len(f.Rows)),
	}
	if thorough {
		p.worthwhile, p.bisections = 1e-4, 50
	}
	for k, row := range f.Rows {
		_ = p.sums[k].Set(&f, []proof.Term{byRow(k, 1)}) // a row is a valid term
		p.sums[k].Slopes(func(v int32, _ interval.Interval) { p.rowsOf[v] = append(p.rowsOf[v], int32(k)) })
		if p.roughs = append(p.roughs, newRoughRow(row)); len(row) <= mostShaved || thorough && len(row) <= 100*mostShaved {
			p.shaved[k] = nonlinearVars(row)
		}
	}
	return p
}

// run starts with the rows of the variables whose ranges differ from before, or with all if that
// is nil. It reports whether it has closed the frame.
func (p *propagator) run(box, before []interval.Interval, write func(*proof.Step)) bool {
	const visitsPerRow = 20
	if slices.ContainsFunc(box, interval.Interval.IsEmpty) {
		write(&proof.Step{Rule: proof.Combine})
		return true
	}
	var queue []int32
	clear(p.queued)
	push := func(rows ...int32) {
		for _, k := range rows {
			if !p.queued[k] {
				p.queued[k], queue = true, append(queue, k)
			}
		}
	}
	if before == nil {
		for k := range p.sums {
			push(int32(k))
		}
	}
	for v, r := range before {
		if r != box[v] {
			push(p.rowsOf[v]...)
		}
	}
	for visits := 0; len(queue) > 0 && visits < visitsPerRow*len(p.sums); visits++ {
		k := queue[0]
		queue = queue[1:]
		p.queued[k], p.rough = false, p.roughs[k].on(box)
		closed := p.conclude(&p.sums[k], []proof.Term{byRow(int(k), 1)}, box, p.shaved[k], write)
		if p.rough = nil; closed {
			return true
		}
		for _, b := range p.found {
			push(p.rowsOf[b.Var]...)
		}
	}
	return false
}
