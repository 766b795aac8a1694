package packing

// With every other variable at its value, the bounds and the rows that name a single
// centre pen that centre in. The container is what all pens have in common, widened by
// the radii. A restriction on only some centres breaks symmetry and is no part of it.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/kepler-minlp/kepler/problems"
)

// pen is the region of one centre.
type pen struct {
	Region
	onSurface bool
}

// pens returns the region of each centre, and whether all are free of other variables.
func (l *layout) pens(m *problems.Model, x []float64) (pens []pen, fixed bool) {
	pens, fixed = make([]pen, len(l.centres)), true
	for k, centre := range l.centres {
		for _, v := range centre {
			l.addWalls(&pens[k], k, problems.Row{Expr: v.Expr(), Lower: m.Vars[v].Lower, Upper: m.Vars[v].Upper})
		}
	}
	for _, row := range m.Rows {
		k, ok := l.onlyCentre(row.Expr)
		if !ok {
			continue
		}
		vars := row.Expr.Vars()
		fixed = fixed && !slices.ContainsFunc(vars, func(v problems.Var) bool { return !l.isCoordinate(v) })
		row = withoutRoot(row, x)
		row.Expr = row.Expr.Substitute(func(v problems.Var) problems.Expr {
			if l.isCoordinate(v) {
				return v.Expr()
			}
			return problems.Const(x[v]).Expr()
		})
		if !row.Expr.IsLinear() {
			l.addRound(&pens[k], k, row, x)
		} else if row.Lower != row.Upper { // an equation defines something and encloses nothing
			l.addWalls(&pens[k], k, row)
		}
	}
	return pens, fixed
}

// onlyCentre returns the centre that e names, if it names exactly one.
func (l *layout) onlyCentre(e problems.Expr) (centre int, found bool) {
	for _, v := range e.Vars() {
		k, ok := l.owner[v]
		if ok && found && k != centre {
			return 0, false
		}
		if ok {
			centre, found = k, true
		}
	}
	return centre, found
}

// slope returns the linear coefficients of a centre in e.
func (l *layout) slope(centre int, e problems.Expr) r3.Vec {
	return l.vector(centre, func(v problems.Var) (coef float64) {
		for _, t := range e.Linear {
			if t.Var == v {
				coef += t.Coef
			}
		}
		return coef
	})
}

func (l *layout) addWalls(p *pen, centre int, row problems.Row) {
	slope := l.slope(centre, row.Expr)
	length := r3.Norm(slope)
	if length == 0 {
		return
	}
	for _, wall := range []Wall{
		{r3.Scale(1/length, slope), (row.Upper - row.Expr.Constant) / length},
		{r3.Scale(-1/length, slope), (row.Expr.Constant - row.Lower) / length},
	} {
		if k := p.parallel(wall); k >= 0 {
			p.Walls[k].Offset = min(p.Walls[k].Offset, wall.Offset)
		} else if !math.IsInf(wall.Offset, 0) {
			p.Walls = append(p.Walls, wall)
		}
	}
}

// parallel returns the position of the wall that faces the same way, or -1.
func (r Region) parallel(wall Wall) int {
	return slices.IndexFunc(r.Walls, func(w Wall) bool { return near(r3.Dot(w.Normal, wall.Normal), 1) })
}

// addRound reads a row that keeps a centre within some distance of a point.
func (l *layout) addRound(p *pen, centre int, row problems.Row, x []float64) {
	squares := row.Expr.Quadratic
	if len(squares) != len(l.centres[centre]) || len(row.Expr.Nonlinear) > 0 {
		return
	}
	weight := squares[0].Coef
	for _, t := range squares {
		if t.I != t.J || !near(t.Coef, weight) {
			return
		}
	}
	middle := r3.Scale(-0.5/weight, l.slope(centre, row.Expr))
	position := l.vector(centre, func(v problems.Var) float64 { return x[v] })
	radius := math.Sqrt(max(0, r3.Norm2(r3.Sub(position, middle))+slack(row, -weight, x)))
	if !math.IsInf(radius, 0) && (p.Round == nil || radius < p.Round.Radius) {
		p.Round, p.onSurface = &Ball{middle, radius}, row.Lower == row.Upper
	}
}

// enclose returns the region that holds every pen, each widened by its margin.
func enclose(pens []pen, margin func(centre int) float64) Region {
	r := Region{Round: commonRound(pens, margin)}
	for _, wall := range pens[0].Walls {
		wall.Offset = math.Inf(-1)
		for k, p := range pens {
			offset := math.Inf(1)
			if at := p.parallel(wall); at >= 0 {
				offset = p.Walls[at].Offset + margin(k)
			}
			wall.Offset = max(wall.Offset, offset)
		}
		reach := math.Inf(1)
		if r.Round != nil {
			reach = r3.Dot(wall.Normal, r.Round.Centre) + r.Round.Radius*(1-touching)
		}
		if wall.Offset < reach {
			r.Walls = append(r.Walls, wall)
		}
	}
	return r
}

func commonRound(pens []pen, margin func(centre int) float64) *Ball {
	var round Ball
	for k, p := range pens {
		if p.Round == nil {
			return nil
		}
		round.Centre = pens[0].Round.Centre
		round.Radius = max(round.Radius, r3.Norm(r3.Sub(p.Round.Centre, round.Centre))+p.Round.Radius+margin(k))
	}
	return &round
}
