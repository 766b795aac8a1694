package presolve

// A wall |p|² <= (R - r)² also holds for an R below r, which nobody means. Such sizes leave no room for
// three circles, so they are cut off, and the root of each wall then has one sign.
//
// Two points within a and b of a centre are at most a + b apart. Of three points, some two are at most 120
// degrees apart, and so at most √(a² + ab + b²). Between the zeros of the lengths, a spacing less either of these
// is concave in R: if it is positive at both ends of a range, it is on all of it.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// trio is three circles in one round container. Spacing k is that of the two other than k.
type trio struct{ walls, spacings [3]line }

func (r *Reducer) signWalls() bool {
	vars := r.Objective.Vars()
	if len(vars) != 1 || !r.mayMove() {
		return false
	}
	t, ok := largestTrio(r.described(), vars[0])
	if !ok {
		return false
	}
	values := r.Bounds(vars[0])
	knots := []float64{values.Lo, values.Hi}
	for _, l := range slices.Concat(t.walls[:], t.spacings[:]) {
		if zero := quotient(-l.offset, l.slope); values.Lo < zero && zero < values.Hi {
			knots = append(knots, zero)
		}
	}
	slices.Sort(knots)
	// A zero is crowded with a margin, and goes too, so that rounding does not decide the sign.
	for ; len(knots) > 2 && t.isCrowded(knots[0], knots[1]); knots = knots[1:] {
		values.Lo = knots[1] + rounding*math.Abs(knots[1])
	}
	for k := len(knots) - 2; k > 0 && t.isCrowded(knots[k], knots[k+1]); k-- {
		values.Hi = knots[k] - rounding*math.Abs(knots[k])
	}
	return r.Narrow(vars[0], values)
}

// largestTrio returns the three largest of the circles whose round wall moves with v, if their lengths depend on nothing else.
func largestTrio(d *packing.Description, v problems.Var) (t trio, ok bool) {
	if d == nil {
		return t, false
	}
	walls, spacings, middle := map[int]line{}, map[[2]int]line{}, -1
	var circles []int
	for _, pair := range d.Pairs {
		pair = fixedLast(d, pair)
		switch root := d.Sizes[pair.Size].Root; {
		case root == nil || slices.ContainsFunc(root.Vars(), func(w problems.Var) bool { return w != v }):
		case d.Separates(pair):
			spacings[[2]int{min(pair.P, pair.Q), max(pair.P, pair.Q)}] = lineOf(*root)
		case pair.Near && d.Points[pair.Q].Fixed && !root.IsConstant() && (middle < 0 || middle == pair.Q) && walls[pair.P] == line{}:
			walls[pair.P], middle, circles = lineOf(*root), pair.Q, append(circles, pair.P)
		}
	}
	if len(circles) < len(t.walls) {
		return t, false
	}
	radii := d.Radii(nil)
	slices.SortStableFunc(circles, func(i, j int) int { return cmp.Compare(radii[j], radii[i]) })
	for k := range t.walls {
		i, j := circles[(k+1)%3], circles[(k+2)%3]
		t.walls[k], t.spacings[k] = walls[circles[k]], spacings[[2]int{min(i, j), max(i, j)}]
	}
	return t, true
}

// isCrowded reports whether the circles fit at no size between two neighbouring zeros.
func (t trio) isCrowded(from, to float64) bool {
	const margin = 1e-9
	// exceedsReach says whether a pair must be further apart than it can be, at an angle with the cosine -opposite.
	exceedsReach := func(k int, opposite float64) bool {
		return !slices.ContainsFunc([]float64{from, to}, func(size float64) bool {
			length, slack := func(l line) float64 { return math.Abs(l.at(size)) }, margin
			if math.IsInf(size, 0) { // It is enough that the spacing keeps pace.
				length, slack = func(l line) float64 { return math.Abs(l.slope) }, -lastDigits
			}
			a, b := length(t.walls[(k+1)%3]), length(t.walls[(k+2)%3])
			return !(length(t.spacings[k]) > (1+slack)*math.Sqrt(a*a+2*opposite*a*b+b*b))
		})
	}
	return exceedsReach(0, 1) || exceedsReach(1, 1) || exceedsReach(2, 1) || exceedsReach(0, 0.5) && exceedsReach(1, 0.5) && exceedsReach(2, 0.5)
}
