// Package packing reads a picture from a model's rows: which variables are the centres
// of circles or spheres, how large those are, and what holds them.
//
// Names and order mean nothing here, so a shuffled and rescaled file shows the same
// packing as a generator, up to a mirror image. The solver never uses this package.
package packing

import (
	"math"

	"gonum.org/v1/gonum/floats"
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
	return findLayout(m, make([]float64, len(m.Vars))) != nil
}

// Read returns the packing that x stands for, or nil if the rows of m show none.
func Read(m *problems.Model, x []float64) *Packing {
	if len(x) != len(m.Vars) {
		return nil
	}
	l := findLayout(m, x)
	if l == nil {
		return nil
	}
	p := &Packing{Dimension: len(l.centres[0]), Loose: make([]bool, len(l.centres))}
	for k, radius := range l.radii() {
		p.Balls = append(p.Balls, Ball{l.vector(k, func(v problems.Var) float64 { return x[v] }), radius})
		p.Loose[k] = true
	}
	pens, fixed := l.pens(m, x)
	p.Container = enclose(pens, func(k int) float64 { return p.Balls[k].Radius })
	p.Centres = enclose(pens, func(int) float64 { return 0 })
	p.Points = fixed && l.spacingVaries
	p.OnSurface = p.Centres.Round != nil && pens[0].onSurface
	p.findContacts(l.pairs)
	return p
}

// radii shares the distance that each row demands between its two balls. Where all pairs
// have a row, the least-squares solution of r[i] + r[j] = distance has a closed form.
// If that makes balls overlap, each gets half of its least distance.
func (l *layout) radii() []float64 {
	n := len(l.centres)
	sums, halves := make([]float64, n), make([]float64, n)
	floats.AddConst(math.Inf(1), halves)
	for _, p := range l.pairs {
		for _, k := range p.ends {
			sums[k] += p.distance
			halves[k] = min(halves[k], p.distance/2)
		}
	}
	if n < 3 || len(l.pairs) != n*(n-1)/2 {
		return halves
	}
	total := floats.Sum(sums) / float64(2*(n-1))
	fitted := make([]float64, n)
	for k := range fitted {
		fitted[k] = max(0, (sums[k]-total)/float64(n-2))
	}
	for _, p := range l.pairs {
		if fitted[p.ends[0]]+fitted[p.ends[1]] > p.distance*(1+touching) {
			return halves
		}
	}
	return fitted
}

func (p *Packing) findContacts(pairs []pair) {
	for _, pair := range pairs {
		i, j := pair.ends[0], pair.ends[1]
		if r3.Norm(r3.Sub(p.Balls[i].Centre, p.Balls[j].Centre)) <= pair.distance*(1+touching) {
			p.Contacts = append(p.Contacts, pair.ends)
			p.Loose[i], p.Loose[j] = false, false
		}
	}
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
