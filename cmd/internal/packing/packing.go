// Package packing turns the solver's description of a packing, and a solution, into what a
// picture shows: circles or spheres, their contacts, and their container.
package packing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/kepler-minlp/kepler/problems"
)

// touching is the share of a radius up to which a gap counts as a contact.
const touching = 1e-5

// Ball is a circle or a sphere. In the plane, Z is 0.
type Ball struct {
	Centre r3.Vec
	Radius float64
}

// Wall is the half-space Normal·p <= Offset, with a normal of length 1.
type Wall struct {
	Normal r3.Vec
	Offset float64
}

// Region is the space inside all of its walls and, if there is one, its round boundary.
type Region struct {
	Walls []Wall
	Round *Ball
}

// Packing is the geometry of one solution.
type Packing struct {
	// Dimension is 2 or 3.
	Dimension int
	Balls     []Ball
	// Contacts lists the pairs of balls that touch, and Footprints the points at which a
	// ball touches the container.
	Contacts   [][2]int
	Footprints []r3.Vec
	// Tethers lists the pairs that are as far apart as they may be, and Triangles the least ones
	// of points that are kept from lying in a line.
	Tethers   [][2]int
	Triangles [][3]int
	// Obstacles are the fixed balls that all others keep out of.
	Obstacles []Ball
	// Loose marks the balls that touch nothing.
	Loose []bool
	// Container holds the balls, and Centres their centres.
	Container, Centres Region
	// Points is set where the model spreads points in a fixed region, so that Centres is
	// the modeller's container and the balls only show the least distance.
	Points bool
	// OnSurface is set where the centres lie on the round boundary of Centres.
	OnSurface bool
}

// Shown reports whether the rows of m show a packing.
func Shown(m *problems.Model) bool {
	return Read(m, make([]float64, len(m.Vars))) != nil
}

// Read returns the packing that x stands for, or nil if the rows of m show none.
func Read(m *problems.Model, x []float64) *Packing {
	if len(x) != len(m.Vars) {
		return nil
	}
	l := findLayout(plain(m, x))
	// Presolve may also hide a circle, by substituting a coordinate or a lone pair's row.
	if written := findLayout(m, x); l == nil || written != nil && len(written.centres) > len(l.centres) {
		l = written
	}
	if l == nil {
		return readTriangles(m, x)
	}
	p, radii := &Packing{Dimension: len(l.axes)}, l.Radii(l.values[:l.Variables])
	all, fixed := l.rooms()
	if len(l.centres) == 2 {
		l.shareOut(radii, all)
	}
	var rooms []room
	ballOf := map[int]int{}
	for _, k := range l.centres {
		if rooms = append(rooms, all[k]); l.chosen(k) {
			ballOf[k] = len(p.Balls)
			p.Balls = append(p.Balls, Ball{l.place(k), radii[k]})
		}
	}
	p.Loose = slices.Repeat([]bool{true}, len(p.Balls))
	tethered := p.findContacts(l, ballOf, fixed)
	// The bounds of points that hold each other are no container.
	if round := commonRound(rooms, func(int) float64 { return 0 }); !l.hasOtherWalls() && (!tethered || round != nil) {
		p.Container = enclose(rooms, func(k int) float64 { return radii[l.centres[k]] })
		p.Centres = enclose(rooms, func(int) float64 { return 0 })
	}
	p.OnSurface = p.Centres.Round != nil && rooms[0].onSurface
	p.findObstacles(l, ballOf)
	p.findFootprints()
	return p
}

// findContacts lists the pairs whose rows are tight, and reports whether all balls have a tether.
func (p *Packing) findContacts(l *layout, ballOf map[int]int, fixed bool) bool {
	tethered := map[int]bool{}
	for _, pair := range l.Pairs {
		i, shown := ballOf[pair.P]
		j, also := ballOf[pair.Q]
		if !shown || !also {
			continue
		}
		length := r3.Norm(r3.Sub(p.Balls[i].Centre, p.Balls[j].Centre))
		if pair.Near {
			if tethered[i], tethered[j] = true, true; length >= l.distance(pair)*(1-touching) {
				p.Tethers = append(p.Tethers, [2]int{i, j})
				p.Loose[i], p.Loose[j] = false, false
			}
			continue
		}
		p.Points = p.Points || fixed && l.Points[pair.P].Switch == nil && !l.Sizes[pair.Size].IsConstant()
		if length <= l.distance(pair)*(1+touching) {
			p.Contacts = append(p.Contacts, [2]int{i, j})
			p.Loose[i], p.Loose[j] = false, false
		}
	}
	return len(tethered) > 0 && len(tethered) == len(p.Balls)
}

// findObstacles gives each fixed point the largest ball that no row lets a ball enter.
func (p *Packing) findObstacles(l *layout, ballOf map[int]int) {
	place, count := map[int]int{}, map[int]int{}
	for _, pair := range l.Pairs {
		moving, fixed := pair.P, pair.Q
		if l.Points[moving].Fixed {
			moving, fixed = fixed, moving
		}
		i, shown := ballOf[moving]
		if pair.Near || !shown || !l.Points[fixed].Fixed || p.OnSurface {
			continue
		}
		if count[fixed]++; count[fixed] == 1 {
			place[fixed], p.Obstacles = len(p.Obstacles), append(p.Obstacles, Ball{l.place(fixed), math.Inf(1)})
		}
		obstacle := &p.Obstacles[place[fixed]]
		obstacle.Radius = min(obstacle.Radius, l.distance(pair)-p.Balls[i].Radius)
		p.Loose[i] = p.Loose[i] && r3.Norm(r3.Sub(obstacle.Centre, p.Balls[i].Centre)) > l.distance(pair)*(1+touching)
	}
	for fixed, k := range place {
		if count[fixed] < len(p.Balls) {
			p.Obstacles[k].Radius = 0
		}
	}
	p.Obstacles = slices.DeleteFunc(p.Obstacles, func(b Ball) bool { return b.Radius <= 0 })
}

func (p *Packing) findFootprints() {
	if p.OnSurface {
		return
	}
	for k, ball := range p.Balls {
		for _, wall := range p.Container.wallsAround(ball.Centre) {
			if wall.Offset-r3.Dot(wall.Normal, ball.Centre) <= ball.Radius*(1+touching) {
				p.Footprints = append(p.Footprints, r3.Add(ball.Centre, r3.Scale(ball.Radius, wall.Normal)))
				p.Loose[k] = false
			}
		}
	}
}

// wallsAround returns the walls, and the nearest tangent of the round boundary.
func (r Region) wallsAround(point r3.Vec) []Wall {
	if r.Round == nil || point == r.Round.Centre {
		return r.Walls
	}
	normal := r3.Unit(r3.Sub(point, r.Round.Centre))
	return append([]Wall{{normal, r3.Dot(normal, r.Round.Centre) + r.Round.Radius}}, r.Walls...)
}
