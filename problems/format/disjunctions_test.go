package format_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
)

var ignoreSetNames = cmpopts.IgnoreFields(problems.SOS{}, "Name")

// choices is the model of the files testdata/choices.*.
func choices() *problems.Model {
	m := &problems.Model{}
	x, y, z := m.Continuous("x", 0, 6), m.Continuous("y", 0, 5), m.Continuous("z", 0, 3)
	s, n, b := m.SemiContinuous("s", 2, 7), m.SemiInteger("n", 3, 8), m.Binary("b")
	m.Maximize(problems.Sum(x, s, n, b).Plus(y.Scale(2)).Plus(z.Scale(3)))
	m.AtMost("total", problems.Sum(x, y, z, s, n), problems.Const(10))
	m.If(b).AtMost("open", x.Plus(y), problems.Const(4))
	m.Unless(b).Equal("shut", z, problems.Const(1))
	m.SOS1("one", s, n)
	m.SOS2("two", x, y, z)
	return m
}

func choicesText(extension string) string {
	return string(must(os.ReadFile("testdata/choices" + extension)))
}

func TestDisjunctionsAreReadAndWritten(t *testing.T) {
	for _, extension := range []string{".lp", ".mps"} {
		wantModel(t, "m"+extension, choicesText(extension), choices())
		var text strings.Builder
		must(0, format.Write(&text, "m"+extension, choices()))
		wantModel(t, "m"+extension, text.String(), choices())
	}
}

func TestDialectsOfDisjunctions(t *testing.T) {
	for extension, edits := range map[string][][2]string{
		".lp": {
			{"one: S1:: s:1 n:2", "s1::s : 1 n : 2"}, {"one: S1:: ", "S1: S1 ::\n"}, {"b = 1 -> x", "b=1->x"},
			{"Semi-continuous\n s n", "semis s\nSemi-Integer n"},
		},
		".mps": {
			{"S1 one", "S1 SOS one 4"}, {"S1 one", "S1"}, {"SOS\n", "SETS\n"}, {"s         1\n", "s:1\n"}, {"s         1\n", "one s 1\n"},
			{"SI BND       n         8", "LI BND n 3\n SC BND n 8"},
		},
	} {
		for _, e := range edits {
			wantModel(t, "m"+extension, edited(t, choicesText(extension), e[0], e[1]), choices(), ignoreSetNames)
		}
	}
}

func TestFaultyDisjunctionsAreRefused(t *testing.T) {
	for extension, edits := range map[string][]edit{
		".lp": {
			{"b = 1 ->", "b = 2 ->", "6: .*with 0 or 1"},
			{"b = 1 ->", "x = 1 ->", `6: the variable "x" of an indicator is not binary`},
			{"b = 1 ->", "b = 1 <->", "6: an indicator with <-> is not supported"},
			{"S1::", "S3::", "21: expected S1:: or S2::"},
			{"n:2", "s:2", `21: "s" is listed twice`},
			{"s:1 n:2", "s n", "21: expected a variable and its weight"},
			{" s n\n", " s w\n", `19: "w" is neither`},
		},
		".mps": {
			{"b         1\n IF", "b         2\n IF", "40: expected 0 or 1"},
			{"IF shut", "IF open", "41: .*has an indicator already"},
			{"IF shut      b", "IF shut      x", `.*"x" is not binary`},
			{" S1 one\n", "", "32: expected S1 or S2"},
			{"n         2\n", "s         2\n", `.*"s" is listed twice`},
		},
	} {
		for _, e := range edits {
			_, err := read("m"+extension, edited(t, choicesText(extension), e.old, e.new))
			wantError(t, err, "^m"+extension+":"+e.want)
		}
	}
}

// logicalNL returns a file with the variables x, y, z and the binary b, and these segments.
func logicalNL(logical, segments string) string {
	return "g3 1 1 0\n4 0 0 0 0 " + logical + "\n0 0\n0 0\n0 0 0\n0 0 0 1\n1 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n" +
		strings.NewReplacer(" ", "\n", "_", " ").Replace(segments+" b 3 3 3 0_0_1 ")
}

func TestNLDisjunctions(t *testing.T) {
	const x, y, z, b problems.Var = 0, 1, 2, 3
	five := problems.Const(5)
	for segments, add := range map[string]func(*problems.Model){
		"L0 o72 o24 v3 n1 o23 v0 n5 n1": func(m *problems.Model) { m.If(b).AtMost("", x, five) },
		"L0 o20 o23 v0 n5 o30 v3 n0":    func(m *problems.Model) { m.Unless(b).AtMost("", x, five) },
		"L0 o72 o34 v3 o21 o28 v0 v1 o24 v2 n5 o23 v2 v1": func(m *problems.Model) {
			m.Unless(b).AtLeast("", x, y)
			m.Unless(b).Equal("", z, five)
			m.If(b).AtMost("", z, y)
		},
		"L0 n1 S0_3_sosno 0_-4 1_-4 2_-4 S4_2_ref 0_2.5 1_-1": func(m *problems.Model) { m.SOS2("", y, z, x) },
		"L0 n1 S0_2_sosno 0_1 2_1":                            func(m *problems.Model) { m.SOS1("", x, z) },
	} {
		var m problems.Model
		for range 3 {
			m.Continuous("", -inf, inf)
		}
		m.Binary("")
		add(&m)
		wantModel(t, "m.nl", logicalNL("1", segments), &m, ignoreNames, ignoreSetNames)
	}
	for segments, want := range map[string]string{
		"L0 o74 2 v0 v1":                "the operator alldiff is not supported in a logical constraint",
		"L0 o72 o24 v3 n1 o22 v0 n5 n1": "a row with <, > or != is not supported",
		"L0 o20 o23 v0 n1 o28 v0 n5":    "a condition other than the value of one binary",
		"L0 h3:abc":                     "expected an operator, a number or a variable, found 'h'",
		"L0 n1 S0_1_sosno 4_1":          "variable 4 is out of range",
	} {
		_, err := read("m.nl", logicalNL("1", segments))
		wantError(t, err, want)
	}
}

func TestOSiLDisjunctions(t *testing.T) {
	var m problems.Model
	m.SOS2("curve", m.Continuous("x", 0, inf), m.SemiContinuous("s", 2, 7), m.SemiInteger("n", -8, -3))
	wantModel(t, "m.osil", `<osil><instanceData><variables numberOfVariables="3"><var name="x"/>
		<var name="s" type="D" lb="2" ub="7"/><var name="n" type="J" lb="-8" ub="-3"/></variables>
		<specialOrderedSets numberOfSOS="1"><sos name="curve" type="2" numberOfVar="3"><var idx="0"/><var idx="1"/><var idx="2"/></sos>
		</specialOrderedSets></instanceData></osil>`, &m)
}

func TestNLNamesIncludeLogicalConstraints(t *testing.T) {
	stub := filepath.Join(t.TempDir(), "m")
	must(0, os.WriteFile(stub+".nl", []byte(logicalNL("2", "L0 o23 v0 n5 L1 o23 v1 n5")), 0o600))
	must(0, os.WriteFile(stub+".row", []byte("first\nsecond\n"), 0o600))
	if _, err := format.ReadFile(stub + ".nl"); err != nil {
		t.Error(err)
	}
}
