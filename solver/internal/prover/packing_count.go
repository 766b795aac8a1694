package prover

// Counting: by Oler's inequality, and by the spacing that narrow strips force. The estimates here are
// never below the checker's.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/problems/proof"
)

// countNoise is added to a real bound on a count, and outweighs its rounding errors.
const countNoise = 1e-8

// countCrowds closes the frame if the points of some class have no room.
func (p *packer) countCrowds(l *layout) (closed bool) {
	for first, end := range l.classes() {
		if end-first > 1 && p.countCrowd(l.Shapes, first, end) {
			return true
		}
	}
	return false
}

// countCrowd closes the frame if some consecutive points of one kind have no room.
func (p *packer) countCrowd(shapes []shape, first, end int) (closed bool) {
	crowd, d := shapes[first:end], p.reach[first*len(shapes)+first+1]-1
	count, box := float64(len(crowd)), boxAround(crowd)
	strips := stripsThatFail(box.width(0), box.width(1), d, count)
	if strips == 0 {
		strips = -stripsThatFail(box.width(1), box.width(0), d, count)
	}
	if strips == 0 {
		room := octagonCapacity(crowd, d)
		if (room < count+1 || len(crowd) == len(shapes)) && room >= count && len(p.points[first].walls) > 0 {
			room = hullCapacity(crowd, d)
		}
		if room >= count {
			return false
		}
	}
	p.flush((1<<len(crowd) - 1) << first)
	step := proof.Step{Rule: proof.Count, Args: append(p.step.Args[:0], int32(strips))}
	for point := first; point < end; point++ {
		step.Args = append(step.Args, int32(point))
	}
	p.write(&step)
	return true
}

// stripsThatFail returns a number of strips that shows a rectangle too small for a count, or 0.
func stripsThatFail(length, height, d, count float64) int {
	fewest := math.Floor(height/d) + 1
	for _, strips := range [...]float64{fewest, fewest + 1} {
		if h := height / strips; h < 0.99*d && strips*math.Floor(1+countNoise+length/math.Sqrt(d*d-h*h)) < count {
			return int(strips)
		}
	}
	return 0
}

func oler(area, perimeter, d float64) float64 {
	return 2/math.Sqrt(3)*area/(d*d) + perimeter/(2*d) + 1 + countNoise
}

// octagonCapacity encloses the polygons by their extremes in eight directions.
func octagonCapacity(crowd []shape, d float64) float64 {
	const none = -math.MaxFloat64
	o := [8]float64{none, none, none, none, none, none, none, none}
	for k := range crowd {
		for _, v := range crowd[k].Corners[:crowd[k].Count] {
			o[0], o[2], o[4], o[6] = greater(o[0], v.X), greater(o[2], v.Y), greater(o[4], -v.X), greater(o[6], -v.Y)
			o[1], o[3], o[5], o[7] = greater(o[1], v.X+v.Y), greater(o[3], v.Y-v.X), greater(o[5], -v.X-v.Y), greater(o[7], v.X-v.Y)
		}
	}
	width, height := o[0]+o[4], o[2]+o[6]
	area, perimeter := width*height, 2*(width+height)
	for k := 1; k < len(o); k += 2 {
		leg := o[k-1] + o[(k+1)%len(o)] - o[k] // of the corner that the diagonal cuts off
		area, perimeter = area-leg*leg/2, perimeter-leg*(2-math.Sqrt2)
	}
	return oler(area, perimeter, d)
}

// hullCapacity takes the polygons' hull, which is worth its cost along a slanted or round wall.
func hullCapacity(crowd []shape, d float64) float64 {
	var corners []vector
	for k := range crowd {
		corners = append(corners, crowd[k].Corners[:crowd[k].Count]...)
	}
	slices.SortFunc(corners, func(a, b vector) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	area, perimeter := 0.0, 0.0
	for range 2 {
		var chain []vector
		for _, c := range corners {
			for len(chain) >= 2 && !left(chain[len(chain)-2], chain[len(chain)-1], c) {
				chain = chain[:len(chain)-1]
			}
			chain = append(chain, c)
		}
		for k, b := range chain[1:] {
			a, b := chain[k].minus(crowd[0].Centre), b.minus(crowd[0].Centre)
			area, perimeter = area+(a.X*b.Y-a.Y*b.X)/2, perimeter+a.minus(b).length()
		}
		slices.Reverse(corners)
	}
	return oler(area, perimeter, d)
}
