package packing

// Points whose rows are the areas of their triangles, as in Heilbronn's problem. Twice an area is
// six products x·y of alternating sign. They join the six coordinates in a cycle, in which those of
// one point lie opposite each other.

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/kepler-minlp/kepler/problems"
)

// hexagon is the cycle of an area.
type hexagon [6]problems.Var

// hexagonOf returns the cycle of some products in normal form, if they are an area.
func hexagonOf(terms []problems.QuadraticTerm) (h hexagon, ok bool) {
	if len(terms) != len(h) {
		return h, false
	}
	at, coef := terms[0].I, terms[0].Coef
	for k := range h {
		next := slices.IndexFunc(terms, func(t problems.QuadraticTerm) bool { return t.Coef == coef && (t.I == at || t.J == at) })
		if next < 0 || slices.Contains(h[:k], at) {
			return h, false
		}
		h[k], at, coef = at, terms[next].I+terms[next].J-at, -coef
	}
	return h, at == h[0]
}

// readTriangles returns the points of m within their bounds, and their least triangles, or nil.
func readTriangles(m *problems.Model, x []float64) *Packing {
	var all []hexagon
	for _, row := range m.Rows {
		for level := range row.Expr.Normal().Levels() {
			if h, ok := hexagonOf(level.Quadratic); ok {
				all = append(all, h)
			}
		}
	}
	partner := abscissas(all, m)
	if partner == nil {
		return nil
	}
	p, index := &Packing{Dimension: 2}, map[problems.Var]int{}
	var rooms []room
	for _, v := range slices.Sorted(maps.Keys(partner)) {
		w := partner[v]
		index[v], p.Balls = len(p.Balls), append(p.Balls, Ball{Centre: r3.Vec{X: x[v], Y: x[w]}})
		var own room
		own.addBounds(r3.Vec{X: 1}, m.Vars[v])
		own.addBounds(r3.Vec{Y: 1}, m.Vars[w])
		for _, row := range m.Rows {
			own.addRow(row, v, w)
		}
		rooms = append(rooms, own)
	}
	p.Container, p.Loose = enclose(rooms, func(int) float64 { return 0 }), make([]bool, len(p.Balls))
	for _, h := range all {
		first := 0
		if _, ok := index[h[0]]; !ok {
			first = 1
		}
		corners := [3]int{index[h[first]], index[h[first+2]], index[h[first+4]]}
		slices.Sort(corners[:])
		p.Triangles = append(p.Triangles, corners)
	}
	p.keepLeastTriangles()
	return p
}

// abscissas maps each point's x to its y. It returns nil unless the areas agree on the points and
// on their axes, of which x is the one with the earlier name.
func abscissas(all []hexagon, m *problems.Model) map[problems.Var]problems.Var {
	if len(all) == 0 {
		return nil
	}
	partner := map[problems.Var]problems.Var{}
	if a, b := all[0][0], all[0][3]; m.Vars[a].Name <= m.Vars[b].Name {
		partner[a] = b
	} else {
		partner[b] = a
	}
	for pending := slices.Clone(all); len(pending) > 0; {
		before, agree := len(pending), true
		pending = slices.DeleteFunc(pending, func(h hexagon) bool {
			first := slices.IndexFunc(h[:], func(v problems.Var) bool { _, ok := partner[v]; return ok })
			for k := first; k >= 0 && k < first+len(h); k += 2 {
				v, w := h[k%len(h)], h[(k+3)%len(h)]
				known, ok := partner[v]
				_, crossed := partner[w]
				partner[v], agree = w, agree && !crossed && (!ok || known == w)
			}
			return first >= 0
		})
		if !agree || len(pending) == before {
			return nil
		}
	}
	return partner
}

// addRow adds the walls of a linear row, if it names no variable but v and w.
func (p *room) addRow(row problems.Row, v, w problems.Var) {
	var slope r3.Vec
	for _, t := range row.Expr.Linear {
		switch t.Var {
		case v:
			slope.X += t.Coef
		case w:
			slope.Y += t.Coef
		default:
			return
		}
	}
	if row.Expr.IsLinear() {
		p.add(slope, row.Upper-row.Expr.Constant)
		p.add(r3.Scale(-1, slope), row.Expr.Constant-row.Lower)
	}
}

func (p *Packing) keepLeastTriangles() {
	area := func(t [3]int) float64 {
		a := p.Balls[t[0]].Centre
		return math.Abs(r3.Cross(r3.Sub(p.Balls[t[1]].Centre, a), r3.Sub(p.Balls[t[2]].Centre, a)).Z)
	}
	slices.SortFunc(p.Triangles, func(s, t [3]int) int { return cmp.Or(cmp.Compare(area(s), area(t)), slices.Compare(s[:], t[:])) })
	least := area(p.Triangles[0])
	p.Triangles = slices.DeleteFunc(slices.Compact(p.Triangles), func(t [3]int) bool { return area(t) > least*(1+touching) })
}
