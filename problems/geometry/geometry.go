// Package geometry generates packing models. They are written as a modeller would
// write them: squares multiplied out, and no symmetry broken.
package geometry

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
)

// maxCount keeps a mistyped size from filling the memory: the rows grow as its square.
const maxCount = 2000

// Family is one kind of packing model.
type Family struct {
	// Name is what stands before the colon in "circles:10".
	Name string
	// About says in a few words what is packed and what is optimised.
	About string

	build func(l *layout, n int)
	// most, if not 0, takes the place of maxCount.
	most int
}

// Families lists the generators.
func Families() []Family {
	return []Family{
		{Name: "circles", About: "equal circles in the unit square; the radius", build: circlesInSquare},
		{Name: "points", About: "points in the unit square; the squared least distance", build: spread(2, 0, nil)},
		{Name: "cube", About: "points in the unit cube; the squared least distance", build: spread(3, 0, nil)},
		{Name: "disk", About: "points in the unit disk; the squared least distance", build: spread(2, -1, (*layout).AtMost)},
		{Name: "tammes", About: "points on the unit sphere; the squared least distance", build: spread(3, -1, (*layout).Equal)},
		{Name: "circles-in-circle", About: "equal circles in the unit circle; the radius", build: circlesInCircle},
		{Name: "rectangle", About: "equal circles in a 2 by 1 rectangle; the radius", build: largestRadii(2, true)},
		{Name: "equal-circle", About: "unit circles in a circle; its radius", build: smallestBall(unit, 2)},
		{Name: "spheres", About: "unit spheres in a sphere; its radius", build: smallestBall(unit, 3)},
		{Name: "triangle", About: "unit circles in an equilateral triangle; its side", build: smallestTriangle},
		{Name: "least-area", About: "unit circles in a rectangle; its area", build: smallestBox(unit, leastArea)},
		{Name: "two-sizes", About: "circles of radius 1 and 1.5, in turn, in a circle; its radius", build: smallestBall(alternating, 2)},
		{Name: "unequal-circle", About: "circles of radius 1 to N in a circle; its radius", build: smallestBall(rising, 2)},
		{Name: "unequal-square", About: "circles of radius 1 to N in a square; its side", build: smallestBox(rising, square)},
		{Name: "unequal-strip", About: "circles of radius 1 to N in a strip of width 3N; its length", build: smallestBox(rising, strip)},
		{Name: "sum-radii", About: "circles in the unit square; the sum of their radii", build: largestRadii(1, false)},
		{Name: "sheet", About: "N unit circles and a sheet too small for all; how many fit", build: sheet},
		{Name: "knapsack", About: "unequal circles and a square too small for all; the value that fits", build: knapsack},
		{Name: "ratio", About: "points in the plane; the squared ratio of largest to least distance", build: leastRatio},
		{Name: "heilbronn", About: "points in the unit square; the least area of a triangle", build: heilbronn, most: 100},
	}
}

// Generate returns the model named by a family and a count, such as "circles:10".
func Generate(spec string) (*problems.Model, error) {
	name, count, _ := strings.Cut(spec, ":")
	var names []string
	for _, family := range Families() {
		if family.Name != name {
			names = append(names, family.Name+":N")
			continue
		}
		n, err := strconv.Atoi(count)
		if most := cmp.Or(family.most, maxCount); err != nil || n < 2 || n > most {
			return nil, errors.Newf("%s: expected a count from 2 to %d after %q", spec, most, name+":")
		}
		l := layout{Model: &problems.Model{Name: fmt.Sprintf("%s:%d", name, n)}}
		family.build(&l, n)
		return l.Model, nil
	}
	return nil, errors.WithHint(errors.Newf("unknown generator %q", name), "the generators are "+strings.Join(names, ", "))
}

// spread maximises the squared least distance of points whose coordinates run from lower to 1.
// If confine is not nil, it compares the squared norm of each with 1.
func spread(dimension int, lower float64, confine func(l *layout, name string, left, right problems.Operand)) func(*layout, int) {
	return func(l *layout, n int) {
		l.addCentres(n, slices.Repeat([]span{{lower, 1}}, dimension)...)
		least := l.Continuous("t", 0, 5)
		l.eachPair(func(_, _ int, distance problems.Expr, suffix string) { l.AtLeast("apart"+suffix, distance, least) })
		if confine != nil {
			for i, centre := range l.centres {
				confine(l, fmt.Sprint("inside_", i+1), squaredNorm(centre), problems.Const(1))
			}
		}
		l.Maximize(least)
	}
}

// equalCircles maximises the radius of n circles that are kept apart, with coordinates from lower to 1.
func (l *layout) equalCircles(n int, lower float64) (radii []problems.Expr) {
	l.addCentres(n, span{lower, 1}, span{lower, 1})
	radius := l.Continuous("r", 0, (1-lower)/2)
	radii = slices.Repeat([]problems.Expr{radius.Expr()}, n)
	l.keepApart(radii)
	l.Maximize(radius)
	return radii
}

func circlesInSquare(l *layout, n int) {
	l.keepInBox(l.equalCircles(n, 0), problems.Const(1), problems.Const(1))
}

func circlesInCircle(l *layout, n int) { l.keepInBall(l.equalCircles(n, -1), problems.Const(1)) }

func squaredNorm(centre []problems.Var) problems.Expr {
	var sum problems.Expr
	for _, v := range centre {
		sum = sum.Plus(v.Square())
	}
	return sum
}
