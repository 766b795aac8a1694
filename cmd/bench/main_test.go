package main

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kepler-minlp/kepler/cmd/internal/cli"
	"github.com/kepler-minlp/kepler/problems"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bench": main, "kepler": func() { os.Exit(cli.Main(os.Args[1:])) }})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", RequireExplicitExec: true})
}

func TestFaults(t *testing.T) {
	none, ten := math.NaN(), answer{status: "optimal", optimum: 10}
	for _, c := range []struct {
		answer           answer
		status           string
		objective, bound float64
		x                float64 // the solution
		want             string
	}{
		{ten, "optimal", 10.0009, 10, 10.0009, ""},
		{ten, "time_limit", 12, 3, 12, ""},
		{ten, "time_limit", none, none, none, ""},
		{ten, "time_limit", none, 10.001, none, "is past the optimum"},
		{ten, "optimal", 10.1, 10, 10.1, "is not the optimum"},
		{ten, "time_limit", 9, 3, 9, "is better than the optimum"},
		{ten, "infeasible", none, none, none, "infeasible, but it is optimal"},
		{ten, "time_limit", 30, 3, 30, `misses bounds of "x"`},
		{ten, "optimal", 10, 10, 11, "the solution's objective is"},
		{answer{status: "infeasible"}, "time_limit", 1, 0, 1, "a solution, but"},
		{answer{status: "unbounded"}, "time_limit", 1, 0, 1, "a bound, but"},
		{answer{status: "unbounded"}, "unbounded", 1, none, 1, ""},
	} {
		for sense, sign := range map[problems.Sense]float64{problems.Minimize: 1, problems.Maximize: -1} {
			m := &problems.Model{Sense: sense}
			m.Objective = m.Continuous("x", 0, 20).Scale(sign)
			o, a := outcome{Status: c.status, Objective: sign * c.objective, Bound: sign * c.bound}, c.answer
			if a.optimum *= sign; !math.IsNaN(c.x) {
				o.Solution = map[string]float64{"x": c.x}
			}
			if got := a.fault(m, o, 1e-4, 1e-5); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
				t.Errorf("%+v, sense %v: fault %q", c, sense, got)
			}
		}
	}
}
