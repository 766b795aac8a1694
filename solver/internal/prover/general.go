package prover

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/relax/lp"
)

const (
	// deepest is the number of open assumptions at which a search gives up.
	deepest = 2000
	// patientLP is the limit on iterations for an LP that should be solved.
	patientLP = 100_000
)

// openGeneral prepares the search by LPs. The row goal holds the objective to its bound.
func (o *opening) openGeneral(ctx context.Context, m *problems.Model, goal int, symmetric bool) error {
	var group *orbits
	o.methods += ", LP bounds with envelopes, tangents and odd cycles"
	if symmetric {
		var err error
		if group, err = o.findOrbits(ctx, m); err != nil {
			return err
		}
	}
	if group != nil {
		o.methods += ", orbital branching"
		if group.blocks {
			o.methods += ", dominance detection"
		}
	}
	if row := slices.Clone(o.Rows[goal]); len(row) > 0 && o.Integral(row[1:]) {
		row[0].Coef = math.Floor(row[0].Coef)
		if o.try(&proof.Step{Rule: proof.Derive, Terms: []proof.Term{byRow(goal, 1)}, Forms: []proof.Polynomial{row}}) {
			goal = len(o.Rows) - 1
		}
	}
	l := newLifting(o.Facts, goal, 2*len(m.Rows))
	o.boundByCurvature(l.forms)
	if o.propagate(); o.Refuted() {
		return nil
	}
	o.root.Box = slices.Clone(o.Box)
	points := findCrowd(m, o.Facts)
	o.newSearch = func() search {
		return &general{
			relaxation: newRelaxation(l), rows: newPropagator(l.facts, false), group: group, crowd: points,
			costs: make([][2]pseudocost, len(o.Box)),
		}
	}
	return nil
}

// boundByCurvature bounds the variables of strictly concave rows, which their products may hide.
func (o *opening) boundByCurvature(forms []*convexForm) {
	t := tightener{facts: o.Facts, worthwhile: 0.05, bisections: 20}
	for row := range o.Rows {
		terms := []proof.Term{byRow(row, 1)}
		for _, f := range forms {
			if f.row == row && f.least > 0 {
				terms = f.appendTerms(terms, 1, nil)
			}
		}
		var sum proof.Sum
		if len(terms) > 1 && sum.Set(&o.Facts, terms) == nil {
			t.conclude(&sum, terms, slices.Clone(o.Box), nonlinearVars(o.Rows[row]), func(step *proof.Step) { o.try(step) })
		}
	}
}

// general is the search for any model: spatial branch and bound against a known cutoff.
type general struct {
	*relaxation
	*tape
	rows  *propagator
	group *orbits
	crowd *crowd
	costs [][2]pseudocost
	sum   proof.Sum
}

// estimate is the outcome of a node's LP. Slack is how far its bound is from closing the node.
type estimate struct {
	x, duals []float64
	slack    float64
}

func (g *general) close() { g.solver.Close() }

func (g *general) prove(t *tape, from *task) error {
	g.tape = t
	return g.node(from.Box, nil, from.Refuted, g.group != nil, nil)
}

// node closes the innermost frame. The rows have seen the box before; report, if not nil, is told the slack.
func (g *general) node(box, before []interval.Interval, refuted []refutation, symmetric bool, report func(float64)) error {
	for {
		g.nodes++
		if g.rows.run(box, before, g.write) || g.group.dominated(box, g.Frames, refuted, g.write) {
			return nil
		}
		if g.full() {
			g.postpone(task{Box: box, Refuted: refuted})
			return nil
		}
		var e estimate
		s, ok := g.crowd.split(box)
		if !ok {
			var closed bool
			if e, closed = g.bound(box); report != nil && (closed || e.x != nil) {
				report(e.slack)
			}
			if closed {
				return nil
			}
			s, ok = g.choose(box, e)
		}
		if g.ctx.Err() != nil { // the LPs were cut short
			g.postpone(task{Box: box, Refuted: refuted})
			return nil
		}
		if !ok || len(g.Frames) >= deepest {
			return ErrStuck
		}
		before = slices.Clone(box)
		first := slices.Clone(box)
		first[s.Var] = s.Narrow(first[s.Var])
		stabiliser := g.group.stabiliser(g.Frames, symmetric)
		symmetric = stabiliser != nil
		g.assume(s.Bound)
		if err := g.node(first, before, refuted, symmetric, g.observer(s, 0, e)); err != nil {
			return err
		}
		lemma := refutation{Frames: len(g.Frames) - 1, Bound: s.Bound}
		lemma.Lemma = g.retract()
		if g.group != nil && g.group.blocks && len(refuted) < mostRefutations {
			refuted = append(slices.Clip(refuted), lemma)
		}
		box[s.Var] = g.facts.Opposite(s.Bound).Narrow(box[s.Var])
		g.group.spread(stabiliser, g.Frames, lemma, box, g.write)
		report = g.observer(s, 1, e)
	}
}

// use writes what the multipliers of the last LP imply, with the bound on the objective added if it
// was the LP's goal. It reports whether that closes the frame.
func (g *general) use(duals []float64, box []interval.Interval, withGoal bool) bool {
	terms := g.terms(duals, box)
	if withGoal {
		terms = append(terms, byRow(g.goal, 1))
	}
	facts := proof.Facts{Integer: g.facts.Integer, Box: box, Rows: g.facts.Rows}
	if g.sum.Set(&facts, terms) != nil {
		return false
	}
	if math.IsInf(g.sum.Max(box), 1) { // On an endless range, only multipliers that cancel exactly will do.
		plain := simplified(terms)
		if g.sum.Set(&facts, plain) == nil && !math.IsInf(g.sum.Max(box), 1) {
			terms = plain
		} else {
			_ = g.sum.Set(&facts, terms) // it has succeeded before
		}
	}
	return g.rows.conclude(&g.sum, terms, box, nil, g.write)
}

func simplified(terms []proof.Term) []proof.Term {
	terms = slices.Clone(terms)
	for k := range terms {
		terms[k].Weight = math.Round(terms[k].Weight*(1<<26)) / (1 << 26)
	}
	return terms
}

// bound solves the node's LP, and tightens the box by it for as long as that pays.
func (g *general) bound(box []interval.Interval) (e estimate, closed bool) {
	const mostPasses = 4
	for pass := range mostPasses {
		before := slices.Clone(box)
		if g.confine(box) {
			return estimate{}, true
		}
		if e, closed = g.cutLoop(box); closed {
			return estimate{}, true
		}
		if len(g.Frames) == 0 && pass < mostPasses-1 && g.optimiseBounds(box) {
			return estimate{}, true
		}
		if slices.Equal(box, before) {
			break
		}
		if g.rows.run(box, before, g.write) {
			return estimate{}, true
		}
		if len(g.Frames) > 0 && e.x != nil && g.stillHolds(e.x, box, before) {
			break
		}
	}
	return e, false
}

// stillHolds reports whether a tighter box leaves the LP's point inside, and its envelopes much as they were.
func (g *general) stillHolds(x []float64, box, before []interval.Interval) bool {
	for v, r := range box {
		if math.Abs(r.Clamp(x[v])-x[v]) > 1e-6 {
			return false
		}
	}
	return !slices.ContainsFunc(g.products, func(p product) bool {
		return !g.facts.Integer[p.i] && box[p.i].Width() < 0.5*before[p.i].Width() || !g.facts.Integer[p.j] && box[p.j].Width() < 0.5*before[p.j].Width()
	})
}

// cutLoop solves the LP with tangents until they no longer close a fair share of the slack.
func (g *general) cutLoop(box []interval.Interval) (e estimate, closed bool) {
	const mostRounds, fairShare = 60, 0.03
	goal, previous, stalls := g.facts.Rows[g.goal], math.Inf(1), 0
	for round := 0; ; round++ {
		s := g.solve(g.ctx, box, goal, false, patientLP)
		if s.Status == lp.Infeasible {
			return estimate{}, g.use(s.Duals, box, false)
		}
		if s.Status != lp.Optimal {
			return estimate{}, false
		}
		e = estimate{slices.Clone(s.X), slices.Clone(s.Duals), g.value(goal, s.X)}
		if e.slack > (1-fairShare)*previous {
			stalls++
		}
		previous = e.slack
		if e.slack < 0 || stalls > 1 || round == mostRounds || !g.separate(e.x) {
			return e, g.use(e.duals, box, true) || e.slack < 0 && g.closeOnEndless(box)
		}
	}
}

// outward returns a multiple of the sum of the variables that have one endless side, each signed to grow that way.
func outward(box []interval.Interval, weight float64) (p proof.Polynomial) {
	for v, r := range box {
		if up, down := math.IsInf(r.Hi, 1), math.IsInf(r.Lo, -1); up && !down {
			p = append(p, linear(int32(v), weight))
		} else if down && !up {
			p = append(p, linear(int32(v), -weight))
		}
	}
	return p
}

// confine looks for bounds on endless ranges. Pushing them all outward at once gives a sum that
// falls along each, which no rounding error can undo.
func (g *general) confine(box []interval.Interval) (closed bool) {
	push := outward(box, 1)
	return push != nil && g.maximise(push, box)
}

// maximise writes what the LP for a direction implies, with the objective held to its bound.
func (g *general) maximise(direction proof.Polynomial, box []interval.Interval) (closed bool) {
	s := g.solve(g.ctx, box, direction, true, patientLP)
	return (s.Status == lp.Optimal || s.Status == lp.Infeasible) && g.use(s.Duals, box, false)
}

// closeOnEndless tries again with a slight push outward, where rounding errors have spoilt a bound.
func (g *general) closeOnEndless(box []interval.Interval) bool {
	for _, weight := range [...]float64{1e-8, 1e-11} {
		push := outward(box, weight)
		if push == nil {
			return false
		}
		s := g.solve(g.ctx, box, append(push, g.facts.Rows[g.goal]...), false, patientLP)
		if s.Status == lp.Optimal && g.use(s.Duals, box, true) {
			return true
		}
	}
	return false
}

// optimiseBounds tightens the continuous variables of products by an LP for each side (OBBT).
func (g *general) optimiseBounds(box []interval.Interval) (closed bool) {
	const mostEntries = 2e6
	var vars []int32
	for _, p := range g.products {
		vars = append(vars, p.i, p.j)
	}
	slices.Sort(vars)
	vars = slices.DeleteFunc(slices.Compact(vars), func(v int32) bool { return g.facts.Integer[v] && box[v].Width() <= 1 || box[v].Width() == 0 })
	if len(vars)*len(g.program.Value) > mostEntries {
		return false
	}
	for _, v := range vars {
		if g.ctx.Err() != nil {
			break
		}
		for _, direction := range [...]float64{1, -1} {
			if g.maximise(append(outward(box, 1e-7), linear(v, direction)), box) {
				return true
			}
		}
	}
	return false
}
