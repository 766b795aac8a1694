package direct

// Where a size is the square of a linear distance d, such as r1 + r2 or R - r, the row compares
// d with the length of the difference v of its points. The length is convex, and linear along
// each ray, so lines fit it better than they fit its square, and d needs no estimate at all:
//
//   - |v| <= d implies u·v <= d for every unit vector u.
//   - |v| >= d implies that every plane above the length at the corners of v's box is above d.
//     In two dimensions, two planes through three corners each make up the concave envelope.
//
// The size may differ from d^2 by a rounding error e. Then sqrt(|v|^2 + e), which is as convex,
// takes the place of the length.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/distance"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// comparesLengths reports whether the rows of a pair are in units of length, rather than of its square.
func (r *Relaxation) comparesLengths(pair packing.Pair) bool {
	return r.geometry.Sizes[pair.Size].Root != nil && (pair.Near || len(r.geometry.Points[pair.P].At) == 2)
}

// addNormRows adds the rows for pair k, or reports that it does not have this form.
func (r *Relaxation) addNormRows(k int, name int32) bool {
	pair := r.geometry.Pairs[k]
	size := &r.geometry.Sizes[pair.Size]
	if !r.comparesLengths(pair) {
		return false
	}
	d, magnitude := r.rangeOf(size.Root)
	sign := 1.0
	if -d.Lo > d.Hi {
		sign, d = -1, d.Neg()
	}
	blur := 2 * distance.Rounding * (size.Noise + magnitude*magnitude)
	if !pair.Near {
		r.addEnvelope(k, name, sign, magnitude, blur)
		return true
	}
	// sqrt(d^2 + blur) exceeds d by no more than this, also where rounding makes d a little negative.
	spare := math.Sqrt(blur) - 2*min(d.Lo, 0)
	if d.Lo > 0 {
		spare = min(spare, blur/(2*d.Lo))
	}
	// A point that is far from the centre makes d as large, whatever its range allows. Half of
	// that distance leaves room for its rounding.
	if far := r.leastOffset(pair) / 2; far*far > 2*blur {
		spare = min(spare, blur/far)
	}
	length := math.Sqrt(r.squaredDistance(pair))
	if d.Lo < -math.Sqrt(blur) || !(length > 1e-100) {
		return false
	}
	line, known := linearRow{constant: spare, noise: magnitude}, len(r.program.Column)
	for i, a := range r.geometry.Points[pair.P].At {
		b := r.geometry.Points[pair.Q].At[i]
		slope := (r.point[b] - r.point[a]) / length
		r.addTerm(&line, a, slope)
		r.addTerm(&line, b, -slope)
	}
	r.addExpr(&line, size.Root, sign)
	r.endDistanceRow(line, known, k, name)
	return true
}

// leastOffset returns how far apart the boxes of a pair are, along the axis on which that is most.
func (r *Relaxation) leastOffset(pair packing.Pair) (offset float64) {
	for axis, a := range r.geometry.Points[pair.P].At {
		offset = max(offset, r.ranges[a].Sub(r.ranges[r.geometry.Points[pair.Q].At[axis]]).Abs().Lo)
	}
	return offset
}

// addEnvelope keeps the planes of the concave envelope above sign times the root of pair k's size.
func (r *Relaxation) addEnvelope(k int, name int32, sign, magnitude, blur float64) {
	g := r.geometry
	pair := g.Pairs[k]
	p, q := g.Points[pair.P].At, g.Points[pair.Q].At
	x, y := r.ranges[p[0]].Sub(r.ranges[q[0]]), r.ranges[p[1]].Sub(r.ranges[q[1]])
	xs, ys := [2]float64{x.Lo, x.Hi}, [2]float64{y.Lo, y.Hi}
	var length [2][2]float64
	for i, u := range xs {
		for j, v := range ys {
			length[i][j] = math.Sqrt(u*u + v*v + blur)
		}
	}
	if min(length[0][0], length[0][1], length[1][0], length[1][1]) > math.Sqrt(r.sizes[pair.Size].Hi) {
		return // The envelope is above every value of the distance.
	}
	// The ridge joins the two opposite corners that are higher, and each other corner has a plane.
	twist := length[0][0] + length[1][1] - length[0][1] - length[1][0]
	for i := range 2 {
		j := i
		if twist > 0 {
			j = 1 - i
		}
		slopes := [2]float64{rise(length[1][j]-length[0][j], x), rise(length[i][1]-length[i][0], y)}
		line, known := linearRow{constant: math.Inf(-1), noise: magnitude + 2*(x.Magnitude()+y.Magnitude())}, len(r.program.Column)
		for corner := range 4 {
			line.constant = max(line.constant, length[corner/2][corner%2]-slopes[0]*xs[corner/2]-slopes[1]*ys[corner%2])
		}
		for axis, slope := range slopes {
			r.addTerm(&line, p[axis], slope)
			r.addTerm(&line, q[axis], -slope)
		}
		r.addExpr(&line, g.Sizes[pair.Size].Root, -sign)
		r.endDistanceRow(line, known, k, name+int32(i*len(g.Pairs)))
		if math.Abs(twist) <= flatTwist*(x.Width()*x.Width()+y.Width()*y.Width())/length[0][0] {
			break
		}
	}
}

// flatTwist is the share of the envelope's error below which its two planes count as one.
const flatTwist = 0.02

// rise returns the slope of a length that grows by so much over a range. No true one is steeper than 1.
func rise(growth float64, over interval.Interval) float64 {
	if over.Width() == 0 {
		return 0
	}
	return min(max(growth/over.Width(), -1), 1)
}
