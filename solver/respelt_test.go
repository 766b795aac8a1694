package solver_test

// Spellings that change the objective or the circles, each beside its plain twin.

import (
	"fmt"
	"math"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// scatter returns a model with n points in [-reach, reach]², and calls pair with each squared distance.
func scatter(n int, reach float64, pair func(m *spelling, i, j int, squared problems.Expr)) (*spelling, [][2]problems.Expr) {
	m := &spelling{}
	var points [][2]problems.Expr
	for range n {
		points = append(points, [2]problems.Expr{m.add(-reach, reach), m.add(-reach, reach)})
	}
	for j, p := range points {
		for i, q := range points[:j] {
			pair(m, i, j, p[0].Minus(q[0]).Square().Plus(p[1].Minus(q[1]).Square()))
		}
	}
	return m, points
}

// likeTheFirst solves each spelling, and wants the value of the first in a like tree.
func likeTheFirst(t *testing.T, spare int64, spellings []string, write func(how string) (m *spelling, power float64)) {
	t.Helper()
	var want float64
	var limit int64
	for _, how := range spellings {
		m, power := write(how)
		result, err := solver.Solve(t.Context(), &m.Model, solver.Settings{Threads: 1, NodeLimit: limit})
		noError(t, err)
		got := math.Pow(result.Objective, power)
		if limit == 0 {
			want, limit = got, 3*result.Nodes+spare
		}
		if result.Status != solver.Optimal || !(math.Abs(got-want) < 1e-5*want) {
			t.Errorf("%s: %s with %.8f after %d nodes, want %.8f within %d", how, result.Status, got, result.Nodes, want, limit)
		}
	}
}

func TestSpellingsOfTheLeastDistance(t *testing.T) {
	likeTheFirst(t, 30, []string{"plain", "minimum", "reciprocals", "sorted names"}, func(how string) (*spelling, float64) {
		var lengths []problems.Expr
		m, points := scatter(8, 1, func(_ *spelling, _, _ int, q problems.Expr) { lengths = append(lengths, problems.Sqrt(q)) })
		if how == "minimum" {
			for k := range lengths {
				lengths[k] = lengths[k].Scale(-1)
			}
			m.Maximize(greatest(lengths...).Scale(-1))
			return m, 1
		}
		goal := m.add(0, math.Inf(1))
		if how == "reciprocals" {
			for _, length := range lengths {
				m.AtMost("", constant(1).Over(length), goal)
			}
			m.Minimize(goal)
			return m, -1
		}
		for k, length := range lengths {
			if how == "sorted names" {
				if length = m.name(length, 0, math.Inf(1)); k+1 < len(points) {
					m.AtMost("", points[k][0], points[k+1][0])
				}
			}
			m.AtLeast("", length, goal)
		}
		m.Maximize(goal)
		return m, 1
	})
}

func TestSpellingsOfUnequalCirclesInACircle(t *testing.T) {
	spellings := []string{"plain", "maximum", "in a quadrant", "from a corner", "scaled", "fixed radii"}
	likeTheFirst(t, 300, spellings, func(how string) (*spelling, float64) {
		const n = 7
		var squares [n][n]problems.Expr
		m, points := scatter(n, 60, func(_ *spelling, i, j int, q problems.Expr) { squares[i][j] = q })
		size, unit, centre, power := m.add(0, 30), constant(1), constant(0), 1.0
		switch m.Minimize(size); how {
		case "in a quadrant":
			m.Vars[0].Lower, m.Vars[1].Lower = 0, 0
		case "from a corner":
			for v := range 2 * n {
				m.Vars[v].Lower, centre = 0, size
			}
		case "scaled":
			m.Maximize(size)
			size, unit, power = unit, size, -1
		}
		var radii, reaches []problems.Expr
		for j, p := range points {
			r := unit.Scale(float64(j+2) * 0.7)
			if how == "fixed radii" {
				r = m.add(r.Constant, r.Constant)
			}
			for i, other := range radii {
				m.AtLeast("", squares[i][j], r.Plus(other).Square())
			}
			q := p[0].Minus(centre).Square().Plus(p[1].Minus(centre).Square())
			if radii, reaches = append(radii, r), append(reaches, problems.Sqrt(q).Plus(r)); how != "maximum" {
				m.AtMost("", q, size.Minus(r).Square())
			}
		}
		if how == "maximum" {
			m.Minimize(greatest(reaches...))
		}
		return m, power
	})
}

func TestAContainerThatMayGrowForEverIsUnbounded(t *testing.T) {
	m, points := scatter(4, math.Inf(1), func(m *spelling, _, _ int, q problems.Expr) { m.AtLeast("", q, constant(4)) })
	m.half = m.add(2, math.Inf(1))
	for _, p := range points {
		m.contain(p[0], p[1], constant(1), false, "plain walls")
	}
	m.Maximize(m.half)
	result, err := solver.Solve(t.Context(), &m.Model, solver.Settings{Threads: 1, NodeLimit: 1000})
	if noError(t, err); result.Status != solver.Unbounded {
		t.Errorf("%s after %d nodes", result.Status, result.Nodes)
	}
}

func TestPointsInAnEllipseGetCrowdBranching(t *testing.T) {
	var squares []problems.Expr
	m, points := scatter(8, 2, func(_ *spelling, _, _ int, q problems.Expr) { squares = append(squares, q) })
	least := m.add(0, 16)
	for _, q := range squares {
		m.AtLeast("", q, least)
	}
	for _, p := range points {
		m.AtMost("", p[0].Square().Scale(0.25).Plus(p[1].Square()), constant(1))
	}
	m.Maximize(least)
	result, err := solver.Solve(t.Context(), &m.Model, solver.Settings{Threads: 1, NodeLimit: 1000})
	if noError(t, err); result.Status != solver.Optimal || math.Abs(result.Objective-1.4722483) > 1e-5 {
		t.Errorf("%s at %v after %d nodes", result.Status, result.Objective, result.Nodes)
	}
}

// Without bounds, nothing but the sides of the rows shows how small the circles are.
func TestTinyCirclesGainNothingFromTheTolerance(t *testing.T) {
	const inradius = 1e-3
	m := &spelling{}
	r := m.add(0, math.Inf(1))
	var points [][2]problems.Expr
	for range 3 {
		x, y := m.add(math.Inf(-1), math.Inf(1)), m.add(math.Inf(-1), math.Inf(1))
		for _, normal := range [][2]float64{{0, -1}, {math.Sqrt(0.75), 0.5}, {-math.Sqrt(0.75), 0.5}} {
			m.AtMost("", x.Scale(normal[0]).Plus(y.Scale(normal[1])).Plus(r), constant(inradius))
		}
		for _, p := range points {
			m.separate(x.Minus(p[0]), y.Minus(p[1]), r.Scale(2), "squares")
		}
		points = append(points, [2]problems.Expr{x, y})
	}
	m.Maximize(r)
	overlapping := []float64{inradius / (1 + 1/math.Sqrt(3)) * 1.0001}
	for _, angle := range []float64{90, 210, 330} {
		sin, cos := math.Sincos(angle * math.Pi / 180)
		overlapping = append(overlapping, 2*(inradius-overlapping[0])*cos, 2*(inradius-overlapping[0])*sin)
	}
	want := overlapping[0] / 1.0001
	result, err := solver.Solve(t.Context(), &m.Model, solver.Settings{Threads: 1, NodeLimit: 1000, Start: overlapping})
	if noError(t, err); result.Status != solver.Optimal || math.Abs(result.Objective-want) > 1e-5*want {
		t.Errorf("%s at %v, want %v", result.Status, result.Objective, want)
	}
}

func TestSpellingsOfASwitch(t *testing.T) {
	likeTheFirst(t, 30, []string{"plain", "root and big M", "root and product", "factor", "and", "indicator"}, func(how string) (*spelling, float64) {
		var on []problems.Expr
		m, _ := scatter(8, 1.8, func(m *spelling, i, j int, q problems.Expr) {
			for len(on) <= j {
				on = append(on, m.Binary(fmt.Sprint("on", len(on))).Expr())
			}
			both, product := on[i].Plus(on[j]).Minus(constant(1)), on[i].Times(on[j])
			switch how {
			case "plain":
				m.AtLeast("", q, both.Scale(4))
			case "root and big M":
				m.AtLeast("", problems.Sqrt(q), both.Scale(100).Minus(constant(98)))
			case "root and product":
				m.AtLeast("", problems.Sqrt(q), product.Scale(2))
			case "factor":
				m.AtLeast("", product.Times(q.Minus(constant(4))), constant(0))
			default:
				z := m.Binary(fmt.Sprint("both", i, j))
				if m.AtLeast("", z, both); how == "and" {
					m.AtMost("", z, on[i])
					m.AtMost("", z, on[j])
					m.AtLeast("", q, z.Scale(4))
				} else {
					m.If(z).AtLeast("", q, constant(4))
				}
			}
		})
		m.Maximize(problems.Sum(on...))
		return m, 1
	})
}
