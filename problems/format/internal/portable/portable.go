// Package portable brings a model to what LP and MPS files can hold in a way that other
// programs read alike: quadratic rows, unique plain names, and no range that is lost.
package portable

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// Rules are the restrictions of one format.
type Rules struct {
	// Name returns its argument if that is a legal name, and otherwise one like it.
	// It must stay legal when "_2" is appended.
	Name func(string) string
	// Range reports whether one row can have these two different, finite sides.
	Range func(lower, upper float64) bool
}

// Model is a model that obeys the rules.
type Model struct {
	problems.Model
	ObjectiveName string
	// Semi holds the names of the variables that may be 0 as well as within their bounds. It replaces Semis.
	Semi map[string]bool
	// Notes are comment lines, in ASCII: the model's name and each renamed variable.
	Notes []string
	// products counts the terms that multiplying out has made.
	products int
}

// Prepare returns a copy of m that obeys the rules, with the same variables in the same order.
func Prepare(m *problems.Model, rules Rules) (*Model, error) {
	if err := check(m); err != nil {
		return nil, err
	}
	out := &Model{Model: problems.Model{Name: rules.Name(m.Name), Vars: slices.Clone(m.Vars), Sense: m.Sense}, ObjectiveName: "obj"}
	var err error
	if out.Objective, err = out.multipliedOut(m.Objective); err != nil {
		return nil, errors.Wrap(err, "objective")
	}
	out.Notes = []string{"Written by Kepler from " + strconv.QuoteToASCII(m.Name)}
	names := make([]*string, len(m.Vars))
	for k := range names {
		names[k] = &out.Vars[k].Name
	}
	makeUnique(names, rules.Name)
	for k, v := range m.Vars {
		if name := out.Vars[k].Name; name != v.Name {
			out.Notes = append(out.Notes, strconv.QuoteToASCII(v.Name)+" is now "+strconv.QuoteToASCII(name))
		}
	}
	for k, row := range m.Rows {
		if row.Name == "" {
			row.Name = "c" + strconv.Itoa(k+1)
		}
		if err := out.addRow(row, rules); err != nil {
			return nil, err
		}
	}
	if err := out.addDisjunctions(m, rules); err != nil {
		return nil, err
	}
	out.nameRows(rules)
	return out, nil
}

func (m *Model) addDisjunctions(from *problems.Model, rules Rules) error {
	m.Sets, m.Semi = slices.Clone(from.Sets), map[string]bool{}
	for k, s := range m.Sets {
		m.Sets[k].Name = cmp.Or(s.Name, "set"+strconv.Itoa(k+1))
	}
	rules.Range = func(_, _ float64) bool { return false } // CPLEX allows an indicator no range.
	for k, i := range from.Indicators {
		first := len(m.Rows)
		i.Name = cmp.Or(i.Name, "if"+strconv.Itoa(k+1))
		if err := m.addRow(i.Row, rules); err != nil {
			return err
		}
		for _, i.Row = range m.Rows[first:] {
			m.Indicators = append(m.Indicators, i)
		}
		m.Rows = m.Rows[:first]
	}
	for _, s := range from.Semis {
		v := &m.Vars[s.Var]
		mayBeZero := v.Lower <= 0 && v.Upper >= 0
		v.Lower, v.Upper = max(v.Lower, s.Lower), min(v.Upper, s.Upper)
		m.Semi[v.Name] = mayBeZero && (v.Lower > 0 || v.Upper < 0)
		if mayBeZero && v.Lower > v.Upper {
			v.Lower, v.Upper, m.Semi[v.Name] = 0, 0, false
		}
	}
	return nil
}

func (m *Model) addRow(row problems.Row, rules Rules) error {
	e, err := m.multipliedOut(row.Expr)
	lower, upper := row.Lower-e.Constant, row.Upper-e.Constant
	e.Constant = 0
	if lower == upper || math.IsInf(lower, 0) || math.IsInf(upper, 0) || rules.Range(lower, upper) {
		m.Between(row.Name, lower, e, upper)
	} else {
		m.Between(row.Name+"_lower", lower, e, math.Inf(1))
		m.Between(row.Name+"_upper", math.Inf(-1), e, upper)
	}
	return errors.Wrapf(errors.CombineErrors(err, sides(lower, upper)), "row %s", source.Quote(row.Name))
}

func (m *Model) nameRows(rules Rules) {
	var places []*string
	for k := range m.Rows {
		places = append(places, &m.Rows[k].Name)
	}
	for k := range m.Indicators {
		places = append(places, &m.Indicators[k].Name)
	}
	for k := range m.Sets {
		places = append(places, &m.Sets[k].Name)
	}
	makeUnique(append(places, &m.ObjectiveName), rules.Name)
}

func check(m *problems.Model) error {
	if err := m.Validate(); err != nil {
		return err
	}
	for _, v := range m.Vars {
		if err := sides(v.Lower, v.Upper); err != nil {
			return errors.Wrapf(err, "variable %s", source.Quote(v.Name))
		}
	}
	return nil
}

// multipliedOut returns e as a quadratic. It expands the products of linear expressions that were
// kept whole for their length, or for their large constants, as in (x - 1e6)^2: the formats have no brackets.
func (m *Model) multipliedOut(e problems.Expr) (problems.Expr, error) {
	parts := []problems.Expr{{Constant: e.Constant, Linear: e.Linear, Quadratic: e.Quadratic}}
	for _, t := range e.Nonlinear {
		a, b := t.Args[0], t.Args[len(t.Args)-1]
		switch {
		case t.Op == problems.OpPow && t.Exponent != 2:
			return e, errors.Newf(onlyQuadratic+"a power with the exponent %v", t.Exponent)
		case t.Op != problems.OpMul && t.Op != problems.OpPow:
			return e, errors.Newf(onlyQuadratic+"the function %v", t.Op)
		case !a.IsLinear() || !b.IsLinear():
			return e, errors.New(onlyQuadratic + "a product with a nonlinear factor")
		}
		if m.products += len(a.Linear) * len(b.Linear); m.products > source.MaxItems {
			return e, errors.WithHint(errors.Newf("multiplying out a product of %d by %d terms passes the limit of %d products",
				len(a.Linear), len(b.Linear), source.MaxItems), "give each long sum a variable and an equation of its own")
		}
		part := problems.Sum(problems.Expr{Linear: a.Linear}.Scale(b.Constant), b.Scale(a.Constant))
		for _, u := range a.Linear {
			for _, v := range b.Linear {
				part.Quadratic = append(part.Quadratic, problems.QuadraticTerm{Coef: u.Coef * v.Coef, I: u.Var, J: v.Var})
			}
		}
		parts = append(parts, part.Scale(t.Coef))
	}
	e = problems.Sum(parts...).Normal()
	for _, t := range e.Quadratic {
		if math.IsInf(2*t.Coef, 0) {
			return e, errors.Newf("the coefficient %v is too large: the formats store twice its value", t.Coef)
		}
	}
	return e, nil
}

const onlyQuadratic = "LP and MPS files hold only linear and quadratic terms, not "

func sides(lower, upper float64) error {
	for _, side := range [...]float64{lower, upper} {
		if source.AsBound(side) != side {
			return errors.Newf("the bound %v would be read back as infinite", side)
		}
	}
	return nil
}

// makeUnique makes names legal and distinct. Those that are so already do not change.
func makeUnique(names []*string, legal func(string) string) {
	var others []*string
	copies := make(map[string]int, len(names))
	for _, name := range names {
		if copies[*name] == 0 && legal(*name) == *name {
			copies[*name] = 1
		} else {
			others = append(others, name)
		}
	}
	for _, name := range others {
		base := legal(*name)
		for *name = base; copies[*name] > 0; {
			copies[base]++
			*name = base + "_" + strconv.Itoa(copies[base])
		}
		copies[*name] = 1
	}
}

// Restrict replaces each character that allowed refuses, or that reading would change,
// by an underscore, and cuts the name to a length that all programs accept.
func Restrict(name string, allowed func(rune) bool) string {
	const longest = 240
	name = strings.Map(func(r rune) rune {
		if !allowed(r) {
			return '_'
		}
		return r
	}, source.Clean(name))
	if len(name) > longest {
		name = strings.ToValidUTF8(name[:longest], "")
	}
	return cmp.Or(name, "_")
}

// Number returns the shortest text that is read back as exactly x.
func Number(x float64) string {
	if x == 0 {
		return "0" // Not "-0".
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
