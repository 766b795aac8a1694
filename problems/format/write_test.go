package format_test

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
)

var (
	// awkwardNames are keywords, numbers, operators, and names that become equal when made legal.
	awkwardNames = rapid.OneOf(rapid.StringN(1, 6, -1), rapid.StringMatching(`[a-e1_\[\]() #"\\*$:/+-]{1,3}`), rapid.SampledFrom([]string{
		"end", "ST", "bin", "free", "inf", "NaN", "obj", "RHS", "BOUND", "ENDATA", "NAME", "'MARKER'", "MARKER", "objvar", "=obj=", "multi",
		"S1", "S2", "SOS", "SETS", "IF", "INDICATORS", "semi", "semis", "set1", "a:1",
		"x[1]", "x(1)", "x(1)_2", "c1", "1", "e1", "é", "e\u0301", "a\nb", "\xff", strings.Repeat("long", 100),
	}))
	numbers = rapid.OneOf(rapid.SampledFrom([]float64{0, 1, -1, 0.1, 1e-30, 1e19}), rapid.Map(rapid.Float64Range(-1e6, 1e6), func(x float64) float64 {
		return math.Round(x*1e9) / 7e9
	}))
)

func drawSides(t *rapid.T) (lower, upper float64) {
	return rapid.OneOf(numbers, rapid.Just(-inf)).Draw(t, "lower"), rapid.OneOf(numbers, rapid.Just(inf)).Draw(t, "upper")
}

func drawQuadratic(t *rapid.T, vars int) problems.Expr {
	e := problems.Expr{Constant: numbers.Draw(t, "constant")}
	for range rapid.IntRange(0, 3*vars).Draw(t, "terms") {
		term := problems.Var(rapid.IntRange(0, vars-1).Draw(t, "i")).Scale(numbers.Draw(t, "coefficient"))
		if j := rapid.IntRange(-vars, vars-1).Draw(t, "j"); j >= 0 {
			term = term.Times(problems.Var(j))
		}
		e = e.Plus(term)
	}
	return e.Normal()
}

func drawModel(t *rapid.T) *problems.Model {
	m := &problems.Model{Name: awkwardNames.Draw(t, "name"), Sense: problems.Sense(rapid.IntRange(0, 1).Draw(t, "sense"))}
	for _, name := range rapid.SliceOfNDistinct(awkwardNames, 0, 6, rapid.ID).Draw(t, "variables") {
		v := problems.Variable{Name: name, Type: problems.VarType(rapid.IntRange(0, 1).Draw(t, "type"))}
		v.Lower, v.Upper = drawSides(t)
		m.Vars = append(m.Vars, v)
	}
	m.Objective = drawQuadratic(t, len(m.Vars))
	for _, name := range rapid.SliceOfN(rapid.OneOf(awkwardNames, rapid.Just("")), 0, 4).Draw(t, "rows") {
		lower, upper := drawSides(t)
		m.Between(name, lower, drawQuadratic(t, len(m.Vars)), upper)
	}
	drawDisjunctions(t, m)
	return m
}

func drawDisjunctions(t *rapid.T, m *problems.Model) {
	var all []problems.Var
	for k, v := range m.Vars {
		all = append(all, problems.Var(k))
		switch lower, upper := drawSides(t); rapid.IntRange(0, 3).Draw(t, "role") {
		case 1:
			m.OrZero(all[k])
		case 2:
			m.Vars[k] = problems.Variable{Name: v.Name, Type: problems.Integer, Upper: 1}
			condition := rapid.SampledFrom([]problems.Condition{m.If(all[k]), m.Unless(all[k])}).Draw(t, "condition")
			condition.Between(awkwardNames.Draw(t, "indicator"), lower, drawQuadratic(t, len(m.Vars)), upper)
		}
	}
	for _, name := range rapid.SliceOfN(awkwardNames, 0, 2).Draw(t, "sets") {
		members := rapid.Permutation(all).Draw(t, "order")[:rapid.IntRange(0, len(all)).Draw(t, "members")]
		m.Sets = append(m.Sets, problems.SOS{Name: name, Type: rapid.IntRange(1, 2).Draw(t, "kind"), Vars: members})
	}
}

// oneSided splits each row that has two different, finite sides, as the writers may.
func oneSided(m *problems.Model) problems.Model {
	split := *m
	split.Rows = nil
	for _, row := range m.Rows {
		if row.Lower != row.Upper && row.Lower != -inf && row.Upper != inf {
			split.Between(row.Name, row.Lower, row.Expr, inf)
			row.Lower = -inf
		}
		split.Rows = append(split.Rows, row)
	}
	split.Indicators = nil
	for _, i := range m.Indicators {
		for _, i.Row = range oneSided(&problems.Model{Rows: []problems.Row{i.Row}}).Rows {
			split.Indicators = append(split.Indicators, i)
		}
	}
	// A semi-continuous variable with an empty range is written as 0.
	split.Vars, split.Semis = slices.Clone(m.Vars), nil
	for _, s := range slices.SortedFunc(slices.Values(m.Semis), func(a, b problems.Semi) int { return int(a.Var - b.Var) }) {
		if s.Lower > s.Upper {
			split.Vars[s.Var].Lower, split.Vars[s.Var].Upper = 0, 0
		} else {
			split.Semis = append(split.Semis, s)
		}
	}
	return split
}

// roundTrip describes how m differs after being written and read, beyond names and split rows.
func roundTrip(name string, m *problems.Model) (string, error) {
	var text bytes.Buffer
	if err := format.Write(&text, name, m); err != nil {
		return "", err
	}
	back, err := read(name, text.String())
	if err != nil {
		return err.Error() + "\n" + text.String(), nil //nolint:nilerr // A failure to read is a difference.
	}
	// Halving a coefficient is exact, except for the very smallest.
	return cmp.Diff(oneSided(m), oneSided(back), ignoreNames, ignoreSetNames, cmpopts.EquateEmpty(), cmpopts.EquateApprox(0, 1e-320)), nil
}

func TestWrittenModelsComeBackExactly(t *testing.T) {
	for _, name := range []string{"m.lp", "m.mps", "m.MPS.gz"} {
		rapid.Check(t, func(t *rapid.T) {
			if diff, err := roundTrip(name, drawModel(t)); err != nil || diff != "" {
				t.Fatalf("%s: %v\n%s", name, err, diff)
			}
		})
	}
}

func TestWritingKeepsLegalNames(t *testing.T) {
	var m problems.Model
	for _, name := range []string{"x[1]", "x(1)", "débit", "2 a", "End"} {
		m.Binary(name)
	}
	for name, want := range map[string][]string{
		"m.lp":  {"x(1)_2", "x(1)", "débit", "_2_a", "_End"},
		"m.mps": {"x[1]", "x(1)", "débit", "2_a", "End"},
	} {
		var text strings.Builder
		must(0, format.Write(&text, name, &m))
		got := must(read(name, text.String())).Vars
		if !slices.EqualFunc(got, want, func(v problems.Variable, name string) bool { return v.Name == name }) {
			t.Errorf("%s: got %v", name, got)
		}
		if !strings.Contains(text.String(), `"2 a" is now "`+want[3]) {
			t.Errorf("no comment on the new name in:\n%s", &text)
		}
	}
}

func TestWritingMultipliesOutAFarSquare(t *testing.T) {
	var m problems.Model
	m.Minimize(m.Continuous("x", 0, 2e6).Minus(problems.Const(1e6)).Square().Scale(3))
	var text strings.Builder
	must(0, format.Write(&text, "m.lp", &m))
	if got := must(read("m.lp", text.String())).Objective.Eval([]float64{1e6 + 2}); got != 12 {
		t.Errorf("got %v from:\n%s", got, &text)
	}
}

func TestLongSquareIsMultipliedOut(t *testing.T) {
	var m problems.Model
	var terms []problems.Var
	for k := range 257 {
		terms = append(terms, m.Continuous("x"+strconv.Itoa(k), 0, 1))
	}
	m.Minimize(problems.Sum(terms...).Minus(problems.Const(7)).Square())
	var text strings.Builder
	must(0, format.Write(&text, "m.lp", &m))
	if got := must(read("m.lp", text.String())).Objective.Eval(slices.Repeat([]float64{1}, 257)); got != 250*250 {
		t.Errorf("got %v", got)
	}
}

func TestWriteRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*problems.Model){
		`row "band": .* not the function exp`:    func(m *problems.Model) { m.Rows[1].Expr = problems.Exp(problems.Var(0)) },
		`objective: .* not the function log`:     func(m *problems.Model) { m.Minimize(problems.Log(problems.Var(0))) },
		`variable "n": .* read back as infinite`: func(m *problems.Model) { m.Vars[1].Upper = 1e25 },
		`objective: .* too large`:                func(m *problems.Model) { m.Objective.Quadratic[0].Coef = 1e308 },
		"has no name":                            func(m *problems.Model) { m.Vars[1].Name = "" },
	} {
		m := plant()
		spoil(m)
		var text strings.Builder
		if wantError(t, format.Write(&text, "m.lp", m), want); text.Len() > 0 {
			t.Errorf("wrote %q", &text)
		}
	}
	wantError(t, format.Write(&bytes.Buffer{}, "m.nl", plant()), `the extension ".nl"`)
}

func TestASetNamedByANumberIsNotTakenForAMember(t *testing.T) {
	var m problems.Model
	x, y := m.Continuous("x", 0, 1), m.Continuous("y", 0, 1)
	m.Continuous("S1", 0, 1)
	m.Continuous("S2", 0, 1)
	m.SOS1("first", x)
	m.SOS1("2", y)
	m.SOS2("3e1", x, y)
	for _, name := range []string{"m.lp", "m.mps"} {
		if diff, err := roundTrip(name, &m); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}
