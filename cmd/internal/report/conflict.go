package report

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// Conflict says by name why a model is infeasible. It is also the form that JSON has.
type Conflict struct {
	Rows         []string `json:"rows"`
	Bounds       []Bound  `json:"bounds"`
	Disjunctions []string `json:"disjunctions,omitempty"`
	Irreducible  bool     `json:"irreducible"`
	// LeastViolation is nil if no point was found at all. Where is the place of that violation.
	LeastViolation *float64 `json:"least_violation"`
	Where          string   `json:"where,omitempty"`
}

// Bound is one bound of a variable.
type Bound struct {
	Variable string  `json:"variable"`
	Side     string  `json:"side"`
	Value    float64 `json:"value"`
}

// NameConflict returns nil for a result without a conflict.
func NameConflict(m *problems.Model, r *solver.Result) *Conflict {
	if r.Conflict == nil {
		return nil
	}
	c := &Conflict{Rows: []string{}, Bounds: []Bound{}, Irreducible: r.Conflict.Irreducible}
	for _, k := range r.Conflict.Rows {
		c.Rows = append(c.Rows, cmp.Or(m.Rows[k].Name, "row "+strconv.Itoa(k+1)))
	}
	for _, k := range r.Conflict.Sets {
		c.Disjunctions = append(c.Disjunctions, "set "+cmp.Or(m.Sets[k].Name, strconv.Itoa(k+1)))
	}
	for _, k := range r.Conflict.Indicators {
		c.Disjunctions = append(c.Disjunctions, "indicator "+cmp.Or(m.Indicators[k].Name, strconv.Itoa(k+1)))
	}
	for _, k := range r.Conflict.Semis {
		c.Disjunctions = append(c.Disjunctions, "semi-continuous "+m.Vars[m.Semis[k].Var].Name)
	}
	for _, v := range r.Conflict.Lower {
		c.Bounds = append(c.Bounds, Bound{m.Vars[v].Name, "lower", m.Vars[v].Lower})
	}
	for _, v := range r.Conflict.Upper {
		c.Bounds = append(c.Bounds, Bound{m.Vars[v].Name, "upper", m.Vars[v].Upper})
	}
	rows := *m
	rows.Objective = problems.Expr{} // It may have no value at that point.
	if check, err := rows.Check(r.Conflict.Nearest); err == nil && r.Conflict.Nearest != nil && !math.IsInf(check.MaxViolation, 1) {
		c.LeastViolation, c.Where = &check.MaxViolation, check.Where
	}
	return c
}

func (c *Conflict) addTo(facts *table.Table) {
	if c == nil {
		return
	}
	var bounds []string
	for _, b := range c.Bounds {
		bounds = append(bounds, fmt.Sprintf("%s %s %v", b.Variable, map[string]string{"lower": ">=", "upper": "<="}[b.Side], b.Value))
	}
	quality := "irreducible: without any one of them the rest can be met"
	if !c.Irreducible {
		quality = "perhaps not all of them are needed (see --explain-time)"
	}
	facts.Add("conflicting rows", abridge(c.Rows))
	facts.Add("conflicting bounds", abridge(bounds))
	facts.Add("together with", abridge(c.Disjunctions))
	facts.Add("conflict", quality)
	if c.LeastViolation != nil {
		facts.Add("least violation", fmt.Sprintf("%.4g found, in %s", *c.LeastViolation, c.Where))
	}
}

func abridge(names []string) string {
	const most = 20
	if len(names) > most {
		return fmt.Sprintf("%s and %d more (--json has all)", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
