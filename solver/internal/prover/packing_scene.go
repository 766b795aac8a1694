package prover

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/proof"
)

// mostPacked limits the points of a packing, so that a set of them fits a word.
const mostPacked = 64

// scene is a packing with constant sizes. Lengths are in units of the grid unless they say otherwise.
type scene struct {
	facts  proof.Facts
	unit   float64
	points []site
	// apart holds the rows of all pairs, and reach their distances, by pair.
	apart []gap
	reach []float64
	// equal is set if all points keep the same distance.
	equal   bool
	motions []motion
	// pinned is set if the first point lies on an axis.
	pinned bool
}

// site is a point. Those of one kind are interchangeable, and follow each other.
type site struct {
	at    [2]int32
	walls []wall
	// first is the first point of its kind, and swap the map that exchanges the two.
	first int
	swap  int32
	// spacing is its mean distance from the others.
	spacing float64
}

// gap is a row that keeps two points a squared distance apart, in the model's units.
type gap struct {
	row  int
	size float64
}

// wall is the row c + x·X + y·Y >= 0 in a point's coordinates X and Y, less X² + Y² if it is round, and in the
// model's units. A led one has the first point's distance from the centre in the place of its radius.
type wall struct {
	row        int
	round, led bool
	c, x, y    float64
}

func (w wall) centre() vector { return vector{w.x / 2, w.y / 2} }

func (w wall) radius() float64 { return math.Sqrt(max(0, w.c+w.centre().dot(w.centre()))) }

func (w wall) polynomial(at [2]int32) proof.Polynomial {
	p := proof.Polynomial{constant(w.c), linear(at[0], w.x), linear(at[1], w.y)}
	if w.round {
		p = append(p, proof.Monomial{I: at[0], J: at[0], Coef: -1}, proof.Monomial{I: at[1], J: at[1], Coef: -1})
	}
	return p
}

// motion maps every point alike: it reflects some axes, and then may exchange the two.
type motion struct {
	word     []int32
	flip     [2]bool
	exchange bool
	// mirror is twice the centre of the reflections, and shift what an exchange adds to the new x.
	mirror [2]float64
	shift  float64
}

func (s *scene) bound(point, axis int, upper bool, at float64) proof.Bound {
	return proof.Bound{Var: s.points[point].at[axis], Upper: upper, Value: at * s.unit}
}
