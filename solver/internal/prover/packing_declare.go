package prover

// The symmetries of a packing's clean rows: the exchanges of points, the rotation and the mirrors.

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/proof"
)

// inDisks reports whether each point has one wall, a round one about the same centre, and no tighter box.
func (c *cleaner) inDisks(s *scene) bool {
	for i, p := range s.points {
		if len(p.walls) != 1 || !p.walls[0].round || p.walls[0].centre() != s.points[0].walls[0].centre() {
			return false
		}
		box := c.root.Layout.Shapes[i].Box
		if min(box.width(0), box.width(1))*s.unit < 1.999*p.walls[0].radius() {
			return false
		}
	}
	return true
}

// fixRotation turns the first point onto an axis, after making it the outermost of its kind.
func (c *cleaner) fixRotation(s *scene) bool {
	if !c.inDisks(s) {
		return true
	}
	pivot := s.points[0]
	centre, rows := pivot.walls[0].centre(), len(c.Rows)
	lead := proof.Step{Rule: proof.Lead, Forms: []proof.Polynomial{negated(pivot.walls[0].polynomial(pivot.at))}}
	for i := 1; i < len(s.points) && s.points[i].first == 0; i++ {
		if swap, ok := c.declareImages(exchange(pivot.at[:], s.points[i].at[:])); ok {
			lead.Args = append(lead.Args, swap)
		}
	}
	led := len(lead.Args) > 0 && c.try(&lead)
	turn := proof.Step{Rule: proof.Turn, Bounds: []proof.Bound{{Var: pivot.at[0], Value: centre.X}, {Var: pivot.at[1], Value: centre.Y}}}
	for _, p := range s.points {
		turn.Args = append(turn.Args, p.at[:]...)
	}
	if !c.try(&turn) {
		return false
	}
	c.maps, s.pinned = 0, true
	c.methods += ", the fixing of rotations"
	for i := range s.points {
		p, box := &s.points[i], &c.root.Layout.Shapes[i].Box
		radius, middle := 2*math.Ceil(p.walls[0].radius()/s.unit/2)+2, centre.times(1/s.unit)
		*box = rect{[2]float64{middle.X - radius, middle.Y - radius}, [2]float64{middle.X + radius, middle.Y + radius}}
		if i == 0 {
			box.Low, box.High[1] = [2]float64{middle.X, middle.Y}, middle.Y
		}
		if !c.try(&proof.Step{Rule: proof.Combine, Terms: []proof.Term{byRow(p.walls[0].row, 1)}, Bounds: c.bounds(s)[4*i : 4*i+4]}) {
			return false
		}
		if i > 0 && p.first == 0 {
			if p.first = 1; led {
				p.walls = append(p.walls, wall{row: rows + i - 1, round: true, led: true, x: 2 * centre.X, y: 2 * centre.Y})
			}
		}
	}
	return c.keepRows(c.bounds(s))
}

// findMotions declares the reflections and the exchange of the axes that hold, and lists their products.
func (c *cleaner) findMotions(s *scene) {
	whole := boxAround(c.root.Layout.Shapes)
	identity := motion{mirror: [2]float64{whole.Low[0] + whole.High[0], whole.Low[1] + whole.High[1]}, shift: whole.Low[0] - whole.Low[1]}
	s.motions = []motion{identity}
	for generator := range 3 {
		images := map[int32]proof.Polynomial{}
		for _, p := range s.points {
			if generator < 2 {
				images[p.at[generator]] = proof.Polynomial{constant(identity.mirror[generator] * s.unit), linear(p.at[generator], -1)}
			} else {
				images[p.at[0]] = proof.Polynomial{constant(identity.shift * s.unit), linear(p.at[1], 1)}
				images[p.at[1]] = proof.Polynomial{constant(-identity.shift * s.unit), linear(p.at[0], 1)}
			}
		}
		number, ok := c.declareImages(images)
		if !ok {
			continue
		}
		for _, m := range s.motions {
			if m.word = append(slices.Clip(m.word), number); generator < 2 {
				m.flip[generator] = true
			} else {
				m.exchange = true
			}
			s.motions = append(s.motions, m)
		}
	}
	s.motions = s.motions[1:]
}
