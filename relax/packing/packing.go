// Package packing reads from a model's rows which variables are the coordinates of which
// points, how far apart those must be, and what holds them in.
//
// Files carry a distance multiplied out, in any order and at any scale. This is the one place
// that recovers it: propagation, the LP, branching, the heuristics and the plots all read a
// [Description], and each uses the part that it understands.
package packing

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// Description is the rows of a model, sorted by their geometry. Pairs, Flat and Rest together
// say all that the rows do. The bounds of the variables stay in the model.
type Description struct {
	// Variables is the number of the model's variables. A coordinate below it is that
	// variable, and one from it on is the constant Constants[coordinate - Variables].
	Variables int
	Constants []float64
	Points    []Point
	// Pairs are the distance rows, and Sizes the distinct squared distances in them.
	Pairs []Pair
	Sizes []Size
	// Flat holds the rows behind the points' Walls, and Rest the rows left over.
	Flat, Rest []problems.Row
	// Pure reports that the model is a packing and little else, so that geometry alone can solve
	// it: the objective and the rows left over are linear, and the only integers are switches.
	Pure bool

	typical []float64 // values of the variables
}

// Point is the centre of a circle or a sphere, or a fixed place: that of an obstacle, or the
// middle of a round container.
type Point struct {
	// At lists the coordinates. Points that share rows have their axes in one order.
	At []int
	// Fixed is set if all coordinates are constants.
	Fixed bool
	// Walls are the linear rows that name no other point. A round wall is a Near [Pair].
	Walls []Wall
	// Switch, if not nil, is the binary variable without which the point keeps nobody away.
	Switch *Switch
}

// Pair says that the squared distance between two points is at least a size, or, if Near,
// at most that size.
type Pair struct {
	P, Q, Size int
	Near       bool
}

// Wall is the half-space Normal·p <= Offset. The offset is linear, and free of coordinates.
type Wall struct {
	Normal []float64
	Offset problems.Expr
}

// Switch says that a point counts only if Var has the value On, which is 0 or 1.
type Switch struct {
	Var problems.Var
	On  float64
}

// Find returns the description of m, or nil if no row keeps two moving points apart.
func Find(m *problems.Model) *Description {
	var sums []sum
	var others []problems.Row
	for _, row := range m.Rows {
		if s, ok := recognise(row); ok {
			if sums == nil {
				sums = make([]sum, 0, len(m.Rows))
			}
			sums = append(sums, s)
		} else {
			others = append(others, row)
		}
	}
	hashes := signatures(sums, len(m.Vars))
	sums = slices.DeleteFunc(sums, func(s sum) bool {
		lopsided := s.isLopsided(hashes)
		if lopsided {
			others = append(others, s.row)
		}
		return lopsided
	})
	if !slices.ContainsFunc(sums, sum.separates) {
		return nil
	}
	d := &Description{Variables: len(m.Vars), typical: typical(m)}
	d.addPairs(sums)
	d.addWalls(others)
	d.addSwitches(m)
	d.Pure = d.obstacle(m) == ""
	return d
}

// Separates reports whether a pair keeps two moving points apart.
func (d *Description) Separates(pair Pair) bool {
	return !pair.Near && !d.Points[pair.P].Fixed && !d.Points[pair.Q].Fixed
}

// circles returns the moving points that keep others away, and the number of such pairs.
func (d *Description) circles() (points []int, pairs int) {
	seen := map[[2]int]bool{}
	for _, pair := range d.Pairs {
		if d.Separates(pair) {
			points, seen[[2]int{min(pair.P, pair.Q), max(pair.P, pair.Q)}] = append(points, pair.P, pair.Q), true
		}
	}
	slices.Sort(points)
	return slices.Compact(points), len(seen)
}

// addWalls gives each point the linear rows that name it alone.
func (d *Description) addWalls(rows []problems.Row) {
	owners := make([][]int, d.Variables)
	for k, point := range d.Points {
		for _, c := range point.At {
			if c < d.Variables {
				owners[c] = append(owners[c], k)
			}
		}
	}
	for _, row := range rows {
		var named []int
		for _, t := range row.Expr.Linear {
			named = append(named, owners[t.Var]...)
		}
		if named = slices.Compact(named); len(named) != 1 || !row.Expr.IsLinear() {
			d.Rest = append(d.Rest, row)
			continue
		}
		d.Flat = append(d.Flat, row)
		point := &d.Points[named[0]]
		point.addWall(1, row.Expr, row.Upper)
		point.addWall(-1, row.Expr, row.Lower)
	}
}

// addWall adds sign * e <= sign * limit, if the limit is finite.
func (p *Point) addWall(sign float64, e problems.Expr, limit float64) {
	if math.IsInf(limit, 0) {
		return
	}
	wall := Wall{Normal: make([]float64, len(p.At)), Offset: problems.Expr{Constant: sign*limit - sign*e.Constant}}
	for _, t := range e.Linear {
		if axis := slices.Index(p.At, int(t.Var)); axis >= 0 {
			wall.Normal[axis] += sign * t.Coef
		} else {
			wall.Offset.Linear = append(wall.Offset.Linear, problems.LinearTerm{Coef: -sign * t.Coef, Var: t.Var})
		}
	}
	p.Walls = append(p.Walls, wall)
}
