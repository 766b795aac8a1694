// Package lptest makes and measures linear programs for tests and benchmarks.
package lptest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kepler-minlp/kepler/relax/lp"
)

// Random returns a sparse, degenerate program. Each bound of a column is infinite with
// probability open. About a quarter of the programs have rows moved so that they may be infeasible.
func Random(rng *rand.Rand, columns, rows int, open float64) *lp.Program {
	p, x := &lp.Program{}, make([]float64, columns)
	number := func() float64 { return float64(rng.IntN(7) - 3) }
	if rng.IntN(2) == 0 {
		number = func() float64 { return float64(rng.IntN(61)-30) / 10 }
	}
	distance := func(infinite float64) float64 {
		if rng.Float64() < infinite {
			return math.Inf(1)
		}
		return float64(rng.IntN(3))
	}
	for j := range x {
		x[j] = float64(rng.IntN(5) - 2)
		p.AddColumn(number(), x[j]-distance(open), x[j]+distance(open))
	}
	moved := rng.IntN(4) == 0
	for range rows {
		activity := 0.0
		for _, j := range rng.Perm(columns)[:min(columns, 1+rng.IntN(5))] {
			a := number()
			p.AddEntry(j, a)
			activity += a * x[j]
		}
		if moved {
			activity += float64(rng.IntN(7) - 3)
		}
		p.EndRow(activity-distance(0.4), activity+distance(0.4))
	}
	return p
}

// Packing returns the relaxation of a node in the search for side×side points that are far
// apart: maximise t subject to overestimates of the neighbours' squared distances being at
// least t, and to limits on their horizontal distances. The points lie in boxes of about the given width around a grid.
func Packing(rng *rand.Rand, side int, width float64) *lp.Program {
	p, step := &lp.Program{}, 1/float64(side-1)
	for i := range side * side {
		for _, centre := range []float64{float64(i%side) * step, float64(i/side) * step} {
			lower := centre - width*step*rng.Float64()
			p.AddColumn(0, lower, lower+width*step*(0.5+rng.Float64()))
		}
	}
	t := p.AddColumn(-1, step*step*(1-3*width*rng.Float64()), 2)
	for i := range side * side {
		for _, j := range []int{i + 1, i + side, i + side + 1} {
			if j >= side*side || j%side < i%side {
				continue
			}
			constant := 0.0
			for axis := range 2 {
				u, v := 2*j+axis, 2*i+axis
				lo, hi := p.Lower[u]-p.Upper[v], p.Upper[u]-p.Lower[v]
				p.AddEntry(u, lo+hi)
				p.AddEntry(v, -lo-hi)
				constant += lo * hi
			}
			p.AddEntry(t, -1)
			p.EndRow(constant, math.Inf(1))
			p.AddEntry(2*j, 1)
			p.AddEntry(2*i, -1)
			p.EndRow(float64(j%side-i%side)*step*(1-width)-width*step, math.Inf(1))
		}
	}
	return p
}

// Nudge changes every entry and side of p slightly, as the step to a child node does.
func Nudge(rng *rand.Rand, p *lp.Program, size float64) *lp.Program {
	q := *p
	q.Value, q.RowLower = slices.Clone(p.Value), slices.Clone(p.RowLower)
	for k := range q.Value {
		q.Value[k] *= 1 + size*size*rng.NormFloat64()
	}
	for r := range q.RowLower {
		q.RowLower[r] += size * rng.NormFloat64()
	}
	return &q
}

// Boxed returns p with every bound of a column cut off at ±limit.
func Boxed(p *lp.Program, limit float64) *lp.Program {
	q := *p
	q.Lower, q.Upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	for j := range q.Lower {
		q.Lower[j], q.Upper[j] = max(q.Lower[j], -limit), min(q.Upper[j], limit)
	}
	return &q
}

// Cost returns the objective value of x.
func Cost(p *lp.Program, x []float64) float64 { return floats.Dot(p.Cost, x) }

// Violation returns the most by which x exceeds a bound or a row's side.
func Violation(p *lp.Program, x []float64) float64 {
	worst := 0.0
	for j, v := range x {
		worst = max(worst, p.Lower[j]-v, v-p.Upper[j])
	}
	for r := range p.RowLower {
		activity := 0.0
		for k := p.Start[r]; k < p.Start[r+1]; k++ {
			activity += p.Value[k] * x[p.Column[k]]
		}
		worst = max(worst, p.RowLower[r]-activity, activity-p.RowUpper[r])
	}
	return worst
}
