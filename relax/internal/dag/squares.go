package dag

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// Files carry x^2 - 2xy + y^2, on which intervals are useless; on (x - y)^2 they are sharp.
// Lagrange's reduction recovers such squares: complete the square in one variable, subtract
// it, and go on. The signs of the weights tell whether the quadratic is convex (Sylvester).
// The bases are triangular, so bounds on the squares bound every variable of a definite one.
//
// The reduction is done in floating point. What it leaves over is then enclosed with
// intervals, and moved to the diagonal by |2xy| <= r x^2 + y^2/r, as in Gershgorin's theorem.

const (
	// negligible is the share of its first size below which an entry counts as eliminated.
	negligible = 1e-12
	// maxGrowth is the most that a base may amplify a variable, in the variables' own scales.
	maxGrowth = 1e3
	// definiteShift is the share of a definite diagonal that is set aside to outweigh rounding.
	definiteShift = 1e-12
)

// squares is a quadratic in z = (x, 1), written as the sum of weights[k] (bases[k]·z)^2, of
// linear·x, and of noise[i] z[i]^2.
type squares struct {
	weights  []float64
	bases    [][]float64
	linear   []float64
	noise    []interval.Interval
	tangents Sides // where they lie: below if all weights are positive, above if negative, else nowhere
	exact    bool  // no variable has noise
	complete bool  // the linear terms of the piece are included
}

// matrix returns the Q for which p is z'Qz, with or without its linear terms.
func (p piece) matrix(withLinear bool) *mat.SymDense {
	n := len(p.vars)
	q := mat.NewSymDense(n+1, nil)
	place := func(v problems.Var) int {
		i, _ := slices.BinarySearch(p.vars, v)
		return i
	}
	for _, t := range p.quadratic {
		if t.I != t.J {
			t.Coef /= 2
		}
		q.SetSym(place(t.I), place(t.J), t.Coef)
	}
	if withLinear {
		for _, t := range p.linear {
			q.SetSym(place(t.Var), n, t.Coef/2)
		}
	}
	return q
}

// decompose reduces q, less the share shift of its diagonal, which ends up in the noise.
// It reports false if products remain that no square takes in.
func decompose(q *mat.SymDense, shift float64) (squares, bool) {
	n := q.SymmetricDim() - 1
	rest := mat.NewSymDense(n+1, nil)
	rest.CopySym(q)
	scale := make([]float64, n+1)
	for i := range n {
		rest.SetSym(i, i, q.At(i, i)*(1-shift*float64(n)))
		scale[i] = variableScale(q, i)
	}
	s := squares{linear: make([]float64, n)}
	open := slices.Repeat([]bool{true}, n+1)
	for pivot := choosePivot(rest, scale, open); pivot >= 0; pivot = choosePivot(rest, scale, open) {
		weight, base := rest.At(pivot, pivot), make([]float64, n+1)
		for i := range base {
			if open[i] && math.Abs(rest.At(pivot, i)) > negligible*scale[pivot]*scale[i]/16 {
				base[i] = rest.At(pivot, i) / weight
			}
			if i < n && math.Abs(base[i])*scale[pivot] > maxGrowth*scale[i] {
				return squares{}, false
			}
		}
		rest.SymRankOne(rest, -weight, mat.NewVecDense(n+1, base))
		s.weights, s.bases, open[pivot] = append(s.weights, weight), append(s.bases, base), false
	}
	for i := range n {
		for j := range i {
			if open[i] && open[j] && math.Abs(rest.At(i, j)) > 4*negligible*scale[i]*scale[j] {
				return squares{}, false
			}
		}
		if open[i] {
			s.linear[i] = 2 * rest.At(i, n)
		}
	}
	scale[n] = math.Sqrt(math.Abs(rest.At(n, n))) + 1e-100
	if len(s.weights) == 0 || !(scale[n] < 1e100) {
		return squares{}, false
	}
	s.encloseRest(q, scale)
	if slices.Min(s.weights) > 0 {
		s.tangents = Below
	} else if slices.Max(s.weights) < 0 {
		s.tangents = Above
	}
	return s, true
}

// variableScale returns the square root of a typical entry of q in row i.
func variableScale(q *mat.SymDense, i int) float64 {
	size := math.Abs(q.At(i, i))
	for j := 0; size == 0 && j < q.SymmetricDim(); j++ {
		size = math.Abs(q.At(i, j))
	}
	return math.Sqrt(size)
}

// choosePivot returns the open variable that keeps most of its square, or -1.
func choosePivot(rest *mat.SymDense, scale []float64, open []bool) int {
	pivot, best := -1, negligible
	for i := range len(open) - 1 {
		if share := math.Abs(rest.At(i, i)) / (scale[i] * scale[i]); open[i] && share > best*1.001 {
			pivot, best = i, share
		}
	}
	return pivot
}

// encloseRest sets the noise, so that s equals z'Qz exactly.
func (s *squares) encloseRest(q *mat.SymDense, scale []float64) {
	n := len(s.linear)
	s.noise = make([]interval.Interval, n+1)
	spread := func(i int, size, ratio float64) {
		size = interval.MulUp(size, ratio)
		s.noise[i] = s.noise[i].Add(interval.Interval{Lo: -size, Hi: size})
	}
	for i := range n + 1 {
		for j := i; j <= n; j++ {
			rest := interval.Point(q.At(i, j))
			for k, base := range s.bases {
				if base[i] != 0 && base[j] != 0 {
					rest = rest.Sub(interval.Point(s.weights[k]).Scale(base[i]).Scale(base[j]))
				}
			}
			if i == j {
				s.noise[i] = s.noise[i].Add(rest)
				continue
			}
			if j == n {
				rest = rest.Sub(interval.Point(s.linear[i]).Over(2))
			}
			spread(i, rest.Magnitude(), interval.DivUp(scale[i], scale[j]))
			spread(j, rest.Magnitude(), interval.DivUp(scale[j], scale[i]))
		}
	}
	s.exact = !slices.ContainsFunc(s.noise[:n], func(a interval.Interval) bool { return a.Magnitude() != 0 })
}
