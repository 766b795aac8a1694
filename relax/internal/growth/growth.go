// Package growth bounds the variables that intervals leave unbounded, by comparing orders of growth.
//
// Intervals say nothing of infinity less infinity, or of infinity times zero. But in the logarithms
// of magnitudes, products and powers are linear, and the positive terms of a sum can be no larger
// than its largest negative term allows. That is a disjunction of convex conditions, as in
// geometric programming. If certified LPs show, case by case, that it has no solution with
// |x| >= T, then the model has none either. Likewise |x| <= 1 / T keeps x away from a pole.
package growth

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/certify"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/lp"
)

const (
	// MaxNodes is the size of the largest graph that is worth trying.
	MaxNodes = 500
	// farthest is the weakest bound that is sought, and maxLPs the effort that one attempt may take.
	farthest = 1e12
	maxLPs   = 200
	// closeEnough is the factor within which the least provable bound is sought.
	closeEnough = 8
	// slight is a violation, in logarithms, that is not worth a cut.
	slight = 1e-4
)

// Prover compares orders of growth in one graph. It is not safe for concurrent use.
type Prover struct {
	// Work is the effort so far, in units of about a microsecond.
	Work float64

	system
	solver    lp.Solver
	certifier certify.Certifier
	cases     []choice // those assumed at present
	lps       int      // left for the present attempt
}

// New returns a prover for g.
func New(g *dag.Graph) *Prover { return &Prover{system: newSystem(g), solver: lp.NewDense()} }

// Enter sets the ranges of all nodes, within which the next bounds are to hold.
func (p *Prover) Enter(ranges []interval.Interval) {
	p.build(ranges)
	p.Work += float64(len(ranges))
}

// Narrow bounds the range r of a variable, and keeps it away from 0 if it is never 0, as a denominator
// is. The result is empty if there is no point at all.
func (p *Prover) Narrow(ctx context.Context, v dag.ID, r interval.Interval) interval.Interval {
	if !r.IsBounded() {
		ceiling := p.limit(ctx, v, 1, p.ranges[v].Abs().Lo)
		r = r.Intersect(interval.Interval{Lo: -ceiling, Hi: ceiling})
	}
	if (r.Lo == 0) != (r.Hi == 0) && !r.IsEmpty() && p.nonzero[v] {
		inverse := p.limit(ctx, v, -1, interval.DivDown(1, p.ranges[v].Magnitude()))
		if inverse < 0 {
			return interval.Empty()
		}
		r = interval.Interval{Lo: interval.DivDown(1, inverse), Hi: math.Inf(1)}.Signed(r)
	}
	return r
}

// limit returns a bound on |v| ^ sign, which is known to be at least least. It is +Inf if none can be
// proved, and negative if there is no point at all.
func (p *Prover) limit(ctx context.Context, v dag.ID, sign, least float64) float64 {
	if !p.excludes(ctx, v, sign, farthest) {
		return math.Inf(1)
	}
	if least >= farthest || least > 0 && p.excludes(ctx, v, sign, least) {
		return -1
	}
	bound := farthest
	for reached := max(least, 1); bound > closeEnough*reached; {
		if middle := math.Ceil(math.Sqrt(bound * reached)); p.excludes(ctx, v, sign, middle) {
			bound = middle
		} else {
			reached = middle
		}
	}
	return bound
}

// excludes reports whether no point has |v| ^ sign >= from.
func (p *Prover) excludes(ctx context.Context, v dag.ID, sign, from float64) bool {
	l := &p.lp
	defer func(lower, upper float64) { l.Lower[v], l.Upper[v], l.Cost[v] = lower, upper, 0 }(l.Lower[v], l.Upper[v])
	logs := interval.Interval{Lo: from, Hi: math.Inf(1)}.Log().Scale(sign)
	l.Lower[v], l.Upper[v], l.Cost[v], p.lps = logs.Lo, logs.Hi, sign, maxLPs
	p.cases = p.cases[:0]
	for k := range p.balances {
		if b := &p.balances[k]; len(b.supply) == 1 {
			p.cases = append(p.cases, choice{b, b.supply[0]})
		}
	}
	return p.refute(ctx, lp.Basis{})
}

// refute reports whether the cases that are assumed are impossible. It leaves the LP as it was.
func (p *Prover) refute(ctx context.Context, basis lp.Basis) bool {
	defer p.truncate(len(p.lp.RowLower))
	for p.lps > 0 {
		p.lps--
		basis.Rows = append(basis.Rows, make([]lp.Position, len(p.lp.RowLower)-len(basis.Rows))...)
		s := p.solver.Solve(ctx, &p.lp, basis, 200+4*len(p.lp.Cost))
		p.Work += 10 + float64(len(p.lp.Value))*(0.3+0.02*float64(s.Iterations))
		if s.Status != lp.Optimal {
			return s.Status == lp.Infeasible && p.certifier.Infeasible(&p.lp, s.Duals)
		}
		basis = lp.Basis{Columns: slices.Clone(s.Basis.Columns), Rows: slices.Clone(s.Basis.Rows)}
		if !p.separate(s.X) {
			return p.refuteEachCase(ctx, s.X, basis)
		}
	}
	return false
}

// separate adds the cuts that x violates, and reports whether there were any.
func (p *Prover) separate(x []float64) bool {
	known := len(p.lp.RowLower)
	for _, c := range p.cases {
		p.addMean(c, x)
	}
	for _, id := range p.valued {
		p.addExponential(id, x)
	}
	return len(p.lp.RowLower) > known
}

// refuteEachCase branches on the balance that x violates most. For any weights that add up to 1,
// some term of the supply is at least its weight's share of the demand.
func (p *Prover) refuteEachCase(ctx context.Context, x []float64, basis lp.Basis) bool {
	var worst *balance
	excess := 100 * slight
	for k := range p.balances {
		b := &p.balances[k]
		if miss := logSum(b.demand, x) - logSum(b.supply, x); miss > excess && len(b.supply) > 1 {
			worst, excess = b, miss
		}
	}
	if worst == nil {
		return false
	}
	// The weights follow the shares at x just closely enough to cut x off in every case.
	total, even := logSum(worst.supply, x), 1-math.Exp(-excess/2)
	var cases []choice
	for _, t := range worst.supply {
		weight := (1-even)*math.Exp(t.at(x)-total) + even/float64(len(worst.supply))
		t.offset += margin - math.Log(weight)
		cases = append(cases, choice{worst, t})
	}
	x = slices.Clone(x)
	known, rows := len(p.cases), len(p.lp.RowLower)
	for _, c := range cases {
		p.cases = append(p.cases[:known], c)
		p.addMean(c, x)
		if !p.refute(ctx, lp.Basis{Columns: basis.Columns, Rows: basis.Rows[:rows:rows]}) {
			return false
		}
		p.truncate(rows)
	}
	return true
}

func (p *Prover) truncate(rows int) {
	l := &p.lp
	l.RowLower, l.RowUpper, l.Start = l.RowLower[:rows], l.RowUpper[:rows], l.Start[:rows+1]
	l.Column, l.Value = l.Column[:l.Start[rows]], l.Value[:l.Start[rows]]
}

// choice assumes that the demand of a balance is at most one term.
type choice struct {
	*balance
	limit term
}

// addMean adds a row for c if x violates it. A sum is at least the geometric mean of its terms, each
// divided by its weight. The weights are multiples of a power of two, so they add up to exactly 1.
func (p *Prover) addMean(c choice, x []float64) {
	const grain = 1 << 12
	total, largest, left := logSum(c.demand, x), 0, 1.0
	if total <= c.limit.at(x)+slight {
		return
	}
	weights := make([]float64, len(c.demand))
	for k, t := range c.demand {
		weights[k] = math.Floor(grain*math.Exp(t.at(x)-total)) / grain
		if left -= weights[k]; weights[k] > weights[largest] {
			largest = k
		}
	}
	weights[largest] += left
	entries, side := []entry{{c.limit.column, -1}}, c.limit.offset+margin
	for k, t := range c.demand {
		if w := weights[k]; w > 0 {
			entries, side = append(entries, entry{t.column, w}), side-w*(t.offset-math.Log(w))
		}
	}
	p.addIfViolated(x, side, entries...)
}

// addExponential ties the value of a node to its logarithm l, by a tangent: |value| = e^l >= k (1 + l - log k).
func (p *Prover) addExponential(id dag.ID, x []float64) {
	const steepest = 20
	k, r := math.Exp2(min(max(math.Round(x[id]/math.Ln2), -steepest/2), steepest)), p.ranges[id]
	side := k * (math.Log(k) - 1 + margin)
	if !math.IsInf(r.Lo, -1) && -r.Lo <= r.Hi { // |value| <= value - 2 Lo
		p.addIfViolated(x, interval.AddUp(side, 2*max(0, -r.Lo))/k, entry{int(id), 1}, entry{p.value[id], -1 / k})
	} else if !math.IsInf(r.Hi, 1) {
		p.addIfViolated(x, interval.AddUp(side, 2*max(0, r.Hi))/k, entry{int(id), 1}, entry{p.value[id], 1 / k})
	}
}

func (p *Prover) addIfViolated(x []float64, upper float64, entries ...entry) {
	sum := 0.0
	for _, e := range entries {
		sum += e.coef * x[e.column]
	}
	if sum > upper+slight/2 {
		p.addRow(interval.Interval{Lo: math.Inf(-1), Hi: upper}, entries...)
	}
}

// logSum returns the logarithm of the sum of the terms at x.
func logSum(terms []term, x []float64) float64 {
	most, sum := math.Inf(-1), 0.0
	for _, t := range terms {
		most = max(most, t.at(x))
	}
	for _, t := range terms {
		sum += math.Exp(t.at(x) - most)
	}
	return most + math.Log(sum)
}
