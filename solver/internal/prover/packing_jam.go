package prover

// The LP's multipliers name one tight cluster, and miss a jam among circles whose boxes are still wide. That jam
// would be refuted anew for every place of the smaller circles. So those placed so far are pushed apart within
// their boxes, as in the solver, and if some do not come to rest they are split first.

const (
	mostSweeps     = 20
	overRelaxation = 1.5
	// calm is the share of a distance below which a push counts as rest.
	calm = 1e-3
	// fading is the share of its stress that a point keeps from one sweep to the next.
	fading = 0.3
)

// jam pushes the points of the last LP apart, and returns a split of the most stressed unless they rest.
func (p *packer) jam(shapes []shape, place func(int) vector) cutting {
	var at [mostPacked]vector
	var stress [mostPacked]float64
	for i := range shapes {
		at[i] = place(i)
	}
	move := func(i int, step vector, push float64) {
		box := &shapes[i].Box
		at[i] = vector{min(max(at[i].X+step.X, box.Low[0]), box.High[0]), min(max(at[i].Y+step.Y, box.Low[1]), box.High[1])}
		stress[i] += push
	}
	for range mostSweeps {
		rests := true
		for i := range shapes {
			stress[i] *= fading
		}
		for _, c := range p.contacts {
			way, push := p.overlap(c, shapes, at[:])
			if push <= 0 {
				continue
			}
			if rests = rests && push <= calm*p.points[c.point].spacing; c.other < 0 {
				move(c.point, way.times(push), push)
			} else {
				move(c.point, way.times(overRelaxation*push/2), push)
				move(c.other, way.times(-overRelaxation*push/2), push)
			}
		}
		if rests {
			return cutting{}
		}
	}
	return halveBest(shapes, func(i, axis int) float64 { return stress[i] * shapes[i].Box.width(axis) * p.points[i].spacing })
}

// overlap returns the direction in which a contact pushes its point, and how far.
func (p *packer) overlap(c contact, shapes []shape, at []vector) (way vector, push float64) {
	switch w := c.wall; {
	case c.other >= 0:
		way = at[c.point].minus(at[c.other])
		push = p.reach[c.point*len(shapes)+c.other] - way.length()
	case w.round:
		centre, radius := p.circle(*w, shapes)
		way = centre.minus(at[c.point])
		push = way.length() - radius
	default:
		way = vector{w.x, w.y}
		push = -(w.c/p.unit + way.dot(at[c.point])) / way.length()
	}
	return way.times(1 / (way.length() + 1e-300)), push
}
