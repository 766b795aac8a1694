package solver_test

// Random models in short decimals, around a planted point that meets many rows exactly: in
// decimals, that is, and hardly ever in binary.

import (
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/solver"
)

var (
	plantedSeeds = flag.Uint64("planted.seeds", 2000, "the number of models with a planted point to solve")
	plantedFirst = flag.Uint64("planted.first", 0, "the seed of the first of them")
)

// class is the kind of a planted model. Each adds to the one before.
type class uint64

const (
	linear class = iota
	mixedInteger
	quadratic
	general
	classes
)

type plantedModel struct {
	*rand.Rand
	problems.Model
	class class
	// The decimal exponents of coefficients and of values reach from -3 to these.
	coefficients, values int
	exact                []*big.Rat
	point                []float64
}

func drawPlanted(seed uint64) *plantedModel {
	p := &plantedModel{Rand: rand.New(rand.NewPCG(seed, 12)), class: class(seed) % classes}
	p.coefficients, p.values = []int{1, 3, 6}[p.IntN(3)], []int{1, 3, 6}[p.IntN(3)]
	for k := range 2 + p.IntN(5) {
		p.addVariable(k)
	}
	for k := range 1 + p.IntN(4) {
		p.addRow(fmt.Sprint("c", k))
	}
	objective, _ := p.expr(1, p.IntN(3) == 0)
	p.Minimize(objective)
	return p
}

// decimal draws a positive number of one to four digits, from 1e-3 to 10^(most+1).
func (p *plantedModel) decimal(most int) *big.Rat {
	digits := 1 + p.IntN(4)
	least := int(math.Pow10(digits - 1))
	r, _ := new(big.Rat).SetString(fmt.Sprintf("%de%d", least+p.IntN(9*least), p.IntN(most+4)-2-digits))
	return r
}

func nearest(r *big.Rat) float64 {
	x, _ := r.Float64()
	return x
}

func times(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

// addVariable often puts the point on a bound.
func (p *plantedModel) addVariable(k int) {
	var value *big.Rat
	if p.class > linear && p.IntN(5) < 2 {
		lower, width := []int{0, 0, 0, -3, 10}[p.IntN(5)], []int{1, 1, 5, 20, 300}[p.IntN(5)]
		value = big.NewRat(int64(lower+[]int{0, width, p.IntN(width + 1)}[p.IntN(3)]), 1)
		p.Integer(fmt.Sprint("n", k), float64(lower), float64(lower+width))
	} else {
		size := p.decimal(p.values)
		tenths := [][]int64{{0, 10}, {0, 10}, {1, 10}, {-10, 10}, {-10, 0}, {0, 20}}[p.IntN(6)]
		value = times(size, big.NewRat([]int64{tenths[0], tenths[1], 5 + min(0, tenths[0])}[p.IntN(3)], 10))
		p.Continuous(fmt.Sprint("x", k), nearest(times(size, big.NewRat(tenths[0], 10))), nearest(times(size, big.NewRat(tenths[1], 10))))
	}
	p.exact, p.point = append(p.exact, value), append(p.point, nearest(value))
}

func (p *plantedModel) addRow(name string) {
	body, value := p.expr(p.coefficients, true)
	for tries := 0; !canBeWritten(value); tries++ {
		if body, value = p.expr(p.coefficients, true); tries == 100 {
			return
		}
	}
	lower, upper := math.Inf(-1), math.Inf(1)
	switch p.IntN(7) {
	case 0, 1:
		lower, upper = nearest(value), nearest(value)
	case 2, 3:
		lower = nearest(value)
	case 4, 5:
		upper = nearest(value)
	default:
		upper = nearest(value.Add(value, p.decimal(p.values)))
	}
	p.Between(name, lower, body, upper)
}

// canBeWritten reports whether a file can hold a side. A large one may lose its last digits, and the
// planted point would then miss the row as written.
func canBeWritten(side *big.Rat) bool {
	written, _ := new(big.Rat).SetString(strconv.FormatFloat(nearest(side), 'g', -1, 64))
	return math.Abs(nearest(side)) <= 1e9 || written.Cmp(side) == 0
}

// expr returns an expression and its value at the point, which is exact but for functions.
func (p *plantedModel) expr(magnitude int, curved bool) (e problems.Expr, value *big.Rat) {
	value = new(big.Rat)
	add := func(term problems.Expr, at *big.Rat) {
		coef := times(p.decimal(magnitude), big.NewRat(int64(2*p.IntN(2)-1), 1))
		e = e.Plus(term.Scale(nearest(coef)))
		value.Add(value, times(coef, at))
	}
	n := len(p.Vars)
	order := p.Perm(n)
	for _, v := range order[:1+p.IntN(n)] {
		add(problems.Var(v).Expr(), p.exact[v])
	}
	for k := 0; curved && p.class >= quadratic && k < 2 && p.IntN(3) > k; k++ {
		i, j := order[k], order[k+p.IntN(n-k)]
		add(problems.Var(i).Times(problems.Var(j)), times(p.exact[i], p.exact[j]))
	}
	if curved && p.class == general && p.IntN(3) > 0 {
		f := p.function()
		add(f, new(big.Rat).SetFloat64(f.Eval(p.point)))
	}
	return e, value
}

// function returns a function that is tame on the box, of an argument between -2 and 2.
func (p *plantedModel) function() problems.Expr {
	unit := func() problems.Expr {
		v := p.IntN(len(p.Vars))
		return problems.Var(v).Scale(math.Pow10(-int(math.Ceil(math.Log10(max(-p.Vars[v].Lower, p.Vars[v].Upper))))))
	}
	a := unit().Plus(unit())
	positive := a.Plus(problems.Const(2.1))
	return []problems.Expr{
		problems.Exp(a), problems.Log(positive), problems.Sqrt(positive), problems.Sin(a.Scale(3)), problems.Abs(a),
		problems.Pow(a, 3), unit().Over(positive), problems.Pow(positive, 1.5),
	}[p.IntN(8)]
}

// roundSides moves each side as far as keeping six or seven decimals would.
func (p *plantedModel) roundSides() {
	for k, row := range p.Rows {
		if nudge := 4e-7 * (2*p.Float64() - 1); !p.isIntegral(row) {
			p.Rows[k].Lower, p.Rows[k].Upper = row.Lower+nudge, row.Upper+nudge
		}
	}
}

func (p *plantedModel) isIntegral(row problems.Row) bool {
	for _, v := range row.Expr.Vars() {
		if p.Vars[v].Type == problems.Continuous {
			return false
		}
	}
	return true
}

func (p *plantedModel) String() string {
	var text strings.Builder
	if err := format.Write(&text, "planted.lp", &p.Model); err != nil {
		fmt.Fprintf(&text, "%+v\n", p.Model)
	}
	return fmt.Sprint(text.String(), p.point)
}

// neededTolerance is the one fault that leaves the answer right. The value of a function is no decimal,
// so a row that has one misses the planted point by its rounding. Even so it must be rare.
const neededTolerance = "the exact search found no solution"

// fault solves the model, and says what is wrong with the result. If exact is set, the planted
// point must survive the search that makes no use of the feasibility tolerance.
func (p *plantedModel) fault(t *testing.T, s solver.Settings, exact bool) string {
	if check, _ := p.Check(p.point); check.MaxViolation > 1e-6 || exact && check.MaxViolation > 1e-9 {
		return fmt.Sprintf("check: the planted point misses %s by %g", check.Where, check.MaxViolation)
	}
	widened := false
	if s.Threads, s.NodeLimit = 1, 100_000; s.DebugSolution != nil {
		s.NodeLimit = 5000
	}
	s.OnEvent = func(e solver.Event) { widened = widened || strings.HasPrefix(e.Message, "no point meets the rows") }
	r, err := solver.Solve(t.Context(), &p.Model, s)
	if err != nil {
		return "error: " + err.Error()
	}
	if r.Status != solver.Optimal {
		return fmt.Sprintf("%s: %s", r.Status, r.Message)
	}
	planted, _ := p.Check(p.point)
	switch check, _ := p.Check(r.Solution); {
	case check.MaxViolation > 1e-6:
		return fmt.Sprintf("violation: %g in %s", check.MaxViolation, check.Where)
	case exact && r.Bound > planted.Objective+1e-6*(1+math.Abs(planted.Objective)):
		return fmt.Sprintf("lost: the bound is %.12g, the planted point has %.12g", r.Bound, planted.Objective)
	case exact && widened:
		return neededTolerance
	}
	return ""
}

func forEachPlanted(t *testing.T, count uint64, fault func(p *plantedModel) string) {
	excuses := count / 20_000
	for seed := *plantedFirst; seed < *plantedFirst+count; seed++ {
		p := drawPlanted(seed)
		if what := fault(p); what == neededTolerance && p.class == general && excuses > 0 {
			excuses--
			t.Logf("seed %d: %s", seed, what)
		} else if what != "" {
			t.Errorf("seed %d: %s", seed, what)
			if count == 1 {
				t.Log(p)
			}
		}
	}
}

// exactFault follows the planted point through half of the searches.
func (p *plantedModel) exactFault(t *testing.T) string {
	s := solver.Settings{NoHeuristics: p.IntN(3) == 0}
	if p.IntN(2) == 0 {
		// The point is seldom optimal, and the search may not prune what is better. So it may be long.
		s.DebugSolution = p.point
		if what := p.fault(t, s, true); !strings.HasPrefix(what, string(solver.NodeLimit)) {
			return what
		}
		s.DebugSolution = nil
	}
	return p.fault(t, s, true)
}

func TestPlantedPointsAreKept(t *testing.T) {
	forEachPlanted(t, *plantedSeeds, func(p *plantedModel) string { return p.exactFault(t) })
}

func TestPlantedPointsSurviveCancellation(t *testing.T) {
	for what, seeds := range map[string][]uint64{
		"fixed terms leave a row of the LP":      {10458, 35759, 93013},
		"a product is at the end of its range":   {22938},
		"fixed terms leave a row in presolve":    {11003, 17466, 64067, 95255},
		"a root is squared":                      {9867, 14447, 146375},
		"a function is inverted":                 {25431, 36063, 83667},
		"a variable is solved for":               {38554, 46666, 64355, 325418, 344962, 356722},
		"a big M shrinks":                        {62557},
		"a binary pins a variable":               {47151},
		"an absolute value is split":             {71687},
		"a far variable is shifted":              {24879},
		"a range shrinks toward 0":               {80579, 83191},
		"the LP meets a row only to a tolerance": {31619, 55203, 95639, 98027},
		"the way back rounds":                    {59596, 77967, 83218, 100586},
	} {
		for _, seed := range seeds {
			if fault := drawPlanted(seed).exactFault(t); fault != "" {
				t.Errorf("where %s (seed %d): %s", what, seed, fault)
			}
		}
	}
}

// The LP cannot meet these rows, and the first local solves must.
func TestARoundedLinearProgramIsSolvedLocally(t *testing.T) {
	p := drawPlanted(5372)
	p.roundSides()
	if fault := p.fault(t, solver.Settings{}, false); fault != "" {
		t.Error(fault)
	}
}

func TestPlantedModelsWithRoundedSidesAreFeasible(t *testing.T) {
	forEachPlanted(t, (*plantedSeeds+3)/4, func(p *plantedModel) string {
		p.roundSides()
		return p.fault(t, solver.Settings{}, false)
	})
}
