package distance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/packing"
)

// nearTwins returns n points of a lattice with unit spacing, and a model that they meet tightly. Most are twins.
// A few pairs have another distance, a second row or none, and a few points a wall of their own.
func nearTwins(random *rand.Rand, n int) (m *problems.Model, x []float64) {
	m = &problems.Model{}
	columns, shear := 1+int(math.Sqrt(float64(n))), float64(random.IntN(2))
	var at [][2]problems.Var
	for _, k := range random.Perm(n) {
		row := float64(k / columns)
		x = append(x, float64(k%columns)+shear*math.Mod(row, 2)/2, row*math.Sqrt(1-shear/4))
		at = append(at, [2]problems.Var{m.Continuous(fmt.Sprint("x", k), 0, float64(columns)), m.Continuous(fmt.Sprint("y", k), 0, float64(columns))})
	}
	for i, p := range at {
		if random.IntN(n) == 0 {
			m.AtMost("", p[0].Plus(p[1]), problems.Const(x[2*i]+x[2*i+1]+1e-13))
		}
		for _, q := range at[:i] {
			squared := p[0].Minus(q[0]).Square().Plus(p[1].Minus(q[1]).Square())
			switch actual := squared.Eval(x); random.IntN(n * n) {
			case 0:
				continue
			case 1:
				m.AtLeast("", squared, problems.Const(actual-1e-12))
				continue
			case 2:
				m.AtLeast("", squared, problems.Const(actual-1e-12))
			case 3:
				m.AtMost("", squared, problems.Const(actual+1e-12))
			}
			m.AtLeast("", squared, problems.Const(1-1e-12))
		}
	}
	return m, x
}

// cutCrowd cuts all ranges that equal that of v at one place, and keeps the sides that hold x.
func cutCrowd(box []interval.Interval, x []float64, v int, share float64) {
	own, other := box[v], box[v^1]
	at := own.Lo + share*own.Width()
	for k := v % 2; k < len(box); k += 2 {
		if box[k] != own || box[k^1] != other {
			continue
		}
		if x[k] <= at {
			box[k].Hi = at
		} else {
			box[k].Lo = at
		}
	}
}

func TestSharedPolygonsKeepATightPacking(t *testing.T) {
	shared, tightened := 0, 0
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := 4 + random.IntN(20)
		if seed%30 == 0 {
			n = 70 // more than a word of neighbours
		}
		m, x := nearTwins(random, n)
		filter := NewFilter(packing.Find(m))
		path := [][]interval.Interval{slices.Repeat([]interval.Interval{{Hi: m.Vars[0].Upper}}, len(x))}
		for range 8 * n {
			if random.IntN(4*n) == 0 {
				path = path[:1+random.IntN(len(path))]
			}
			box := slices.Clone(path[len(path)-1])
			cutCrowd(box, x, random.IntN(len(box)), 0.3+0.4*random.Float64())
			got, ok := filter.Run(box)
			for v, r := range got {
				if !ok || !r.Contains(x[v]) {
					t.Fatalf("seed %d: variable %d = %v is lost: %v, %t", seed, v, x[v], r, ok)
				}
			}
			if !slices.Equal(got, box) {
				tightened++
				if len(filter.plane.frames[filter.plane.depth-1].leaders) < n {
					shared++
				}
			}
			path = append(path, slices.Clone(got))
		}
	}
	if shared < 1000 || tightened < 2*shared {
		t.Errorf("%d runs tightened a range, %d of them with a shared polygon", tightened, shared)
	}
}
