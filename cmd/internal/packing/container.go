package packing

// With every other variable at its value, the bounds and the rows that name a single
// centre confine that centre. The container is what all these rooms have in common, widened by
// the radii. A restriction on only some centres breaks symmetry and is no part of it.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/kepler-minlp/kepler/problems"
)

// room is the region of one centre.
type room struct {
	Region
	onSurface bool
}

// rooms returns the region of each point, and whether all are free of other variables.
func (l *layout) rooms() (rooms []room, fixed bool) {
	rooms, fixed = make([]room, len(l.Points)), true
	for _, k := range l.centres {
		for axis, c := range l.Points[k].At {
			if c < l.Variables {
				rooms[k].addBounds(l.direction(axis), l.model.Vars[c])
			}
		}
		for _, wall := range l.Points[k].Walls {
			rooms[k].add(l.vector(func(axis int) float64 { return wall.Normal[axis] }), wall.Offset.Eval(l.values))
			fixed = fixed && wall.Offset.IsConstant()
		}
	}
	for _, pair := range l.Pairs {
		k, middle := pair.P, pair.Q
		if l.Points[k].Fixed {
			k, middle = middle, k
		}
		if !pair.Near || !l.Points[middle].Fixed || len(l.Points[k].At) != len(l.axes) {
			continue
		}
		fixed = fixed && l.Sizes[pair.Size].IsConstant()
		if p, radius := &rooms[k], l.distance(pair); p.Round == nil || radius < p.Round.Radius {
			pair.Near = false
			p.Round, p.onSurface = &Ball{l.place(middle), radius}, slices.Contains(l.Pairs, pair)
		}
	}
	return rooms, fixed
}

// addBounds adds those of the coordinate along an axis.
func (p *room) addBounds(axis r3.Vec, v problems.Variable) {
	p.add(axis, v.Upper)
	p.add(r3.Scale(-1, axis), -v.Lower)
}

// hasOtherWalls reports whether every centre has a row of its own that is no wall and no distance, as in an
// ellipse. The walls that were understood then give a false idea of the container.
func (l *layout) hasOtherWalls() bool {
	owner, confined := map[problems.Var]int{}, map[int]bool{}
	for _, k := range l.centres {
		for _, c := range l.Points[k].At {
			owner[problems.Var(c)] = k
		}
	}
	for _, row := range l.Rest {
		var named []int
		for _, v := range row.Expr.Vars() {
			if k, ok := owner[v]; ok && !slices.Contains(named, k) {
				named = append(named, k)
			}
		}
		if len(named) == 1 {
			confined[named[0]] = true
		}
	}
	for _, pair := range l.Pairs { // A wall such as x² <= (L - r)² has too few axes.
		for _, at := range [...][]int{l.Points[pair.P].At, l.Points[pair.Q].At} {
			if k, ok := owner[problems.Var(at[0])]; ok && pair.Near && len(at) < len(l.axes) && at[0] < l.Variables {
				confined[k] = true
			}
		}
	}
	return len(confined) == len(l.centres)
}

// add adds the wall slope·p <= limit.
func (p *room) add(slope r3.Vec, limit float64) {
	length := r3.Norm(slope)
	if length == 0 || math.IsInf(limit, 0) {
		return
	}
	wall := Wall{r3.Scale(1/length, slope), limit / length}
	if k := p.parallel(wall); k >= 0 {
		p.Walls[k].Offset = min(p.Walls[k].Offset, wall.Offset)
	} else {
		p.Walls = append(p.Walls, wall)
	}
}

// parallel returns the position of the wall that faces the same way, or -1.
func (r Region) parallel(wall Wall) int {
	return slices.IndexFunc(r.Walls, func(w Wall) bool { return r3.Dot(w.Normal, wall.Normal) > 1-1e-9 })
}

// enclose returns the region that holds every room, each widened by its margin.
func enclose(rooms []room, margin func(centre int) float64) Region {
	r := Region{Round: commonRound(rooms, margin)}
	for _, wall := range rooms[0].Walls {
		wall.Offset = math.Inf(-1)
		for k, p := range rooms {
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

func commonRound(rooms []room, margin func(centre int) float64) *Ball {
	var round Ball
	for k, p := range rooms {
		if p.Round == nil {
			return nil
		}
		round.Centre = rooms[0].Round.Centre
		round.Radius = max(round.Radius, r3.Norm(r3.Sub(p.Round.Centre, round.Centre))+p.Round.Radius+margin(k))
	}
	return &round
}

// shareOut corrects the radii of just two circles, which their one distance does not settle: the
// larger stays further from the walls.
func (l *layout) shareOut(radii []float64, rooms []room) {
	i, j := l.centres[0], l.centres[1]
	var lead float64
	if a, b := rooms[i].Round, rooms[j].Round; a != nil && b != nil {
		lead = b.Radius - a.Radius
	} else {
		lead = l.alignAxes(&rooms[i], &rooms[j])
	}
	if math.Abs(lead) < radii[i]+radii[j] {
		radii[i], radii[j] = radii[i]+lead/2, radii[j]-lead/2
	}
}

// alignAxes returns by how much the first of two circles in a box is larger. Their row does not say
// which x goes with which y, so the coordinates that are further from the walls are put together.
func (l *layout) alignAxes(first, second *room) (lead float64) {
	p, q := l.Points[l.centres[0]].At, l.Points[l.centres[1]].At
	for axis := range p {
		along := l.direction(axis)
		var ours, theirs []*float64
		own := math.Inf(1)
		for _, normal := range [...]r3.Vec{along, r3.Scale(-1, along)} {
			if a, b := first.parallel(Wall{Normal: normal}), second.parallel(Wall{Normal: normal}); a >= 0 && b >= 0 {
				ours, theirs = append(ours, &first.Walls[a].Offset), append(theirs, &second.Walls[b].Offset)
				// A wall that tells them apart by more only breaks symmetry.
				if d := second.Walls[b].Offset - first.Walls[a].Offset; math.Abs(d) < math.Abs(own) {
					own = d
				}
			}
		}
		switch {
		case math.IsInf(own, 1):
		case own*lead < 0:
			l.values[p[axis]], l.values[q[axis]] = l.values[q[axis]], l.values[p[axis]]
			for k := range ours {
				*ours[k], *theirs[k] = *theirs[k], *ours[k]
			}
		case lead == 0:
			lead = own
		}
	}
	return lead
}

// direction returns the unit vector along one of a point's axes.
func (l *layout) direction(axis int) r3.Vec {
	var along [3]float64
	along[axis] = 1
	return l.vector(func(a int) float64 { return along[a] })
}
