package prover

// An exact point. The solver's meets its rows only up to a tolerance. One LP moves it a hair into the
// interior of every inequality that has one; then the rows that must stay tight are solved in rationals, for
// variables in which they are linear. The checker's own test has the last word.

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/proof"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// mostBits limits the numbers of an elimination, and so those of the point.
const mostBits = 6000

// ExactPoint returns a point near x that meets m exactly, or nil if it finds none.
func ExactPoint(ctx context.Context, m *problems.Model, x []float64) []*big.Rat {
	f := proof.NewState(m, 0).Facts
	x = slices.Clone(x)
	short := make([]float64, len(x))
	for v, r := range f.Box {
		if f.Integer[v] {
			x[v] = math.Round(x[v])
		}
		x[v], short[v] = r.Clamp(x[v]), x[v]
		if near := math.Round(x[v]*1024) / 1024; math.Abs(near-x[v]) < 1e-8 {
			short[v] = near
		}
	}
	for _, y := range [][]float64{short, x} {
		if point := rationals(y); holds(m, point) {
			return point
		}
	}
	solver := lp.NewCLP()
	defer solver.Close()
	for _, margin := range [...]float64{1e-13, 1e-11, 1e-9, 1e-7} {
		y, tight := inward(ctx, solver, &f, short, margin)
		for attempt := 0; y != nil && attempt < 3 && ctx.Err() == nil; attempt++ {
			if point := settle(&f, y, tight, attempt); holds(m, point) {
				return point
			}
		}
	}
	return nil
}

func rationals(x []float64) (point []*big.Rat) {
	for _, value := range x {
		point = append(point, new(big.Rat).SetFloat64(value))
	}
	return point
}

func holds(m *problems.Model, point []*big.Rat) bool {
	if slices.Contains(point, nil) {
		return false
	}
	common := big.NewInt(1)
	for _, x := range point {
		if common.Mul(common, new(big.Int).Quo(x.Denom(), new(big.Int).GCD(nil, nil, common, x.Denom()))).BitLen() > 2*mostBits {
			return false
		}
	}
	_, err := proof.Attained(m, point)
	return err == nil
}

// linearise returns a row's value, its gradient, and the magnitude of its terms.
func linearise(row proof.Polynomial, x []float64) (value float64, gradient map[int32]float64, size float64) {
	gradient = map[int32]float64{}
	at := func(v int32) float64 {
		if v == proof.One {
			return 1
		}
		return x[v]
	}
	for _, m := range row {
		term := m.Coef * at(m.I) * at(m.J)
		value, size = value+term, max(size, math.Abs(term), math.Abs(m.Coef))
		gradient[m.I] += m.Coef * at(m.J)
		gradient[m.J] += m.Coef * at(m.I)
	}
	delete(gradient, proof.One)
	return value, gradient, size
}

// inward returns a point at which as many rows as possible have a slack of margin times their size, and
// the rows that have not.
func inward(ctx context.Context, solver lp.Solver, f *proof.Facts, x []float64, margin float64) (y []float64, tight []int) {
	const reach = 1e4 // of the step, in margins
	var p lp.Program
	p.Reset()
	step := func(v int32) float64 { return margin * max(1, math.Abs(x[v])) }
	for v, r := range f.Box {
		if f.Integer[v] {
			p.AddColumn(0, 0, 0)
		} else {
			p.AddColumn(0, max(-reach, (r.Lo-x[v])/step(int32(v))), min(reach, (r.Hi-x[v])/step(int32(v))))
		}
	}
	goal := len(f.Rows) - 1
	_, gradient, size := linearise(f.Rows[goal], x)
	for v, slope := range gradient {
		p.Cost[v] = -1e-4 * slope * step(v) / margin / max(size, 1e-300)
	}
	var rows []int
	for k, row := range f.Rows[:goal] {
		value, gradient, size := linearise(row, x)
		if size == 0 || value > 2*reach*float64(len(row))*margin*size {
			continue
		}
		for _, v := range slices.Sorted(maps.Keys(gradient)) {
			p.AddEntry(int(v), gradient[v]*step(v)/margin/size)
		}
		p.AddEntry(p.AddColumn(-1, -0.01, 1), -1)
		p.EndRow(-value/margin/size, math.Inf(1))
		rows = append(rows, k)
	}
	s := solver.Solve(ctx, &p, lp.Basis{}, patientLP)
	if s.Status != lp.Optimal {
		return nil, nil
	}
	for v, r := range f.Box {
		value, near := x[v]+s.X[v]*step(int32(v)), 0.01*step(int32(v))
		switch {
		case value < r.Lo+near:
			value = r.Lo
		case value > r.Hi-near:
			value = r.Hi
		}
		y = append(y, value)
	}
	for i, k := range rows {
		if s.X[len(x)+i] < 0.05 {
			tight = append(tight, k)
		}
	}
	return y, tight
}

// settle makes some rows exactly tight: first the linear ones, and then all, by variables no two of which
// multiply each other. The attempts prefer different ones.
func settle(f *proof.Facts, x []float64, tight []int, attempt int) []*big.Rat {
	point := rationals(x)
	if slices.Contains(point, nil) {
		return point
	}
	var order []int32
	for v, r := range f.Box {
		if !f.Integer[v] && r.Lo < x[v] && x[v] < r.Hi {
			order = append(order, int32(v))
		}
	}
	var straight, all []proof.Polynomial
	for _, k := range tight {
		if all = append(all, f.Rows[k]); nonlinearVars(f.Rows[k]) == nil {
			straight = append(straight, f.Rows[k])
		}
	}
	unknown := map[int32]bool{}
	for _, v := range order {
		unknown[v] = true
	}
	if eliminate(straight, point, unknown); len(straight) == len(all) {
		return point
	}
	partners := partnersIn(all...)
	switch attempt {
	case 0:
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(len(partners[a]), len(partners[b])) })
	case 1:
		slices.Reverse(order)
	}
	clear(unknown)
	for _, v := range order {
		unknown[v] = !slices.ContainsFunc(partners[v], func(w int32) bool { return w == v || unknown[w] })
	}
	eliminate(all, point, unknown)
	for _, row := range all {
		if vars := nonlinearVars(row); !slices.ContainsFunc(vars, func(v int32) bool { return f.Integer[v] }) {
			ontoQuadric(row, point)
		}
	}
	return point
}

// equation is a linear form in the corrections to a point, with its constant under [proof.One].
type equation map[int32]*big.Rat

func (e equation) add(v int32, factors ...*big.Rat) {
	term := big.NewRat(1, 1)
	for _, factor := range factors {
		term.Mul(term, factor)
	}
	if old, ok := e[v]; ok {
		term.Add(term, old)
	}
	if e[v] = term; term.Sign() == 0 {
		delete(e, v)
	}
}

func equationAt(row proof.Polynomial, point []*big.Rat, unknown map[int32]bool) equation {
	at := func(v int32) *big.Rat {
		if v == proof.One {
			return big.NewRat(1, 1)
		}
		return point[v]
	}
	e := equation{}
	for _, m := range row {
		coef := new(big.Rat).SetFloat64(m.Coef)
		if e.add(proof.One, coef, at(m.I), at(m.J)); unknown[m.I] {
			e.add(m.I, coef, at(m.J))
		}
		if unknown[m.J] {
			e.add(m.J, coef, at(m.I))
		}
	}
	return e
}

// largest returns the unknown with the largest coefficient, or [proof.One] if none is above noise.
func (e equation) largest() int32 {
	best, most := int32(proof.One), 1e-9
	for _, v := range slices.Sorted(maps.Keys(e)) {
		if coef, _ := e[v].Float64(); v != proof.One && math.Abs(coef) > most {
			best, most = v, math.Abs(coef)
		}
	}
	return best
}

// eliminate changes the unknowns of a point so that the rows vanish, by Gauss's method. It passes over a row
// that depends on earlier ones, and gives up when the numbers grow too long.
func eliminate(rows []proof.Polynomial, point []*big.Rat, unknown map[int32]bool) {
	var pivots []int32
	var solved []equation // each gives its pivot by later ones
	for _, row := range rows {
		e := equationAt(row, point, unknown)
		for k, v := range pivots {
			if coef, ok := e[v]; ok {
				delete(e, v)
				for w, c := range solved[k] {
					e.add(w, coef, c)
				}
			}
		}
		pivot := e.largest()
		if pivot == proof.One {
			continue
		}
		scale := new(big.Rat).Inv(new(big.Rat).Neg(e[pivot]))
		delete(e, pivot)
		for _, coef := range e {
			if coef.Mul(coef, scale).Denom().BitLen() > mostBits {
				return
			}
		}
		pivots, solved = append(pivots, pivot), append(solved, e)
	}
	corrections := equation{proof.One: big.NewRat(1, 1)}
	for k, v := range slices.Backward(pivots) {
		for w, coef := range solved[k] {
			if known, ok := corrections[w]; ok {
				corrections.add(v, coef, known)
			}
		}
		if correction, ok := corrections[v]; ok {
			point[v].Add(point[v], correction)
		}
	}
}
