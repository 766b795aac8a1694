package cuts_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/relax/lp"
)

var seeds = flag.Uint64("seeds", 72, "the number of random models for each separator")

// gridModel is a random model, with all points of a grid that satisfy its rows in decimals.
type gridModel struct {
	*rand.Rand
	problems.Model
	points [][]float64
}

func newGridModel(seed uint64, quadratic bool) *gridModel {
	g := &gridModel{Rand: rand.New(rand.NewPCG(seed, 3)), points: [][]float64{nil}}
	for range 3 + g.IntN(3) {
		switch lower := float64(g.IntN(3) - 1); g.IntN(3) + int(seed%3) {
		case 0, 1, 2:
			g.addVariable(problems.Integer, 0, 1, 1)
			if seed%2 == 0 && len(g.points) < 500 {
				open, capacity := problems.Var(len(g.Vars)-1), float64(1+g.IntN(4))
				g.addRow(g.addVariable(problems.Continuous, 0, capacity, 2).Minus(open.Scale(capacity)), math.Inf(-1), 0)
			}
		case 3:
			g.addVariable(problems.Integer, lower, lower+3, 3)
		default:
			g.addVariable(problems.Continuous, lower, lower+2, 4)
		}
	}
	g.Minimize(g.expr(quadratic).Scale(-1))
	if seed%6 == 3 { // All variables are binary.
		g.addConflicts()
		return g
	}
	switch {
	case seed%6 == 0 && len(g.points) < 500:
		g.addChoice()
	case seed%3 == 1 && len(g.points) < 200:
		g.addModes()
	case quadratic && len(g.points) < 300:
		g.addHyperbola()
	}
	for range 1 + g.IntN(3) {
		e := g.expr(quadratic && g.IntN(3) == 0)
		side := math.Round(e.Eval(g.points[g.IntN(len(g.points))])*1e6) / 1e6
		g.addRow(e, []float64{side, math.Inf(-1), math.Inf(-1), math.Inf(-1)}[g.IntN(4)], side)
	}
	return g
}

func (g *gridModel) addVariable(kind problems.VarType, lower, upper float64, steps int) problems.Var {
	g.Vars = append(g.Vars, problems.Variable{Name: fmt.Sprint("x", len(g.Vars)), Type: kind, Lower: lower, Upper: upper})
	var points [][]float64
	for _, x := range g.points {
		for k := range steps + 1 {
			points = append(points, append(slices.Clip(x), lower+(upper-lower)*float64(k)/float64(steps)))
		}
	}
	g.points = points
	return problems.Var(len(g.Vars) - 1)
}

// addConflicts rewards all binaries and forbids most pairs, in rows that have a small third term.
func (g *gridModel) addConflicts() {
	for v := range problems.Var(len(g.Vars)) {
		g.Minimize(g.Objective.Minus(v.Scale(20)))
		for w := range v {
			third := problems.Var(g.IntN(len(g.Vars))).Scale(float64(g.IntN(3)-1) / 10)
			g.addRow(problems.Sum(v.Scale(0.7), w.Scale(0.7), third), math.Inf(-1), []float64{0.7, 0.7, 0.8, 0.8, 1.3, 1.4}[g.IntN(6)])
		}
	}
}

// addChoice adds three binaries of which at most one is 1, each with a big M that lifts the bound of a variable.
func (g *gridModel) addChoice() {
	x, count := problems.Var(len(g.Vars)-1), problems.Expr{}
	for range 3 {
		b := g.addVariable(problems.Integer, 0, 1, 1)
		count = count.Plus(b)
		g.addRow(count, math.Inf(-1), 1)
		g.addRow(x.Plus(b.Scale(4)), math.Inf(-1), 4+float64(g.IntN(3))/2)
		g.Minimize(g.Objective.Minus(b.Scale(float64(g.IntN(9)))))
	}
}

// addModes adds a flow and its yield, and two binaries of which one is 1, each with big Ms for its own ratio of the two.
func (g *gridModel) addModes() {
	flow, yield := g.addVariable(problems.Continuous, 0, 4, 2), g.addVariable(problems.Continuous, 0, 2, 10)
	first, second := g.addVariable(problems.Integer, 0, 1, 1), g.addVariable(problems.Integer, 0, 1, 1)
	g.addRow(first.Plus(second), 1, 1)
	for _, b := range []problems.Var{first, second} {
		excess := yield.Minus(flow.Scale(float64(g.IntN(6)) / 10))
		g.addRow(excess.Plus(b.Scale(9)), math.Inf(-1), 9)
		g.addRow(excess.Minus(b.Scale(9)), -9, math.Inf(1))
	}
	g.Minimize(problems.Sum(g.Objective, flow.Scale(g.Float64()), yield.Scale(20*g.NormFloat64())))
}

// addHyperbola adds two variables and a row in their product, whose other terms may have a binary factor.
func (g *gridModel) addHyperbola() {
	x, y, b := g.addVariable(problems.Continuous, 0, 4, 4), g.addVariable(problems.Continuous, 0, 1, 4), problems.Expr{Constant: 1}
	if g.IntN(2) == 0 {
		b = g.addVariable(problems.Integer, 0, 1, 1).Expr()
		g.addRow(y.Minus(b), math.Inf(-1), 0)
	}
	g.addRow(problems.Sum(x.Times(y), b.Times(y).Scale(float64(1+g.IntN(3))), b.Times(x).Scale(-1)), math.Inf(-1), float64(g.IntN(2))/4)
	g.Minimize(problems.Sum(g.Objective, x.Scale(2), y.Scale(-20), b))
}

func (g *gridModel) addRow(e problems.Expr, lower, upper float64) {
	g.Rows = append(g.Rows, problems.Row{Expr: e.Normal(), Lower: lower, Upper: upper})
	g.points = slices.DeleteFunc(g.points, func(x []float64) bool { return e.Eval(x) < lower-1e-9 || e.Eval(x) > upper+1e-9 })
}

func (g *gridModel) expr(quadratic bool) (e problems.Expr) {
	unit := []float64{1, 10}[g.IntN(2)]
	for v := range problems.Var(len(g.Vars)) {
		if g.IntN(4) > 0 {
			e = e.Plus(v.Scale(float64(g.IntN(12)-3) / unit))
		}
		for w := problems.Var(0); quadratic && w <= v; w++ {
			if g.IntN(4) > 0 {
				e = e.Plus(v.Times(w).Scale(float64(g.IntN(11)-5) / unit))
			}
		}
	}
	return e.Normal()
}

// audited holds every cut of a separator against every point that it must keep.
type audited struct {
	cuts.LP
	t         *testing.T
	separator cuts.Separator
	points    [][]float64
	offers    int
}

func (a *audited) Separate(lp cuts.LP) {
	a.LP = lp
	a.separator.Separate(a)
}

func (a *audited) Offer(c cuts.Cut, depth float64)      { a.audit(c); a.LP.Offer(c, depth) }
func (a *audited) OfferLocal(c cuts.Cut, depth float64) { a.audit(c); a.LP.OfferLocal(c, depth) }
func (a *audited) AddEnvelope(c cuts.Cut)               { a.audit(c); a.LP.AddEnvelope(c) }

func (a *audited) audit(c cuts.Cut) {
	var row cuts.Row
	if !c.Write(a.LP, &row, true) {
		return
	}
	a.offers++
	for _, x := range a.points {
		if slack := row.Slack(lift(a.LP, x)); slack < -1e-10 && !a.t.Failed() {
			a.t.Errorf("%v violates %+v by %g", x, row, -slack)
		}
	}
}

// lift appends to x the values of the lifted columns.
func lift(lp cuts.LP, x []float64) []float64 {
	values := slices.Clip(x)
	for _, c := range lp.Columns()[len(x):] {
		switch {
		case c.F != nil:
			values = append(values, c.F(values[c.A]))
		case c.Kind == cuts.Sum:
			sum := cuts.Slack{Terms: c.Terms, Constant: c.Offset(lp.Ranges()).Mid()}
			values = append(values, sum.At(values))
		default:
			values = append(values, values[c.A]*values[c.B])
		}
	}
	return values
}

func TestCutsKeepEveryFeasiblePoint(t *testing.T) {
	for name, c := range map[string]struct {
		create    func() cuts.Separator
		quadratic bool
	}{
		"cliques": {cuts.Cliques, false}, "covers": {cuts.Covers, false}, "flow covers": {cuts.FlowCovers, false},
		"mir": {cuts.MIR, false}, "gomory": {cuts.Gomory, false}, "probing": {cuts.Probing, true},
		"mir on products": {cuts.MIR, true}, "gomory on products": {cuts.Gomory, true},
		"eigenvectors": {cuts.Eigenvectors, true}, "hyperbolas": {cuts.Hyperbolas, true},
		"rlt": {cuts.RLT, true}, "odd cycles": {cuts.OddCycles, true}, "tangents": {cuts.Tangents, true},
	} {
		t.Run(name, func(t *testing.T) {
			offers := 0
			for seed := range *seeds {
				if offers += descend(t, newGridModel(seed, c.quadratic), c.create()); t.Failed() {
					t.Fatal("seed", seed)
				}
			}
			if offers < int(*seeds/50) {
				t.Errorf("only %d cuts were put to the test", offers)
			}
		})
	}
}

// descend solves the relaxation on a chain of boxes, and returns the number of cuts that it checked.
func descend(t *testing.T, g *gridModel, separator cuts.Separator) int {
	t.Helper()
	box, a := relax.Bounds(&g.Model), &audited{t: t, separator: separator, points: g.points}
	r := relax.New(&g.Model, box, []func() lp.Solver{nil, lp.NewCLP}[g.IntN(2)])
	defer r.Close()
	r.Use([]cuts.Family{{Name: "audited", Separator: a}}, nil)
	for range 3 {
		best := math.Inf(1)
		for _, x := range a.points {
			best = min(best, g.Objective.Eval(x))
		}
		if bound := r.Solve(t.Context(), box, math.Inf(1), nil).Bound; bound > best+1e-9 || r.Err() != nil {
			t.Errorf("bound %g, with a point at %g; error %v", bound, best, r.Err())
		}
		v := g.IntN(len(box))
		kept := a.points[g.IntN(len(a.points))][v]
		box[v] = box[v].Intersect([]interval.Interval{{Lo: kept, Hi: 9}, {Lo: -9, Hi: kept}}[g.IntN(2)])
		a.points = slices.DeleteFunc(a.points, func(x []float64) bool { return !box[v].Contains(x[v]) })
	}
	return a.offers
}

// The square of a sum of binaries, some of them complemented, is least at the integers beside its target.
func TestHypermetricCutsKnowThatASumIsWhole(t *testing.T) {
	for seed := range *seeds {
		g := &gridModel{Rand: rand.New(rand.NewPCG(seed, 4)), points: [][]float64{nil}}
		sum := problems.Expr{Constant: -1.5}
		for range 5 + g.IntN(3) {
			b := g.addVariable(problems.Integer, 0, 1, 1)
			sum = sum.Plus([]problems.Expr{b.Expr(), b.Scale(-1).Plus(problems.Const(1))}[g.IntN(2)])
		}
		g.Minimize(sum.Square().Normal())
		r := relax.New(&g.Model, relax.Bounds(&g.Model), nil)
		r.Use([]cuts.Family{{Separator: cuts.OddCycles()}, {Separator: &audited{t: t, separator: cuts.Hypermetric(), points: g.points}}}, nil)
		if bound := r.Solve(t.Context(), relax.Bounds(&g.Model), math.Inf(1), nil).Bound; math.Abs(bound-0.25) > 1e-6 {
			t.Errorf("seed %d: the bound is %v, want 0.25", seed, bound)
		}
		r.Close()
		g.Minimize(g.Objective.Plus(g.expr(true).Scale(0.1)))
		descend(t, g, cuts.Hypermetric())
	}
}

type separatorFunc func(cuts.LP)

func (f separatorFunc) Separate(lp cuts.LP) { f(lp) }

func TestFaultOfSeparatorIsNamed(t *testing.T) {
	offer := func(coef float64, column problems.Var, constant float64) separatorFunc {
		row := &cuts.Row{Constant: interval.Point(constant)}
		row.Add(coef, column)
		return func(lp cuts.LP) { lp.Offer(row, 1) }
	}
	for want, separator := range map[string]separatorFunc{
		"column 99":               offer(1, 99, 0),
		"column -1":               offer(1, -1, 0),
		"the coefficient":         offer(math.NaN(), 0, 0),
		"the constant":            offer(1, 0, math.Inf(-1)),
		"lost the debug solution": offer(-1, 0, 0.5),
		"failed: no luck":         func(cuts.LP) { panic("no luck") },
		"failed: runtime error":   func(lp cuts.LP) { lp.Offer(nil, 1) },
	} {
		var m problems.Model
		x, y := m.Continuous("x", 0, 2), m.Continuous("y", 0, 2)
		m.AtMost("", x.Plus(y), problems.Const(2))
		m.Minimize(x.Times(y).Scale(-1))
		r := relax.New(&m, relax.Bounds(&m), nil)
		r.Use([]cuts.Family{{Name: "mine", Separator: separator}}, func(relax.Box) []float64 { return []float64{1, 1} })
		bound := r.Solve(t.Context(), relax.Bounds(&m), math.Inf(1), nil).Bound
		if err := fmt.Sprint(r.Err()); !strings.Contains(err, `separator "mine"`) || !strings.Contains(err, want) || bound > -1 {
			t.Errorf("want an error with %q and a bound below -1; got %s and %g", want, err, bound)
		}
		r.Close()
	}
}
