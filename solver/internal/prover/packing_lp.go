package prover

// The LP of a packing: the largest slack that all rows can have at once, with each squared difference
// replaced by its secant. The checker's estimate about the middle of the box is that same secant, so the
// multipliers of the rows are the whole certificate.

import (
	"context"
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// contact is a row of the LP: a pair, or, if other is negative, a wall of one point.
type contact struct {
	point, other int
	row          int
	wall         *wall
	// scale turns the model's row into the LP's.
	scale float64
	// touch is where the tangent of a round wall does.
	touch *vector
}

func middle(r rect) vector { return vector{(r.Low[0] + r.High[0]) / 2, (r.Low[1] + r.High[1]) / 2} }

// buildLP writes the LP of a set of points. Its columns are offsets from the middles of the boxes, in units of length.
func (p *packer) buildLP(shapes []shape, set uint64, length float64) {
	program, n := &p.program, len(shapes)
	program.Reset()
	p.contacts = p.contacts[:0]
	for i := range shapes {
		for axis := range 2 {
			half := shapes[i].Box.width(axis) / 2 / length
			program.AddColumn(0, -half, half)
		}
	}
	slack := program.AddColumn(-1, -1e5, 1e5)
	add := func(c contact, slope vector, value float64) {
		c.scale = 1 / (math.Sqrt(slope.dot(slope)+1) * length)
		for axis, coef := range [...]float64{slope.X, slope.Y} {
			if program.AddEntry(2*c.point+axis, coef*c.scale*length); c.other >= 0 {
				program.AddEntry(2*c.other+axis, -coef*c.scale*length)
			}
		}
		program.AddEntry(slack, -1)
		program.EndRow(-value*c.scale, math.Inf(1))
		p.contacts = append(p.contacts, c)
	}
	for i := range shapes {
		if set>>i&1 == 0 {
			continue
		}
		a := shapes[i].Box
		for j := range i {
			b, d := shapes[j].Box, p.reach[i*n+j]
			way, half := middle(a).minus(middle(b)), vector{a.width(0) + b.width(0), a.width(1) + b.width(1)}.times(0.5)
			nearest := vector{greater(0, math.Abs(way.X)-half.X), greater(0, math.Abs(way.Y)-half.Y)}
			if set>>j&1 == 1 && nearest.dot(nearest) < d*d {
				add(contact{point: i, other: j, row: p.apart[i*n+j].row}, way.times(2), way.dot(way)+half.dot(half)-d*d)
			}
		}
		p.addWalls(shapes, i, add)
	}
}

func (p *packer) addWalls(shapes []shape, i int, add func(contact, vector, float64)) {
	s := &shapes[i]
	at := middle(s.Box)
	for k := range p.points[i].walls {
		w := &p.points[i].walls[k]
		if !w.round { // The factor makes its units those of the other rows.
			add(contact{point: i, other: -1, row: w.row, wall: w}, vector{w.x, w.y}.times(1/p.unit), (w.c/p.unit+w.x*at.X+w.y*at.Y)/p.unit)
			continue
		}
		centre, radius := p.circle(*w, shapes)
		for k, v := range s.Corners[:s.Count] {
			out := v.towards(s.Corners[s.next(k)], 0.5).minus(centre)
			if w.led || v.squaredDistance(centre) < radius*radius && s.Corners[s.next(k)].squaredDistance(centre) < radius*radius || out.dot(out) < 1 {
				continue
			}
			out = out.times(radius / out.length())
			add(contact{point: i, other: -1, row: w.row, wall: w, touch: &vector{centre.X + out.X, centre.Y + out.Y}}, out.times(-2), 2*(radius*radius-out.dot(at.minus(centre))))
		}
	}
}

// advice is the split that the LP asks for. Settled means that the multipliers see no error worth a split.
type advice struct {
	cutting
	settled bool
}

// solveLP closes the frame by the LP of a set of points, or says where to split.
func (p *packer) solveLP(shapes []shape, set uint64) (a advice, closed bool) {
	length := p.points[0].spacing / 1000
	p.buildLP(shapes, set, length)
	s := p.solver.Solve(context.WithoutCancel(p.ctx), &p.program, lp.Basis{}, patientLP)
	if s.Status != lp.Optimal {
		return advice{}, false
	}
	slack := s.X[len(s.X)-1]
	if slack < 0 && p.refuteByLP(shapes, s.Duals) {
		return advice{}, true
	}
	place := func(i int) vector { return middle(shapes[i].Box).plus(vector{s.X[2*i], s.X[2*i+1]}.times(length)) }
	// Each coordinate is charged with the errors of its rows: by their multipliers, and by their violations.
	var weighted, violated [2 * mostPacked]float64
	explained := 0.0
	for k, c := range p.contacts {
		wrong, miss := p.errorOf(c, shapes, place)
		total := wrong[0] + wrong[1]
		explained += s.Duals[k] * c.scale * total
		for axis := range 2 {
			widths := [2]float64{shapes[c.point].Box.width(axis), shapes[max(c.other, 0)].Box.width(axis)}
			point := c.point
			if c.other >= 0 && widths[1] > widths[0] {
				point = c.other
			}
			weighted[2*point+axis] += s.Duals[k] * c.scale * wrong[axis]
			if miss > 0 && total > 0 {
				violated[2*point+axis] += miss * c.scale * wrong[axis] / total
			}
		}
	}
	scores := &weighted
	if explained < slack {
		if !p.equal {
			if c := p.jam(shapes, place); c.found() {
				return advice{cutting: c}, false
			}
		}
		scores, a.settled = &violated, true
	}
	a.cutting = halveBest(shapes, func(point, axis int) float64 { return scores[2*point+axis] })
	return a, false
}

// errorOf returns by how much the LP overrates a row along each axis, and by how much the true row is violated.
func (p *packer) errorOf(c contact, shapes []shape, place func(int) vector) (wrong [2]float64, miss float64) {
	at, a := place(c.point), shapes[c.point].Box
	if c.touch != nil {
		off := at.minus(*c.touch)
		centre, radius := p.circle(*c.wall, shapes)
		return [2]float64{off.X * off.X, off.Y * off.Y}, at.squaredDistance(centre) - radius*radius
	}
	if c.other < 0 {
		return wrong, 0
	}
	b, way, d := shapes[c.other].Box, at.minus(place(c.other)), p.reach[c.point*len(shapes)+c.other]
	for axis, offset := range [...]float64{way.X, way.Y} {
		wrong[axis] = greater(0, (offset-(a.Low[axis]-b.High[axis]))*(a.High[axis]-b.Low[axis]-offset))
	}
	return wrong, d*d - way.dot(way)
}

func (p *packer) refuteByLP(shapes []shape, duals []float64) (closed bool) {
	var terms []proof.Term
	needed := uint64(0)
	for k, c := range p.contacts {
		if duals[k] > 0 {
			terms, needed = append(terms, byRow(c.row, duals[k]*c.scale)), needed|1<<c.point|1<<max(c.other, 0)
		}
	}
	for i, point := range p.points {
		for axis, v := range point.at {
			p.box[v] = interval.Interval{Lo: shapes[i].Box.Low[axis] * p.unit, Hi: shapes[i].Box.High[axis] * p.unit}
		}
	}
	if p.sum.Set(&p.facts, terms) != nil || !(p.sum.Max(p.box) < 0) {
		return false
	}
	p.flush(needed)
	p.write(&proof.Step{Rule: proof.Combine, Terms: terms})
	return true
}
