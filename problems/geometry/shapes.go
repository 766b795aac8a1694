package geometry

// Circles of given sizes, other containers, and choices among circles.

import (
	"fmt"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// layout is a model under construction, with the centres of its balls.
type layout struct {
	*problems.Model
	centres [][]problems.Var
}

// span is the range of one coordinate.
type span struct{ lower, upper float64 }

// addCentres adds n points with a coordinate for each span.
func (l *layout) addCentres(n int, spans ...span) {
	l.centres = make([][]problems.Var, n)
	for i := range l.centres {
		for axis, s := range spans {
			l.centres[i] = append(l.centres[i], l.Continuous(fmt.Sprintf("%c%d", "xyz"[axis], i+1), s.lower, s.upper))
		}
	}
}

// eachPair visits the pairs i < j with their squared distance, and a suffix for the names of their rows.
func (l *layout) eachPair(visit func(i, j int, distance problems.Expr, suffix string)) {
	for i, p := range l.centres {
		for j := i + 1; j < len(l.centres); j++ {
			var distance problems.Expr
			for axis, v := range p {
				distance = distance.Plus(v.Minus(l.centres[j][axis]).Square())
			}
			visit(i, j, distance, fmt.Sprintf("_%d_%d", i+1, j+1))
		}
	}
}

func (l *layout) keepApart(radii []problems.Expr) {
	l.eachPair(func(i, j int, distance problems.Expr, suffix string) {
		l.AtLeast("apart"+suffix, distance, radii[i].Plus(radii[j]).Square())
	})
}

func (l *layout) keepInBox(radii []problems.Expr, sides ...problems.Operand) {
	for i, centre := range l.centres {
		for axis, v := range centre {
			l.AtLeast("low_"+l.Vars[v].Name, v, radii[i])
			l.AtMost("high_"+l.Vars[v].Name, v.Plus(radii[i]), sides[axis])
		}
	}
}

func (l *layout) keepInBall(radii []problems.Expr, size problems.Operand) {
	for i, centre := range l.centres {
		l.AtMost(fmt.Sprint("inside_", i+1), squaredNorm(centre), size.Expr().Minus(radii[i]).Square())
	}
}

func unit(int) float64          { return 1 }
func rising(i int) float64      { return float64(i + 1) }
func alternating(i int) float64 { return 1 + float64(i%2)/2 }

// sized returns n radii, the largest and their sum.
func sized(n int, radius func(int) float64) (radii []problems.Expr, largest, sum float64) {
	for i := range n {
		r := radius(i)
		radii, largest, sum = append(radii, problems.Const(r).Expr()), max(largest, r), sum+r
	}
	return radii, largest, sum
}

func smallestBall(radius func(int) float64, dimension int) func(*layout, int) {
	return func(l *layout, n int) {
		radii, largest, sum := sized(n, radius)
		size := l.Continuous("R", largest, sum)
		l.addCentres(n, slices.Repeat([]span{{-sum, sum}}, dimension)...)
		l.keepInBall(radii, size)
		l.keepApart(radii)
		l.Minimize(size)
	}
}

// box is a kind of rectangle that is to be made small.
type box int

const (
	square box = iota
	strip      // 1.5 times as wide as the largest circle
	leastArea
)

func smallestBox(radius func(int) float64, kind box) func(*layout, int) {
	return func(l *layout, n int) {
		radii, largest, sum := sized(n, radius)
		length := l.Continuous("L", 2*largest, 2*sum)
		width, goal := length.Expr(), length.Expr()
		switch kind {
		case strip:
			width = problems.Const(3 * largest).Expr()
		case leastArea:
			width = l.Continuous("W", 2*largest, 2*sum).Expr()
			goal = length.Times(width)
		case square:
		}
		l.addCentres(n, span{0, 2 * sum}, span{0, 2 * sum})
		l.keepInBox(radii, length, width)
		l.keepApart(radii)
		l.Minimize(goal)
	}
}

func smallestTriangle(l *layout, n int) {
	radii, _, _ := sized(n, unit)
	most := float64(2*n + 2)
	side := l.Continuous("L", 0, most)
	l.addCentres(n, span{0, most}, span{1, most})
	for i, centre := range l.centres {
		x, height := centre[0], centre[1].Plus(problems.Const(2))
		l.AtMost(fmt.Sprint("left_", i+1), height, x.Scale(math.Sqrt(3)))
		l.AtMost(fmt.Sprint("right_", i+1), height, side.Minus(x).Scale(math.Sqrt(3)))
	}
	l.keepApart(radii)
	l.Minimize(side)
}

// largestRadii maximises a common radius, or the sum of the radii, in a rectangle of height 1.
func largestRadii(width float64, common bool) func(*layout, int) {
	return func(l *layout, n int) {
		var sum problems.Expr
		radii := make([]problems.Expr, n)
		for i := range radii {
			if radii[i] = radii[0]; i == 0 || !common {
				radii[i] = l.Continuous(fmt.Sprint("r", i+1), 0, 0.5).Expr()
				sum = sum.Plus(radii[i])
			}
		}
		l.addCentres(n, span{0, width}, span{0, 1})
		l.keepInBox(radii, problems.Const(width), problems.Const(1))
		l.keepApart(radii)
		l.Maximize(sum)
	}
}

func leastRatio(l *layout, n int) {
	side := float64(n)
	ratio := l.Continuous("t", 1, side*side)
	l.addCentres(n, span{0, side}, span{0, side})
	l.eachPair(func(_, _ int, distance problems.Expr, suffix string) {
		l.AtLeast("apart"+suffix, distance, problems.Const(1))
		l.AtMost("near"+suffix, distance, ratio)
	})
	l.Minimize(ratio)
}

// heilbronn has a binary for the orientation of each triangle.
func heilbronn(l *layout, n int) {
	least := l.Continuous("t", 0, 0.5)
	l.addCentres(n, span{0, 1}, span{0, 1})
	count := 0
	l.eachPair(func(i, j int, _ problems.Expr, _ string) {
		a, b := l.centres[i], l.centres[j]
		for _, c := range l.centres[j+1:] {
			count++
			area := b[0].Minus(a[0]).Times(c[1].Minus(a[1])).Minus(c[0].Minus(a[0]).Times(b[1].Minus(a[1]))).Scale(0.5)
			positive := l.Binary(fmt.Sprint("s", count))
			l.AtMost(fmt.Sprint("positive_", count), least, area.Plus(problems.Const(1)).Minus(positive))
			l.AtMost(fmt.Sprint("negative_", count), least, positive.Minus(area))
		}
	})
	l.Maximize(least)
}

// choose takes the most valuable circles that fit a sheet. A pair's row holds only if both are taken.
func (l *layout) choose(n int, radius, value func(int) float64, width, height float64) {
	radii, _, _ := sized(n, radius)
	l.addCentres(n, span{0, width}, span{0, height})
	var sum problems.Expr
	taken := make([]problems.Var, n)
	for i := range taken {
		taken[i] = l.Binary(fmt.Sprint("b", i+1))
		sum = sum.Plus(taken[i].Scale(value(i)))
	}
	l.keepInBox(radii, problems.Const(width), problems.Const(height))
	l.eachPair(func(i, j int, distance problems.Expr, suffix string) {
		both := radius(i) + radius(j)
		l.AtLeast("apart"+suffix, distance, taken[i].Plus(taken[j]).Minus(problems.Const(1)).Scale(both*both))
	})
	l.Maximize(sum)
}

func tenths(x float64) float64 { return math.RoundToEven(10*x) / 10 }

func sheet(l *layout, n int) {
	root := math.Sqrt(float64(n))
	l.choose(n, unit, unit, tenths(2.3*root), tenths(1.6*root))
}

// knapsack has radii from 1 to 2 and values near their squares, in a square about as large as their area.
func knapsack(l *layout, n int) {
	radius := func(i int) float64 { return 1 + float64(i*37%101)/100 }
	value := func(i int) float64 { return math.RoundToEven(10*radius(i)*radius(i)) + float64(i*7%10) }
	squares := 0.0
	for i := range n {
		squares += radius(i) * radius(i)
	}
	side := max(4, tenths(math.Sqrt(3*squares)))
	l.choose(n, radius, value, side, side)
}
