package prover

// Clean rows. With the objective at its bound, every distance and every wall is a constant. The rows
// derived here are exactly symmetric, even where the model's are so only up to rounding.

import (
	"maps"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/proof"
)

// hold puts each variable of a row that is no coordinate at the end of its range where the row is weakest. It
// reports whether those ends are finite.
func (c *cleaner) hold(row proof.Polynomial) bool {
	clear(c.held)
	for _, m := range row {
		for _, v := range [...]int32{m.I, m.J} {
			if _, coordinate := c.owner[v]; v != proof.One && !coordinate {
				c.held[v] = c.Box[v].Clamp(0)
			}
		}
	}
	for _, v := range slices.Sorted(maps.Keys(c.held)) {
		var values [2]float64
		ends := [...]float64{max(c.Box[v].Lo, -farOut), min(c.Box[v].Hi, farOut)}
		for k, end := range ends {
			c.held[v] = end
			values[k] = c.substituted(row)[0].Coef
		}
		if values[0] >= values[1] {
			c.held[v] = ends[0]
		}
		if math.Abs(c.held[v]) == farOut {
			return false
		}
	}
	return true
}

// substituted returns a row with the held variables put in, and its constant first.
func (c *cleaner) substituted(row proof.Polynomial) proof.Polynomial {
	p := proof.Polynomial{constant(0)}
	for _, m := range row {
		if value, ok := c.held[m.J]; ok {
			m = proof.Monomial{I: proof.One, J: m.I, Coef: m.Coef * value}
		}
		for _, v := range [...]*int32{&m.I, &m.J} {
			if value, ok := c.held[*v]; ok {
				*v, m.Coef = proof.One, m.Coef*value
			}
		}
		if k := slices.IndexFunc(p, func(n proof.Monomial) bool { return n.I == m.I && n.J == m.J }); k >= 0 {
			p[k].Coef += m.Coef
		} else {
			p = append(p, m)
		}
	}
	return p
}

// snap returns an earlier number if one is within a tolerance of x.
func (c *cleaner) snap(x, tolerance float64) float64 {
	if k := slices.IndexFunc(c.known, func(y float64) bool { return math.Abs(x-y) <= tolerance }); k >= 0 {
		return c.known[k]
	}
	c.known = append(c.known, x)
	return x
}

// clean derives the distance or the wall that a row demands, and reports whether it is one.
func (c *cleaner) clean(k int) bool {
	if len(c.Rows[k]) > mostShaved || !c.hold(c.Rows[k]) {
		return false
	}
	row := c.substituted(c.Rows[k])
	var named []int
	coefs := map[[2]int32]float64{}
	for _, m := range row[1:] {
		named, coefs[[2]int32{m.I, m.J}] = append(named, c.owner[m.J]), m.Coef
	}
	slices.Sort(named)
	named = slices.Compact(named)
	if len(named) == 0 {
		return true
	}
	span := c.unit * proof.MostCoordinate
	p := &c.sites[named[0]]
	square := coefs[[2]int32{p.at[0], p.at[0]}]
	derive := func(weight float64, clean proof.Polynomial) bool {
		return c.try(&proof.Step{Rule: proof.Derive, Terms: []proof.Term{byRow(k, weight)}, Forms: []proof.Polynomial{clean}})
	}
	if len(named) == 2 && square > 0 {
		noise := 1e-13 * span * span
		g := gap{len(c.Rows), c.snap(-row[0].Coef/square-8*noise, noise)}
		if !derive(1/square, proof.DistanceRow(p.at, c.sites[named[1]].at, g.size)) || g.size < 1e6*c.unit*c.unit {
			return false
		}
		if g.size > c.gaps[[2]int(named)].size {
			c.gaps[[2]int(named)] = g
		}
		return true
	}
	w := wall{row: len(c.Rows), round: square < 0, x: coefs[[2]int32{proof.One, p.at[0]}], y: coefs[[2]int32{proof.One, p.at[1]}]}
	scale, noise := max(math.Abs(w.x), math.Abs(w.y)), 1e-13*span
	if w.round {
		scale, noise = -square, noise*span
	}
	if len(named) > 1 || scale == 0 {
		return false
	}
	x, y := w.x/scale, w.y/scale
	if w.x, w.y = c.snap(x, noise/span), c.snap(y, noise/span); w.round { // the centre goes on the grid
		w.x, w.y = 2*c.unit*math.Round(w.x/2/c.unit), 2*c.unit*math.Round(w.y/2/c.unit)
		if math.Abs(w.x-x)+math.Abs(w.y-y) > 2*noise/span {
			row[0].Coef += scale * 2 * c.unit * span
		}
	}
	if w.c = c.snap(row[0].Coef/scale+8*noise, noise); !derive(1/scale, w.polynomial(p.at)) {
		return false
	}
	if w.round || w.x != 0 && w.y != 0 { // the box has the others
		p.walls = append(p.walls, w)
	}
	return true
}
