package mps

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

var setTypes = map[string]int{"S1": 1, "S2": 2}

// setLine reads a line of SOS or SETS: "S2 name", which starts a set, or "column weight". Writers
// put the word SOS before the name, a priority after it, the set's name before a column, or a
// colon before the weight.
func (p *parser) setLine(fields []string) error {
	_, isColumn := p.columnNamed[fields[0]]
	_, notWeight := source.Number(fields[len(fields)-1])
	if kind := setTypes[strings.ToUpper(fields[0])]; kind != 0 && !p.continuesSet(fields) && (!isColumn || len(fields) != 2 || notWeight != nil) {
		if fields = fields[1:]; len(fields) > 1 && strings.EqualFold(fields[0], "SOS") {
			fields = fields[1:]
		}
		p.orderedSets = append(p.orderedSets, &source.Set{Type: kind, Name: strings.Join(fields[:min(1, len(fields))], "")})
		return nil
	}
	if p.continuesSet(fields) {
		fields = fields[1:]
	}
	if k := strings.LastIndexByte(fields[len(fields)-1], ':'); k > 0 && !isColumn {
		last := fields[len(fields)-1]
		fields = []string{last[:k], last[k+1:]}
	}
	switch {
	case len(p.orderedSets) == 0:
		return errors.Newf("expected S1 or S2, found %s", source.Quote(fields[0]))
	case len(fields) != 2:
		return fieldCount(fields, "a column and its weight")
	}
	v, err := p.column(fields[0])
	if err != nil {
		return err
	}
	weight, err := source.Number(fields[1])
	s := p.orderedSets[len(p.orderedSets)-1]
	s.Members = append(s.Members, source.Member{Var: v, Weight: weight})
	return err
}

// continuesSet reports whether a line is the name of the current set, a column and a weight.
func (p *parser) continuesSet(fields []string) bool {
	if len(fields) != 3 || len(p.orderedSets) == 0 {
		return false
	}
	_, isColumn := p.columnNamed[fields[1]]
	return isColumn && fields[0] == p.orderedSets[len(p.orderedSets)-1].Name
}

// setMarker starts the set of the columns up to 'SOSEND', in their order.
func (p *parser) setMarker(fields []string) error {
	kind := setTypes[strings.ToUpper(fields[0])]
	if kind == 0 || len(fields) != 4 {
		return errors.New("expected S1 or S2 and a name before 'MARKER' 'SOSORG'")
	}
	p.markedSet = &source.Set{Type: kind, Name: strings.Clone(fields[1])}
	p.orderedSets = append(p.orderedSets, p.markedSet)
	return nil
}

// indicator reads a line of INDICATORS.
func (p *parser) indicator(fields []string) error {
	if len(fields) != 4 || !strings.EqualFold(fields[0], "IF") {
		return fieldCount(fields, "IF, a row, a column and 0 or 1")
	}
	r, err := p.row(fields[1])
	if err != nil {
		return err
	}
	v, err := p.column(fields[2])
	if err != nil {
		return err
	}
	switch value, err := source.Number(fields[3]); {
	case err != nil || value != 0 && value != 1:
		return errors.Newf("expected 0 or 1, found %s", source.Quote(fields[3]))
	case r.kind == 'N' || r.condition != nil:
		return errors.Newf("the row %s is of type N or has an indicator already", source.Quote(r.name))
	default:
		r.condition = &problems.Indicator{If: v, Negated: value == 0}
	}
	return nil
}

func (w *writer) disjunctions() {
	w.heading = "SOS"
	typeIsColumn := slices.ContainsFunc(w.model.Vars, func(v problems.Variable) bool { return setTypes[v.Name] != 0 })
	for _, s := range w.model.Sets {
		fields := []string{s.Name}
		if _, notWeight := source.Number(s.Name); typeIsColumn && notWeight == nil {
			fields = []string{"SOS", s.Name, "1"} // with a priority, since "S1 2" would be a column and its weight
		}
		w.line("S"+strconv.Itoa(s.Type), fields...)
		for k, v := range s.Vars {
			w.line("", w.model.Vars[v].Name, strconv.Itoa(k+1))
		}
	}
	w.matrices()
	w.heading = "INDICATORS"
	for _, i := range w.model.Indicators {
		value := "1"
		if i.Negated {
			value = "0"
		}
		w.line("IF", i.Name, w.model.Vars[i.If].Name, value)
	}
}

// allRows returns the rows of m, and then those of its indicators.
func allRows(m *problems.Model) []problems.Row {
	rows := slices.Clone(m.Rows)
	for _, i := range m.Indicators {
		rows = append(rows, i.Row)
	}
	return rows
}
