package solver_test

// Equal circles in a square or a disk, spelt at random.

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

var (
	spellingSeeds = flag.Uint64("spellings.seeds", 40, "the number of random spellings of a packing to solve")
	spellingFirst = flag.Uint64("spellings.first", 0, "the seed of the first of them")
)

type spelling struct {
	problems.Model
	// rng is nil for the plain spelling, which takes the first of each choice.
	rng     *rand.Rand
	choices []string
	unit    float64
	// radius and half, the container's half width, are lengths. One of them is constant.
	radius, half problems.Expr
	// variable is the other.
	variable problems.Expr
}

func (s *spelling) choose(options ...string) string {
	if s.rng == nil {
		return options[0]
	}
	s.choices = append(s.choices, options[s.rng.IntN(len(options))])
	return s.choices[len(s.choices)-1]
}

func (s *spelling) add(lower, upper float64) problems.Expr {
	return s.Continuous(fmt.Sprint("v", len(s.Vars)), lower, upper).Expr()
}

// name returns a new variable that equals e.
func (s *spelling) name(e problems.Expr, lower, upper float64) problems.Expr {
	v := s.add(lower, upper)
	s.Equal("", v, e)
	return v
}

func constant(x float64) problems.Expr { return problems.Const(x).Expr() }

func spell(rng *rand.Rand, n int, round bool) *spelling {
	s, inf := &spelling{rng: rng, unit: 1}, math.Inf(1)
	offset := 0.0
	if rng != nil {
		s.unit, offset = []float64{1, 1, 25.4, 1000, 0.01, 1e-3, 2e4}[rng.IntN(7)], []float64{0, 0, 1, 7.5}[rng.IntN(4)]
	}
	s.choices = append(s.choices, fmt.Sprint("unit ", s.unit, ", offset ", offset))
	bounds := s.choose("bounds", "bounds", "free centres", "no upper bounds", "no lower bound")
	largest := s.chooseSize(n)
	switch bounds {
	case "no upper bounds":
		s.Vars[0].Upper = inf
	case "no lower bound":
		s.Vars[0].Lower = 0
	}
	centre := constant(offset * s.unit)
	if s.choose("centred", "from a corner") != "centred" {
		centre = centre.Plus(s.half)
	}
	reach := 2 * largest
	if bounds != "bounds" {
		reach = inf
	}
	radii := s.choose("one radius", "one radius", "equal radii", "chained radii", "larger radii")
	walls := s.choose("plain walls", "abs or root", "max or name", "squares or a box too")
	distance := s.choose("squares", "root", "named square", "named root", "squared name", "name below", "root below",
		"quotient", "inverse quotient", "root quotient", "named differences", "named size", "scaled differences", "no overlap", "named gaps")
	var points [][2]problems.Expr
	var r []problems.Expr
	for i := range n {
		r = append(r, s.radius)
		switch {
		case s.radius.IsConstant() || radii == "one radius":
		case radii == "larger radii":
			r[i] = s.add(0, s.unit)
			s.AtLeast("", r[i], s.radius)
		case radii == "chained radii" && i > 0:
			r[i] = s.name(r[i-1], 0, s.unit)
		default:
			r[i] = s.name(s.radius, 0, inf)
		}
		at := offset * s.unit
		points = append(points, [2]problems.Expr{s.add(at-reach, at+reach), s.add(at-reach, at+reach)})
		s.contain(points[i][0].Minus(centre), points[i][1].Minus(centre), r[i], round, walls)
		for j := range i {
			s.separate(points[i][0].Minus(points[j][0]), points[i][1].Minus(points[j][1]), r[i].Plus(r[j]), distance)
		}
	}
	if s.choose("no area row", "no area row", "area row") == "area row" {
		s.AtMost("", s.radius.Square().Scale(3.1416*float64(n)), s.half.Square().Scale(4))
	}
	s.chooseObjective(n)
	return s
}

// chooseSize returns the greatest half width of the container.
func (s *spelling) chooseSize(n int) float64 {
	s.radius, s.half = constant(s.unit), constant(s.unit)
	switch s.choose("radius", "diameter", "least half", "least width", "least area") {
	case "radius":
		s.radius = s.add(0, s.unit/2)
	case "diameter":
		s.radius = s.add(0, s.unit).Scale(0.5)
	case "least half":
		s.half = s.add(s.unit, float64(n)*s.unit)
	case "least area":
		s.variable = s.add(4*s.unit*s.unit, math.Pow(float64(2*n)*s.unit, 2))
		s.half = problems.Sqrt(s.variable).Scale(0.5)
		return float64(n) * s.unit
	default:
		s.half = s.add(2*s.unit, float64(2*n)*s.unit).Scale(0.5)
	}
	if s.variable = s.radius; s.radius.IsConstant() {
		s.variable = s.half
		return float64(n) * s.unit
	}
	return s.unit
}

func (s *spelling) contain(x, y, r problems.Expr, round bool, how string) {
	room, squares := s.half.Minus(r), x.Square().Plus(y.Square())
	switch {
	case round && how == "plain walls":
		s.AtMost("", squares, room.Square())
	case round && how == "squares or a box too":
		s.contain(x, y, r, true, "plain walls")
		s.contain(x, y, r, false, "plain walls")
	case how == "squares or a box too":
		s.AtMost("", x.Square(), room.Square())
		s.AtLeast("", room.Minus(y).Times(room.Plus(y)), problems.Const(0))
		s.AtLeast("", room, problems.Const(0))
	case round && how == "abs or root":
		s.AtMost("", problems.Sqrt(squares).Plus(r), s.half)
	case round:
		s.AtMost("", s.name(problems.Sqrt(squares), 0, math.Inf(1)), room)
	case how == "plain walls":
		for _, c := range []problems.Expr{x, y, x.Scale(-1), y.Scale(-1)} {
			s.AtMost("", c, room)
		}
	case how == "abs or root":
		s.AtMost("", problems.Abs(x), room)
		s.AtLeast("", room.Minus(problems.Abs(y)), problems.Const(0))
	default:
		s.AtMost("", greatest(problems.Abs(x), problems.Abs(y)), room)
	}
}

// greatest writes a maximum as the readers of files do.
func greatest(all ...problems.Expr) problems.Expr {
	if len(all) == 1 {
		return all[0]
	}
	a, b := greatest(all[:len(all)/2]...), greatest(all[len(all)/2:]...)
	return a.Plus(b).Plus(problems.Abs(a.Minus(b))).Scale(0.5)
}

func (s *spelling) separate(dx, dy, d problems.Expr, how string) {
	squares, inf, one := dx.Square().Plus(dy.Square()), math.Inf(1), problems.Const(1)
	switch how {
	case "squares":
		s.AtLeast("", squares, d.Square())
	case "root":
		s.AtLeast("", problems.Sqrt(squares), d)
	case "named square":
		s.AtLeast("", s.name(squares, 0, inf), d.Square())
	case "named root":
		s.AtMost("", d, s.name(problems.Sqrt(squares), -inf, inf))
	case "squared name", "root below":
		v := s.add(0, inf)
		if s.AtLeast("", v, d); how == "root below" {
			s.AtMost("", v.Square(), squares)
		} else {
			s.Equal("", v.Square(), squares)
		}
	case "name below":
		v := s.add(0, inf)
		s.AtMost("", v, squares)
		s.AtLeast("", v, d.Square())
	case "quotient":
		s.AtLeast("", squares.Over(d.Square()), one)
	case "inverse quotient":
		s.AtMost("", d.Square().Over(squares), one)
	case "root quotient":
		s.AtLeast("", problems.Sqrt(squares).Over(d), one)
	case "named differences":
		s.AtLeast("", s.name(dx, -inf, inf).Square().Plus(s.name(dy, -inf, inf).Square()), d.Square())
	case "no overlap":
		s.Equal("", greatest(constant(0), d.Minus(problems.Sqrt(squares))), problems.Const(0))
	case "named gaps":
		s.AtLeast("", s.name(problems.Abs(dx), 0, inf).Square().Plus(s.name(problems.Abs(dy), 0, inf).Square()), d.Square())
	case "named size":
		s.AtLeast("", squares, s.name(d.Square(), 0, inf))
	default:
		s.AtLeast("", dx.Over(d).Square().Plus(dy.Over(d).Square()), one)
	}
}

func (s *spelling) chooseObjective(n int) {
	density := s.radius.Square().Over(s.half.Square()).Scale(float64(n) * math.Pi / 4)
	growing := s.variable
	switch s.choose("length", "area", "named area", "root", "cube", "waste") {
	case "area":
		growing = growing.Square().Scale(math.Pi)
	case "named area":
		growing = s.name(growing.Square().Scale(math.Pi), 0, math.Inf(1))
	case "root":
		growing = problems.Sqrt(growing)
	case "cube":
		growing = problems.Pow(growing, 3)
	case "waste":
		s.Minimize(constant(1).Minus(density))
		return
	}
	if s.Maximize(growing); s.radius.IsConstant() {
		s.Minimize(growing)
	}
}

// shuffle reorders the variables and the rows.
func (s *spelling) shuffle() {
	place, old := s.rng.Perm(len(s.Vars)), slices.Clone(s.Vars)
	moved := func(v problems.Var) problems.Expr { return problems.Var(place[v]).Expr() }
	for k, v := range old {
		s.Vars[place[k]] = v
	}
	for k, row := range s.Rows {
		s.Rows[k].Expr = row.Expr.Substitute(moved)
	}
	s.rng.Shuffle(len(s.Rows), func(i, j int) { s.Rows[i], s.Rows[j] = s.Rows[j], s.Rows[i] })
	s.Objective, s.radius, s.half = s.Objective.Substitute(moved), s.radius.Substitute(moved), s.half.Substitute(moved)
}

// solve returns the radius in half widths.
func (s *spelling) solve(t *testing.T, nodes int64) (*solver.Result, float64) {
	t.Helper()
	result, err := solver.Solve(t.Context(), &s.Model, solver.Settings{Threads: 1, NodeLimit: nodes})
	if noError(t, err); result.Solution == nil {
		return result, math.NaN()
	}
	return result, s.radius.Eval(result.Solution) / s.half.Eval(result.Solution)
}

func TestEverySpellingOfAPackingGetsALikeTree(t *testing.T) {
	for seed := *spellingFirst; seed < *spellingFirst+*spellingSeeds; seed++ {
		n, round := []int{6, 9, 7, 10}[seed%4], seed%2 == 1
		plain, want := spell(nil, n, round).solve(t, 0)
		s := spell(rand.New(rand.NewPCG(seed, 14)), n, round)
		s.shuffle()
		if result, got := s.solve(t, 3*plain.Nodes+30); result.Status != solver.Optimal || !(math.Abs(got-want) < 1e-5*want) {
			t.Errorf("seed %d, round %v, %s: %s with %.8f after %d nodes, want %.8f after %d",
				seed, round, strings.Join(s.choices, ", "), result.Status, got, result.Nodes, want, plain.Nodes)
		}
	}
}
