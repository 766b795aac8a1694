package local

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kepler-minlp/kepler/relax"
)

func TestScreenHidesNoLoadedRow(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for _, name := range []string{"circles:20", "disk:12"} {
		m := packing(t, name)
		s, x, hidden := New(m), randomPoint(r, m), 0
		s.Solve(t.Context(), relax.Bounds(m), x, usual)
		for range 300 {
			size := math.Pow(10, -3*r.Float64())
			for v := range x {
				s.trial[v] = x[v] + size*s.reach[v]*float64(2*r.IntN(2)-1)
			}
			distance := s.distance(s.trial)
			for k, row := range m.Rows {
				if distance >= s.radius[k] {
					continue
				}
				hidden++
				if value := row.Expr.Eval(s.trial); value < row.Lower-1e-14 || value > row.Upper+1e-14 {
					t.Fatalf("%s: row %s is hidden at the value %v", name, row.Name, value)
				}
			}
		}
		if hidden < 50*len(m.Rows) {
			t.Errorf("%s: only %d rows were ever hidden", name, hidden)
		}
	}
}
