package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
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
	// published says that optimum is only the best known solution of a model that the file was converted from.
	published bool
	// The reference of a generated model says how far optimum is trusted, and whether a proof has been published.
	tolerance float64
	proof     string
}

// readFolder reads the answers.tsv of a folder, or else its values.tsv, in which the third column has
// the best known solutions.
func readFolder(dir string) ([]answer, error) {
	values := filepath.Join(dir, "values.tsv")
	if _, err := os.Stat(values); err != nil {
		return readAnswers(filepath.Join(dir, "answers.tsv"), 1)
	}
	answers, err := readAnswers(values, 2)
	for k := range answers {
		answers[k].published = true
	}
	return answers, err
}

// readAnswers reads a file of tab-separated values with a title line. Each line names an
// instance, and gives in one column its optimum or the word infeasible or unbounded.
func readAnswers(path string, column int) ([]answer, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var answers []answer
	for k, line := range strings.Split(string(text), "\n") {
		if k == 0 || strings.TrimSpace(line) == "" {
			continue
		}
		fields := append(strings.Split(line, "\t"), "", "")
		a := answer{name: fields[0], status: strings.TrimSpace(fields[column])}
		if a.status != "infeasible" && a.status != "unbounded" {
			if a.optimum, err = strconv.ParseFloat(a.status, 64); err != nil || math.IsNaN(a.optimum) {
				return nil, errors.Newf("%s:%d: expected a number, infeasible or unbounded in column %d", path, k+1, column+1)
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
	sign, scale := signOf(m), max(1, math.Abs(a.optimum))
	switch {
	case o.proved() && o.Status != a.status:
		return fmt.Sprintf("%s, but it is %s", o.Status, a.status)
	case a.status == "infeasible" && !math.IsNaN(o.Objective):
		return "a solution, but it is infeasible"
	case a.status == "unbounded" && !math.IsNaN(o.Bound):
		return "a bound, but it is unbounded"
	case a.status != "optimal":
	case sign*(o.Bound-a.optimum) > tolerance*scale:
		return fmt.Sprintf("bound %.10g is past the optimum %.10g", o.Bound, a.optimum)
	case sign*(a.optimum-o.Objective) > (gap+tolerance)*scale && !a.published:
		return fmt.Sprintf("objective %.10g is better than the optimum %.10g", o.Objective, a.optimum)
	case o.proved() && !(sign*(o.Objective-a.optimum) <= (gap+tolerance)*scale):
		return fmt.Sprintf("objective %.10g is not the optimum %.10g", o.Objective, a.optimum)
	}
	return solutionFault(m, o)
}

func signOf(m *problems.Model) float64 {
	if m.Sense == problems.Maximize {
		return -1
	}
	return 1
}

// excess returns by how much an outcome's objective is worse than the answer, relative to that or to 0.001.
func (a answer) excess(m *problems.Model, o outcome) float64 {
	return signOf(m) * (o.Objective - a.optimum) / max(1e-3, math.Abs(a.optimum))
}

// solutionFault checks the solution, if the solver gave one, against the model.
func solutionFault(m *problems.Model, o outcome) string {
	if o.Solution == nil {
		return ""
	}
	x := make([]float64, len(m.Vars))
	for v, variable := range m.Vars {
		var given bool
		if x[v], given = o.Solution[variable.Name]; !given {
			return fmt.Sprintf("the solution lacks %q", variable.Name)
		}
	}
	check, err := m.Check(x)
	switch {
	case err != nil:
		return err.Error()
	case check.MaxViolation > feasibility:
		return fmt.Sprintf("the solution misses %s by %.2g", check.Where, check.MaxViolation)
	case math.Abs(check.Objective-o.Objective) > feasibility*max(1, math.Abs(o.Objective)):
		return fmt.Sprintf("the solution's objective is %.10g, not %.10g", check.Objective, o.Objective)
	}
	return ""
}

// readRecords returns the best packings known, from a file with a title line, by "family:n". It trusts
// each value to its last digit. Without a path there are none.
func readRecords(path string) (map[string]answer, error) {
	records := map[string]answer{}
	if path == "" {
		return records, nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	for k, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		fields := append(strings.Split(line, "\t"), "", "", "")
		value, err := strconv.ParseFloat(fields[2], 64)
		if err != nil {
			return nil, errors.Newf("%s:%d: expected a family, a size and a number, separated by tabs", path, k+2)
		}
		tolerance := 1e-7
		if _, decimals, ok := strings.Cut(fields[2], "."); ok {
			tolerance += math.Pow10(-len(decimals))
		}
		records[fields[0]+":"+fields[1]] = answer{status: "optimal", optimum: value, tolerance: tolerance, proof: fields[3]}
	}
	return records, nil
}
