package format_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
)

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

// binaryNL returns plant.nl in the binary form that starts with letter, little-endian for arithmetic 1 and big-endian
// for 2. Below, a number with a point is a float64, one with an s an int16, one with an l an int32;
// the size of any other, and of the code after an o, depends on the letter.
func binaryNL(tb testing.TB, letter string, arithmetic int) string {
	tb.Helper()
	header, _, _ := strings.Cut(sample(".nl"), "S4")
	data := []byte(letter + strings.Replace(header[1:], "0 0 0 1", fmt.Sprintf("0 0 %d 1", arithmetic), 1))
	order := []binary.AppendByteOrder{1: binary.LittleEndian, 2: binary.BigEndian}[arithmetic]
	previous := ""
	for item := range strings.FieldsSeq(`'S 0 1 3l 'tag 2 7  'V 4 0 0 'o 2 'v 0 'v 1  'C 0 'o 0 'o 5 'v 0 's 2s 'o 2 'l 2l 'v 4  'C 1 'n 0. 'C 2 'n 0.
		'O 0 1 'o 54 3 'v 4 'o 3 'o 77 'v 0 's -2s 'n -5.  'r '1 12. '0 1. 4. '4 .5  'b '0 -1.5 6. '0 0. 9. '3 '0 0. 1.  'k 3 2 4 7
		'J 0 3 0 0. 1 0. 2 1.  'J 1 3 0 1. 1 1. 2 -1.  'J 2 2 2 1. 3 -2.  'G 0 3 0 3. 1 2. 3 1.`) {
		switch {
		case item[0] == '\'':
			data = append(data, item[1:]...)
		case strings.Contains(item, "."):
			data = order.AppendUint64(data, math.Float64bits(number(item)))
		case strings.HasSuffix(item, "s") || previous == "'o" && letter != "b":
			data = order.AppendUint16(data, uint16(int16(number(strings.TrimSuffix(item, "s")))))
		case strings.HasSuffix(item, "l") || letter != "h":
			data = order.AppendUint32(data, uint32(int32(number(strings.TrimSuffix(item, "l")))))
		default:
			data = order.AppendUint64(data, uint64(number(item)))
		}
		previous = item
	}
	return string(data)
}

func TestNLBinary(t *testing.T) {
	for _, letter := range []string{"b", "z", "h"} {
		wantModel(t, "little.nl", binaryNL(t, letter, 1), plant(), ignoreNames)
		wantModel(t, "standard input", gzipped(strings.ToUpper(letter)+binaryNL(t, letter, 2)[1:]), plant(), ignoreNames)
	}
	wantModel(t, "standard input", "G"+sample(".nl")[1:], plant(), ignoreNames)
	text := binaryNL(t, "b", 1)
	_, err := read("m.nl", text[:len(text)-1])
	wantError(t, err, `^m.nl: byte \d+: the file is cut short`)
}

// objectiveNL returns a file that minimises a tree in two variables from 0.25 up. Its
// lines are separated by spaces here, and the words of a line by underscores.
func objectiveNL(defined int, definitions, tree string) string {
	return fmt.Sprintf("g3 1 1 0\n2 0 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 %d 0 0\n", defined) +
		strings.NewReplacer(" ", "\n", "_", " ").Replace(definitions+" O0_0 "+tree+" b 2_0.25 2_0.25")
}

func TestNLFunctionsKeepValueAndDomain(t *testing.T) {
	unary := map[int]func(float64) float64{
		15: math.Abs, 37: math.Tanh, 38: math.Tan, 39: math.Sqrt, 40: math.Sinh, 41: math.Sin, 42: math.Log10, 43: math.Log,
		44: math.Exp, 45: math.Cosh, 46: math.Cos, 47: math.Atanh, 50: math.Asinh, 52: math.Acosh,
		13: math.Floor, 14: math.Ceil, 49: math.Atan, 51: math.Asin, 53: math.Acos,
	}
	trees := map[string]func(x, y float64) float64{
		"o1 v0 o16 v1":       func(x, y float64) float64 { return x + y },
		"o3 v1 v0":           func(x, y float64) float64 { return y / x },
		"o6 v0 v1":           func(x, y float64) float64 { return max(x-y, 0) },
		"o11 3 v0 v1 n0.75":  func(x, y float64) float64 { return min(x, y, 0.75) },
		"o12 3 n-1 n0.75 v0": func(x, _ float64) float64 { return max(x, 0.75) },
		"o5 n3 v0":           func(x, _ float64) float64 { return math.Pow(3, x) },
		"o5 v1 v0":           func(x, y float64) float64 { return math.Pow(y, x) },
		"o5 v0 o0 n1 n2":     func(x, _ float64) float64 { return x * x * x },
		"o79 v0":             func(x, _ float64) float64 { return 1 / (1 + math.Exp(-x)) },
		"o80 v0 n1.852":      func(x, _ float64) float64 { return math.Copysign(math.Pow(math.Abs(x), 1.852), x) },
		"o80 v0 n0.5":        func(x, _ float64) float64 { return math.Copysign(math.Sqrt(math.Abs(x)), x) },
		"o80 v0 v1":          func(x, y float64) float64 { return math.Copysign(math.Pow(math.Abs(x), y), x) },
		"o2 n0 o43 v0":       func(x, _ float64) float64 { return 0 * math.Sqrt(x) },
		"o5 v0 v1":           math.Pow,
		"o5 n0 v0":           func(x, _ float64) float64 { return math.Pow(0, x) },
		"o48 v0 v1":          math.Atan2,
		"o48 v1 v0":          func(x, y float64) float64 { return math.Atan2(y, x) },
		"o48 v0 o16 v1":      func(x, y float64) float64 { return math.Atan2(x, -y) },
		"o48 v0 v0":          func(x, _ float64) float64 { return math.Atan2(x, x) },
		"o4 v0 n0.75":        func(x, _ float64) float64 { return math.Mod(x, 0.75) },
		"o55 v0 v1":          func(x, y float64) float64 { return math.Trunc(x / y) },
		"o57 v0 n0":          func(x, _ float64) float64 { return math.Round(x) },
		"o58 o3 v0 n7 n1":    func(x, _ float64) float64 { return math.Trunc(x/7*10) / 10 },

		"o35 o29 v0 n0 o43 v0 v1":                 func(x, y float64) float64 { return pick(x > 0, math.Log(x), y) },
		"o35 o24 v0 n0 n7 o3 n1 v0":               func(x, _ float64) float64 { return pick(x == 0, 7, 1/x) },
		"o35 o3 o23 v0 n1 n2 n7 n8":               func(x, _ float64) float64 { return pick(x <= 1, 7, 8) },
		"o35 o30 v0 n1 n7 n8":                     func(x, _ float64) float64 { return pick(x != 1, 7, 8) },
		"o35 o21 o28 v0 n0.5 o22 o43 v0 n0 n7 n8": func(x, _ float64) float64 { return pick(x >= 0.5 && math.Log(x) < 0, 7, 8) },
		"o35 o20 o23 v0 n-1 o34 o22 v0 n1 n7 n8":  func(x, _ float64) float64 { return pick(x <= -1 || x >= 1, 7, 8) },
		"o35 o71 3 o24 v0 n0 o24 v0 n3 n0 n7 n8":  func(x, _ float64) float64 { return pick(x == 0 || x == 3, 7, 8) },
	}
	for code, f := range unary {
		trees[fmt.Sprintf("o%d v0", code)] = func(x, _ float64) float64 { return f(x) }
	}
	for tree, f := range trees {
		objective := must(read("m.nl", objectiveNL(0, "", tree))).Objective
		for _, x := range []float64{-30, -1, -0.5, 0, 0.5, 1, 3} {
			got, want := objective.Eval([]float64{x, 1.5}), f(x, 1.5)
			if undefined := math.IsNaN(want) || math.IsInf(want, 0); undefined != math.IsNaN(got) || math.Abs(got-want) > 1e-12*(1+math.Abs(want)) {
				t.Errorf("%s at %v: got %v, want %v", tree, x, got, want)
			}
		}
	}
}

func pick(condition bool, then, otherwise float64) float64 {
	if condition {
		return then
	}
	return otherwise
}

// recurrence defines each of n variables as step of the one before, which is written @.
func recurrence(n int, step string) string {
	var definitions strings.Builder
	for k := 2; k < n+2; k++ {
		fmt.Fprintf(&definitions, " V%d_0_0 %s", k, strings.ReplaceAll(step, "@", fmt.Sprint("v", k-1)))
	}
	return objectiveNL(n, definitions.String(), fmt.Sprint("v", n+1))
}

func TestNLLargeTrees(t *testing.T) {
	const n = 100_000
	for want, text := range map[float64]string{
		n + 1:   objectiveNL(0, "", strings.Repeat("o0 ", n)+strings.Repeat("v0 ", n)+"v1"),
		1:       objectiveNL(0, "", strings.Repeat("o1 v0 ", n)+"v1"),
		1 << 60: recurrence(60, "o0 @ @"),
		2:       objectiveNL(0, "", "o12 101 n2 "+strings.Repeat("v0 v1 ", 50)),
	} {
		if got := must(read("m.nl", text)).Objective.Eval([]float64{1, 1}); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	for want, text := range map[string]string{
		"shared subexpressions passes the limit": recurrence(200, "o2 @ o41 @"),
		"nested deeper than the limit":           objectiveNL(0, "", strings.Repeat("o41 ", n)+"v0"),
		"base .in .v0.. may be negative":         objectiveNL(0, "", "o5 o1 v0 n0.5 v1"),
		"base .a constant. may be negative":      objectiveNL(0, "", "o5 n-2 v1"),
	} {
		_, err := read("m.nl", text)
		wantError(t, err, want)
	}
}

// The variables are nonlinear in both, in the row only and in the objective only, with a
// continuous and an integer one of each; then come a continuous, a binary and an integer one.
func TestNLTypesFollowFromTheOrder(t *testing.T) {
	for writer, counts := range map[string]string{"AMPL": "4 6 2", "JuMP": "4 4 2"} {
		m := must(read("m.nl", "g3 1 1 0\n9 1 1 0 0\n1 1\n0 0\n"+counts+"\n0 0 0 1\n1 1 1 1 1\n0 0\n0 0\n0 0 0 0 0\n"+
			"C0\no2\no2\nv0\nv1\no2\nv2\nv3\nO0 0\no2\no2\nv0\nv1\no2\nv4\nv5\nr\n3\nb\n"+strings.Repeat("3\n", 9)))
		var types []problems.VarType
		for _, v := range m.Vars {
			types = append(types, v.Type)
		}
		if !slices.Equal(types, []problems.VarType{0, 1, 0, 1, 0, 1, 0, 1, 1}) || m.Vars[7].Upper != 1 || m.Vars[8].Upper != inf {
			t.Errorf("%s: got %+v", writer, m.Vars)
		}
	}
}

func TestNLRefusals(t *testing.T) {
	wantRefused(t, ".nl", []edit{
		{" 4 3 1 1 1", " 19000000 3 1 1 1", "2: the header announces more variables and rows than the file can hold"},
		{" 4 3 1 1 1", " 4 2000000000 1 1 1", "2: the header announces more than the limit"},
		{" 4 3 1 1 1", " 4 3 2 1 1", `\d+: the segment O is missing`},
		{" 4 3 1 1 1", " 4 3 1 1 1 1", `\d+: the segment L is missing`},
		{"\n 1 1\n", "\n 1 1 1 0\n", "3: complementarity"},
		{"C2\n", "F0 1 -1 gsl_erf\nC2\n", `27: the imported function "gsl_erf"`},
		{" 1 0 1 0 0", " 9 0 1 0 0", "7: .*contradict each other"},
		{"o2\nv0", "o2\nv4", "15: the defined variable 4 is used before its definition"},
		{"o2\nv0", "o2\nv5", "15: variable 5 is out of range"},
		{"o77", "o56", "34: the function precision is not supported"},
		{"o77", "o74", "34: the function alldiff is not supported"},
		{"o77", "o99", "34: the function o99 is not supported"},
		{"n-5", "n-5,5", "37: .*decimal comma"},
		{"n-5", "nNaN", "37: NaN"},
		{"n-5", "n-5 5", `37: unexpected "5"`},
		{"C2", "C1", "27: the segment C occurs twice"},
		{"1 12", "5 1 1", "41: complementarity"},
		{"C2\nn0\n", "", `\d+: the segment C is missing`},
	})
}

func TestNLSuffixSOSIsOnlyAHint(t *testing.T) {
	wantModel(t, "m.nl", edited(t, sample(".nl"), "scaling_factor", "sos"), plant(), ignoreNames)
}

func TestNLObjectives(t *testing.T) {
	text := strings.Replace(objectiveNL(0, "", "v0 O1_1 o77 v1 O2_0 o56 v0 n2 G1_1 0_5"), "2 0 1 0 0", "2 0 3 0 0", 1)
	for objective, want := range map[int]string{0: "0 2 warned", 1: "0 2", 2: "1 19", -1: "0 0", 3: "precision is not supported", 4: "no objective 4"} {
		warned := ""
		m, err := format.Reader{Objective: objective, OnWarning: func(string) { warned = " warned" }}.Read(strings.NewReader(text), "m.nl")
		if err != nil {
			wantError(t, err, want)
		} else if got := fmt.Sprint(m.Sense, m.Objective.Eval([]float64{2, 3}), warned); got != want {
			t.Errorf("objective %d: got %q, want %q", objective, got, want)
		}
	}
}

func TestNLNames(t *testing.T) {
	stub := filepath.Join(t.TempDir(), "m")
	must(0, os.WriteFile(stub+".nl", []byte(sample(".nl")), 0o600))
	for names, want := range map[string]string{
		"a\nb\n":       "m.col: there are 2 names where the .nl file needs 4",
		"a\nb\nc\na\n": `m.col:4: two variables are named "a"`,
	} {
		must(0, os.WriteFile(stub+".col", []byte(names), 0o600))
		_, err := format.ReadFile(stub + ".nl")
		wantError(t, err, want)
		if got := must(format.ReadStub(stub)).Model.Vars[0].Name; got != "v0" {
			t.Errorf("the stub's first variable is %q", got)
		}
	}
}

func TestStub(t *testing.T) {
	for header, options := range map[string]string{
		"g3 1 1 0":      "3 1 1 0 3 0 4 4",
		"g":             "3 1 1 0 3 0 4 4",
		"g3 0 3 0 1e-5": "5 0 3 0 3 0 4 4 1e-5",
	} {
		path := filepath.Join(t.TempDir(), "a.b")
		must(0, os.WriteFile(path+".nl", []byte(edited(t, sample(".nl"), "g3 1 1 0", header)), 0o600))
		stub := must(format.ReadStub(path))
		nan := math.NaN()
		if stub.AnswerPath != path+".sol" || !cmp.Equal(stub.Start, []float64{nan, 2, nan, nan}, cmpopts.EquateNaNs()) {
			t.Errorf("got %+v", stub)
		}
		var answer strings.Builder
		must(0, stub.WriteAnswer(&answer, "two\n\nlines", 400, []float64{0.1, 3, 0.5, 0}))
		if want := "two lines\n\nOptions\n" + strings.ReplaceAll(options, " ", "\n") + "\n0.1\n3\n0.5\n0\nobjno 0 400\n"; answer.String() != want {
			t.Errorf("got %q, want %q", answer.String(), want)
		}
	}
}
