package symmetry_test

// An oracle that shares nothing with detection: it tries every signed permutation, and
// compares functions by their values at random points.

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
)

// signedPermutations lists the maps that take each variable to one with the same domain.
func signedPermutations(m *problems.Model, reflections bool) []symmetry.Permutation {
	partial := []symmetry.Permutation{nil}
	for v, from := range m.Vars {
		var longer []symmetry.Permutation
		for _, p := range partial {
			for l := range symmetry.Literal(2 * len(m.Vars)) {
				to := m.Vars[l.Var()]
				switch {
				case slices.Contains(p, l) || slices.Contains(p, l.Flip()):
				case from.Type != to.Type || from.Lower != to.Lower || from.Upper != to.Upper:
				case from.Lower == from.Upper && l != symmetry.Lit(problems.Var(v), false):
				case l.Reflected() && (!reflections || math.IsInf(mirror(from), 0)):
				default:
					longer = append(longer, append(slices.Clone(p), l))
				}
			}
		}
		partial = longer
	}
	return partial
}

func mirror(v problems.Variable) float64 {
	if v.Lower == -v.Upper {
		return 0
	}
	return v.Lower + v.Upper
}

// substituted returns e with each variable replaced by its image.
func substituted(m *problems.Model, e problems.Expr, p symmetry.Permutation) problems.Expr {
	return e.Substitute(func(v problems.Var) problems.Expr {
		if p[v].Reflected() {
			return problems.Const(mirror(m.Vars[v])).Expr().Minus(p[v].Var())
		}
		return p[v].Var().Expr()
	})
}

// bruteForce lists the symmetries of m.
func bruteForce(m *problems.Model, reflections bool) []symmetry.Permutation {
	points := samplePoints(m, 8)
	objective, rows := values(m.Objective, points), slices.Collect(fingerprints(m, points))
	return slices.DeleteFunc(signedPermutations(m, reflections), func(p symmetry.Permutation) bool {
		moved := make([][]float64, len(points))
		for k, x := range points {
			for v, l := range p {
				if moved[k] = append(moved[k], x[l.Var()]); l.Reflected() {
					moved[k][v] = mirror(m.Vars[v]) - x[l.Var()]
				}
			}
		}
		for row := range fingerprints(m, moved) {
			if !slices.ContainsFunc(rows, func(other []float64) bool { return alike(row, other) }) {
				return true
			}
		}
		return !alike(objective, values(m.Objective, moved))
	})
}

func samplePoints(m *problems.Model, count int) [][]float64 {
	random := rand.New(rand.NewPCG(7, 7))
	points := make([][]float64, count)
	for k := range points {
		for _, v := range m.Vars {
			lower, upper := max(v.Lower, -3), min(v.Upper, 30)
			points[k] = append(points[k], lower+random.Float64()*min(upper-lower, 6))
		}
	}
	return points
}

func values(e problems.Expr, points [][]float64) []float64 {
	values := make([]float64, len(points))
	for k, x := range points {
		values[k] = e.Eval(x)
	}
	return values
}

// fingerprints yields the excess over each side of each row, scaled to a largest size of 1.
// A row that does not vary says nothing.
func fingerprints(m *problems.Model, points [][]float64) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		for _, row := range m.Rows {
			for k, side := range []float64{row.Upper, row.Lower} {
				if math.IsInf(side, 0) {
					continue
				}
				excess := values(row.Expr.Minus(problems.Const(side)), points)
				size := float64(1-2*k) * max(slices.Max(excess), -slices.Min(excess))
				for i := range excess {
					excess[i] /= size
				}
				if slices.Max(excess)-slices.Min(excess) > 1e-12 && !yield(excess) {
					return
				}
			}
		}
	}
}

func alike(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= 1e-10*max(1, math.Abs(x)) })
}
