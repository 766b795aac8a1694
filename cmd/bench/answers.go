package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
)

// feasibility is the most by which a solution may miss its model.
const feasibility = 1e-6

// answer is what is known of one instance.
type answer struct {
	name    string
	status  string // optimal, infeasible or unbounded
	optimum float64
}

// readAnswers reads a file of tab-separated values with a title line. Each line names an
// instance, and gives its optimum or the word infeasible or unbounded.
func readAnswers(path string) ([]answer, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var answers []answer
	for k, line := range strings.Split(string(text), "\n") {
		if k == 0 || strings.TrimSpace(line) == "" {
			continue
		}
		fields := append(strings.Split(line, "\t"), "")
		a := answer{name: fields[0], status: strings.TrimSpace(fields[1])}
		if a.status != "infeasible" && a.status != "unbounded" {
			if a.optimum, err = strconv.ParseFloat(a.status, 64); err != nil || math.IsNaN(a.optimum) {
				return nil, errors.Newf("%s:%d: expected a name, a tab, and a number, infeasible or unbounded", path, k+1)
			}
			a.status = "optimal"
		}
		answers = append(answers, a)
	}
	return answers, nil
}

// fault says how an outcome contradicts the answer, and is empty if it does not. The
// answer is trusted to a relative tolerance; an optimal solution may miss it by the gap.
func (a answer) fault(m *problems.Model, o outcome, gap, tolerance float64) string {
	sign := 1.0
	if m.Sense == problems.Maximize {
		sign = -1
	}
	scale := max(1, math.Abs(a.optimum))
	switch {
	case o.proved() && o.status != a.status:
		return fmt.Sprintf("%s, but it is %s", o.status, a.status)
	case a.status == "infeasible" && !math.IsNaN(o.objective):
		return "a solution, but it is infeasible"
	case a.status == "unbounded" && !math.IsNaN(o.bound):
		return "a bound, but it is unbounded"
	case a.status != "optimal":
	case sign*(o.bound-a.optimum) > tolerance*scale:
		return fmt.Sprintf("bound %.10g is past the optimum %.10g", o.bound, a.optimum)
	case sign*(a.optimum-o.objective) > (gap+tolerance)*scale:
		return fmt.Sprintf("objective %.10g is better than the optimum %.10g", o.objective, a.optimum)
	case o.proved() && !(sign*(o.objective-a.optimum) <= (gap+tolerance)*scale):
		return fmt.Sprintf("objective %.10g is not the optimum %.10g", o.objective, a.optimum)
	}
	return solutionFault(m, o)
}

// solutionFault checks the solution, if the solver gave one, against the model.
func solutionFault(m *problems.Model, o outcome) string {
	if o.solution == nil {
		return ""
	}
	x := make([]float64, len(m.Vars))
	for v, variable := range m.Vars {
		var given bool
		if x[v], given = o.solution[variable.Name]; !given {
			return fmt.Sprintf("the solution lacks %q", variable.Name)
		}
	}
	check, err := m.Check(x)
	switch {
	case err != nil:
		return err.Error()
	case check.MaxViolation > feasibility:
		return fmt.Sprintf("the solution misses %s by %.2g", check.Where, check.MaxViolation)
	case math.Abs(check.Objective-o.objective) > feasibility*max(1, math.Abs(o.objective)):
		return fmt.Sprintf("the solution's objective is %.10g, not %.10g", check.Objective, o.objective)
	}
	return ""
}
