package symmetry_test

import (
	"bytes"
	"math/big"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/symmetry"
)

func read(t *testing.T, name string) *problems.Model {
	t.Helper()
	m, err := format.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestExamplesOfThePaper(t *testing.T) {
	const rows = "st; x2 + x3 >= 1; x1 - 2 x3 >= -1; x1 - x3 <= 0"
	const squares = "; Bounds; x1 <= 1; x2 <= 1"
	tests := []struct {
		name  string
		model *problems.Model
		order int
	}{
		// Its feasible set is symmetric, but not its formulation, which is all a graph sees.
		{"example 1", parse(t, "min; x1 + x2; st; 2 x1 + x2 <= 2; Binaries; x1 x2"), 1},
		{"example 2", parse(t, "min; x1 + x2; st; x1 + x2 <= 1; Bounds; x1 <= 1; Binaries; x2"), 1},
		{"example 2, relaxed", parse(t, "min; x1 + x2; st; x1 + x2 <= 1"+squares), 2},
		{"example 3", parse(t, "min; - x1 + [ - 2 x2^2 ] / 2; "+rows+"; Binaries; x1 x2 x3"), 1},
		{"example 3, linearised", parse(t, "min; - x1 - x4; "+rows+"; x4 - 2 x2 >= -1; x4 - x2 <= 0; Binaries; x1 x2 x3 x4"), 2},
		{"two squares", parse(t, "min; [ - 2 x1^2 - 2 x2^2 ] / 2"+squares), 2},
		{"one square linearised", parse(t, "min; - x4 + [ - 2 x2^2 ] / 2; st; x4 - 2 x1 >= -1; x4 - x1 <= 0"+squares), 1},
		{"both linearised", parse(t, "min; - x4 - x3; st; x4 - 2 x1 >= -1; x4 - x1 <= 0; x3 - 2 x2 >= -1; x3 - x2 <= 0"+squares), 2},
		{"QP1", read(t, "qp1.lp"), 2},
		{"two circles", generate(t, "circles:2"), 8},
	}
	for _, test := range tests {
		want := bruteForce(test.model, false)
		if len(want) != test.order {
			t.Errorf("%s: brute force finds order %d, want %d", test.name, len(want), test.order)
		}
		for graph := range symmetry.DAG + 1 {
			t.Run(test.name+"/"+graph.String(), func(t *testing.T) {
				checkSameGroup(t, detect(t, test.model, symmetry.Options{Graph: graph, NoReflections: true}), want)
			})
		}
	}
}

func TestGraph2ConfusesPairings(t *testing.T) {
	m := read(t, "pairings.lp")
	for graph := range symmetry.DAG + 1 {
		d, err := symmetry.Detect(t.Context(), m, symmetry.Options{Graph: graph})
		if err != nil {
			t.Fatal(err)
		}
		want := map[bool]int64{true: 24, false: 4}[graph == symmetry.Paper2]
		if d.GraphOrder.Int64() != want || (len(d.Rejected) > 0) != (want == 24) {
			t.Errorf("%v: the graph has order %v, want %d; rejected %v", graph, d.GraphOrder, want, d.Rejected)
		}
		checkSameGroup(t, d.Group, bruteForce(m, false))
	}
}

func TestDreadnautFindsTheSameOrder(t *testing.T) {
	program, err := exec.LookPath("dreadnaut")
	if err != nil {
		t.Skip("dreadnaut is not installed")
	}
	for _, m := range []*problems.Model{read(t, "qp1.lp"), read(t, "pairings.lp"), disguise(generate(t, "cube:5"), 1), knapsack(6, 2), {}} {
		for graph := range symmetry.DAG + 1 {
			d, err := symmetry.Detect(t.Context(), m, symmetry.Options{Graph: graph})
			if err != nil {
				t.Fatal(err)
			}
			var script bytes.Buffer
			if err := d.WriteDreadnaut(&script); err != nil {
				t.Fatal(err)
			}
			cmd := exec.CommandContext(t.Context(), program)
			cmd.Stdin = &script
			output, err := cmd.CombinedOutput()
			size := regexp.MustCompile(`grpsize=(\d+);`).FindSubmatch(output)
			if err != nil || size == nil {
				t.Fatalf("dreadnaut: %v\n%s", err, output)
			}
			if order, _ := strconv.ParseInt(string(size[1]), 10, 64); d.GraphOrder.Cmp(big.NewInt(order)) != 0 {
				t.Errorf("%v of %q: dreadnaut finds order %d, we %v", graph, m.Name, order, d.GraphOrder)
			}
		}
	}
}

func TestDOTKeepsNamesAsText(t *testing.T) {
	m := &problems.Model{}
	m.Minimize(m.Binary("\"];\n\\N&lt;"))
	d, err := symmetry.Detect(t.Context(), m, symmetry.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := d.WriteDOT(&text); err != nil {
		t.Fatal(err)
	}
	if want := `label="1: -\"];�\\N&amp;lt;"];`; !strings.Contains(text.String(), want) || strings.Count(text.String(), " -- ") != d.Edges {
		t.Errorf("want %s and %d edges in\n%s", want, d.Edges, &text)
	}
}
