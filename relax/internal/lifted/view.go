package lifted

import (
	"context"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/cuts"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/propagate"
)

// view is the [cuts.LP] that separators get. Its columns are the nodes of the graph.
type view struct {
	r     *Relaxation
	ctx   context.Context //nolint:containedctx // for the length of one Solve
	scope *scope          // of the current box, once it has a local cut

	// These are made on first use.
	columns     []cuts.Column
	constraints []cuts.Constraint
	cones       []cuts.Cone
	surfaces    []cuts.Surface

	tableau tableau
	rows    []cuts.LinearRow
	terms   []problems.LinearTerm // of rows
}

func (v *view) Context() context.Context    { return v.ctx }
func (v *view) Root() []interval.Interval   { return v.r.root }
func (v *view) Ranges() []interval.Interval { return v.r.ranges }
func (v *view) Values() []float64           { return v.r.values }
func (v *view) Fractional() bool            { return v.r.isFractional() }

func (v *view) Columns() []cuts.Column {
	if v.columns == nil {
		v.columns = make([]cuts.Column, len(v.r.graph.Nodes))
		for id := range v.columns {
			v.columns[id] = describe(v.r.graph, dag.ID(id))
		}
	}
	return v.columns
}

func describe(g *dag.Graph, id dag.ID) cuts.Column {
	n := &g.Nodes[id]
	c := cuts.Column{Integer: n.Integer, Unit: g.IsUnit(id), A: problems.Var(n.A), B: problems.Var(n.B)}
	switch {
	case n.Kind == dag.Sum:
		c.Kind, c.Terms, c.Offset = cuts.Sum, linearTerms(n.Relaxed[0].Terms...), n.Relaxed[0].Offset
	case n.Kind == dag.Product:
		c.Kind = cuts.Product
	case n.F == curve.Square:
		c.Kind, c.F, c.B = cuts.Square, n.F.At, c.A
	case n.Kind == dag.Curve:
		c.Kind, c.F = cuts.Function, n.F.At
	}
	return c
}

func linearTerms(terms ...dag.Term) []problems.LinearTerm {
	linear := make([]problems.LinearTerm, len(terms))
	for k, t := range terms {
		linear[k] = problems.LinearTerm{Coef: t.Coef, Var: problems.Var(t.Node)}
	}
	return linear
}

func (v *view) Constraints() []cuts.Constraint {
	for _, row := range v.r.graph.Rows[len(v.constraints):] {
		v.constraints = append(v.constraints, cuts.Constraint{Column: problems.Var(row.Node), Sides: row.Sides})
	}
	return v.constraints
}

func (v *view) Cones() []cuts.Cone {
	if v.cones == nil {
		v.cones = []cuts.Cone{}
		for _, c := range v.r.graph.Cones() {
			v.cones = append(v.cones, cuts.Cone{Legs: linearTerms(c.Legs...), Axis: linearTerms(c.Axis)[0], Offset: c.Rest.Offset})
		}
	}
	return v.cones
}

func (v *view) Surfaces() []cuts.Surface {
	for _, s := range v.r.graph.Surfaces[len(v.surfaces):] {
		v.surfaces = append(v.surfaces, cuts.Surface{
			Column: problems.Var(s.Node), Side: cuts.Side(s.Side),
			Tangent: func(values []float64, row *cuts.Row) bool {
				plane, ok := s.Tangent(values)
				row.Add(float64(s.Side), problems.Var(s.Node))
				for k, id := range plane.Nodes {
					row.AddInexact(plane.Coefs[k].Scale(-float64(s.Side)), problems.Var(id))
				}
				row.AddConstant(plane.Constant.Scale(-float64(s.Side)))
				return ok
			},
		})
	}
	return v.surfaces
}

func (v *view) Product(a, b problems.Var) (problems.Var, bool) {
	id, ok := v.r.graph.ProductOf(dag.ID(a), dag.ID(b))
	return problems.Var(id), ok
}

func (v *view) Propagator() func([]interval.Interval) ([]interval.Interval, bool) {
	g := v.r.graph
	engine, found := propagate.New(g), make([]interval.Interval, len(g.Nodes))
	return func(box []interval.Interval) ([]interval.Interval, bool) {
		ranges, feasible := engine.Run(box, math.Inf(1))
		copy(found, ranges)
		for _, row := range g.Rows { // The engine passes over those that have room.
			found[row.Node] = found[row.Node].Intersect(g.Nodes[row.Node].Image(found))
		}
		return found, feasible
	}
}

func (v *view) Presses(column problems.Var, side cuts.Side) bool {
	return v.r.layout.pushes[column]&dag.SideOf(curve.Side(side)) != 0
}

func (v *view) Estimator(column problems.Var, side cuts.Side, at float64) (slope, offset float64, ok bool) {
	if v.r.graph.Nodes[column].Kind != dag.Curve {
		return 0, 0, false
	}
	line, ok := v.r.line(dag.ID(column), curve.Side(side), at)
	return line.Slope, line.Offset, ok
}

func (v *view) IsChord(column problems.Var, side cuts.Side) bool {
	n := &v.r.graph.Nodes[column]
	return n.Kind == dag.Curve && curve.IsChord(n.F, curve.Side(side), v.r.ranges[n.A])
}

func (v *view) Offer(c cuts.Cut, depth float64) {
	v.r.offers = append(v.r.offers, offered{cut{Cut: c, family: v.r.running}, depth})
}

func (v *view) OfferLocal(c cuts.Cut, depth float64) {
	if v.scope == nil {
		v.scope = &scope{box: slices.Clone(v.r.box), cutoff: v.r.cutoff}
	}
	v.r.offers = append(v.r.offers, offered{cut{Cut: c, family: v.r.running, scope: v.scope}, depth})
}

func (v *view) AddEnvelope(c cuts.Cut) {
	v.r.write(v.r.addCut(cut{Cut: c, family: v.r.running, envelope: true}))
}
