package mps

import (
	"math"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// Every quadratic section gives a symmetric matrix Q, and adds x'Qx / 2 to its row;
// QCMATRIX alone adds x'Qx. QMATRIX and QCMATRIX list both triangles. QUADOBJ and QSECTION
// should list one, but Pyomo lists both, so there either is taken. A listing that is
// neither has no agreed meaning and is refused.

type matrix struct {
	row     *row
	entries []entry
	index   map[[2]problems.Var]int
}

// entry is the pair of Q[i][j] and Q[j][i], for i <= j.
type entry struct {
	i, j         problems.Var
	upper, lower float64
	at           int
}

func (p *parser) openMatrix(rowName string) error {
	target := p.objective
	if rowName != "" && p.section != "QUADOBJ" && p.section != "QMATRIX" {
		var err error
		if target, err = p.row(rowName); err != nil {
			return err
		}
	}
	switch {
	case p.objective == nil:
		return errors.Newf("%s comes before COLUMNS", p.section)
	case p.section == "QCMATRIX" && target == p.objective:
		return errors.New("QCMATRIX needs the name of a constraint")
	case target.hasMatrix:
		return errors.Newf("a second quadratic section for the row %s", source.Quote(target.name))
	}
	target.hasMatrix = true
	p.matrix, p.entry = &matrix{row: target, index: map[[2]problems.Var]int{}}, p.product
	return nil
}

func (p *parser) product(fields []string) error {
	if len(fields) < 3 || len(fields)%2 == 0 {
		return fieldCount(fields, "two columns and a value")
	}
	i, err := p.column(fields[0])
	if err != nil {
		return err
	}
	for fields = fields[1:]; len(fields) > 0; fields = fields[2:] {
		j, err := p.column(fields[0])
		if err != nil {
			return err
		}
		value, err := source.Number(fields[1])
		if err != nil {
			return err
		}
		p.matrix.add(i, j, value, p.At)
	}
	return nil
}

// add sums repeated entries, as SCIP means them.
func (m *matrix) add(i, j problems.Var, value float64, at int) {
	key := [2]problems.Var{min(i, j), max(i, j)}
	k, known := m.index[key]
	if !known {
		k = len(m.entries)
		m.index[key], m.entries = k, append(m.entries, entry{i: key[0], j: key[1]})
	}
	e := &m.entries[k]
	if e.at = at; i <= j {
		e.upper += value
	} else {
		e.lower += value
	}
}

// closeMatrix ends the quadratic section, if one is open.
func (p *parser) closeMatrix() error {
	m := p.matrix
	if p.matrix = nil; m == nil {
		return nil
	}
	mirrored := p.section == "QMATRIX" || p.section == "QCMATRIX"
	for _, e := range m.entries {
		mirrored = mirrored || e.upper != 0 && e.lower != 0
	}
	factor := 0.5
	if p.section == "QCMATRIX" {
		factor = 1
	}
	for _, e := range m.entries {
		coef := factor * (e.upper + e.lower)
		switch {
		case e.i == e.j:
		case !mirrored:
			coef *= 2
		case math.Abs(e.upper-e.lower) > 1e-9*math.Abs(e.upper):
			return p.asymmetric(e)
		}
		m.row.expr.Quadratic = append(m.row.expr.Quadratic, problems.QuadraticTerm{Coef: coef, I: e.i, J: e.j})
	}
	return nil
}

func (p *parser) asymmetric(e entry) error {
	x, y := source.Quote(p.model.Vars[e.i].Name), source.Quote(p.model.Vars[e.j].Name)
	return errors.WithHint(
		p.Errorf(e.at, "%s is not symmetric: it gives %v for %s %s and %v for %s %s", p.section, e.upper, x, y, e.lower, y, x),
		"list both triangles under QMATRIX and QCMATRIX, and one under QUADOBJ and QSECTION")
}
