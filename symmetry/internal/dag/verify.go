package dag

// Verification. A permutation is a symmetry if substituting it leaves the objective as
// it is and turns each row into a row of the model. This is checked in the model's own
// coordinates, with no graph and no centring, so a wide box cannot blur the comparison.

import (
	"context"
	"fmt"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// Verifier tests permutations against one model. It is not safe for concurrent use.
type Verifier struct {
	builder
	model *problems.Model
	// roots holds the nodes of all rows and of the objective.
	roots map[id]bool
	// uses lists where each variable occurs, by increasing row. The objective is the last row.
	uses [][]use
}

// use is the occurrence of a variable in a row.
type use struct {
	row int
	// part is set if the row is long and the variable shares no term of it with another.
	part *part
}

// part is the sum of the terms of one variable, and its node.
type part struct {
	terms problems.Expr
	node  id
}

// longRow is the number of terms from which a row is worth taking apart.
const longRow = 32

// NewVerifier prepares to test permutations of m, disjunctions included. It fails only when ctx ends.
func NewVerifier(ctx context.Context, m *problems.Model) (*Verifier, error) {
	m = m.Algebraic()
	colours := make([]uint64, 2*len(m.Vars))
	for l := range colours {
		colours[l] = uint64(l)
	}
	v := &Verifier{model: m, roots: map[id]bool{}, uses: make([][]use, len(m.Vars))}
	v.builder = builder{store: newStore(colours), domains: Domains(m), strict: true}
	for x, d := range v.domains {
		v.vars = append(v.vars, d.asWritten(problems.Var(x)))
	}
	for row := range len(m.Rows) + 1 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, root := range v.nodesOf(row) {
			v.roots[root] = true
		}
		v.recordUses(row)
	}
	return v, nil
}

func (v *Verifier) nodesOf(row int) []id {
	if row == len(v.model.Rows) {
		return []id{v.objective(v.model.Objective)}
	}
	return v.appendRow(nil, v.model.Rows[row])
}

func (v *Verifier) recordUses(row int) {
	e := v.model.Objective
	if row < len(v.model.Rows) {
		e = v.model.Rows[row].Expr
	}
	var parts map[problems.Var]*part
	if len(e.Linear)+len(e.Quadratic)+len(e.Nonlinear) >= longRow {
		parts = separate(e)
	}
	for _, x := range e.Vars() {
		if p := parts[x]; p != nil {
			p.node = v.partNode(p)
		}
		v.uses[x] = append(v.uses[x], use{row, parts[x]})
	}
}

func (v *Verifier) partNode(p *part) id { return v.sumNode(sumNode, v.sum(p.terms), false) }

// separate returns the terms of each variable that shares none with another variable.
func separate(e problems.Expr) map[problems.Var]*part {
	parts := map[problems.Var]*part{}
	var entangled []problems.Var
	of := func(x problems.Var) *problems.Expr {
		if parts[x] == nil {
			parts[x] = &part{}
		}
		return &parts[x].terms
	}
	for _, t := range e.Linear {
		of(t.Var).Linear = append(of(t.Var).Linear, t)
	}
	for _, t := range e.Quadratic {
		if t.I == t.J {
			of(t.I).Quadratic = append(of(t.I).Quadratic, t)
		} else {
			entangled = append(entangled, t.I, t.J)
		}
	}
	for _, t := range e.Nonlinear {
		if vars := t.Expr().Vars(); len(vars) == 1 {
			of(vars[0]).Nonlinear = append(of(vars[0]).Nonlinear, t)
		} else {
			entangled = append(entangled, vars...)
		}
	}
	for _, x := range entangled {
		delete(parts, x)
	}
	return parts
}

// WithoutConstants takes out of s the cycles of variables that are all fixed at one value, which move nothing.
func (v *Verifier) WithoutConstants(s perm.Sparse) perm.Sparse {
	differs := func(m perm.Move) bool { return v.domains[m.From] != v.domains[m.To.Var()] }
	if slices.ContainsFunc(s, differs) {
		return s
	}
	return slices.DeleteFunc(s, func(m perm.Move) bool { return v.domains[m.From].IsFixed() })
}

// Flaw says why s is no symmetry of the model, or returns "" if it is one. It fails only when ctx ends.
func (v *Verifier) Flaw(ctx context.Context, s perm.Sparse) (string, error) {
	defer func() {
		for _, m := range s {
			v.vars[m.From] = v.domains[m.From].asWritten(m.From)
		}
	}()
	var changed []int
	for _, m := range s {
		d := v.domains[m.From]
		_, reflectable := d.Mirror()
		switch from, to := v.model.Vars[m.From].Name, v.model.Vars[m.To.Var()].Name; {
		case d != v.domains[m.To.Var()]:
			return fmt.Sprintf("%q and %q differ in type or bounds", from, to), nil
		case !d.canMove():
			return fmt.Sprintf("%q has no room to move", from), nil
		case m.To.Reflected() && !reflectable:
			return fmt.Sprintf("the range of %q has no middle in which to reflect it", from), nil
		}
		image := d.asWritten(m.To.Var())
		if m.To.Reflected() {
			image.offset, image.slope = d.mirror(), one.negated()
		}
		v.vars[m.From] = image
		changed = v.appendChanged(changed, m)
	}
	slices.Sort(changed)
	for _, row := range slices.Compact(changed) {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		switch {
		case !slices.ContainsFunc(v.nodesOf(row), func(n id) bool { return !v.roots[n] }):
		case row == len(v.model.Rows):
			return "it changes the objective", nil
		case v.model.Rows[row].Name == "":
			return fmt.Sprintf("the image of row %d is no row of it", row+1), nil
		default:
			return fmt.Sprintf("the image of row %q is no row of it", v.model.Rows[row].Name), nil
		}
	}
	return "", nil
}

// appendChanged appends the rows that a move may change. It passes over a row in which the
// part of the variable turns into the part of its image, so that exchanging two terms of
// a long sum does not cost the length of the sum.
func (v *Verifier) appendChanged(rows []int, m perm.Move) []int {
	others := v.uses[m.To.Var()]
	for _, u := range v.uses[m.From] {
		for len(others) > 0 && others[0].row < u.row {
			others = others[1:]
		}
		separable := u.part != nil && len(others) > 0 && others[0].row == u.row && others[0].part != nil
		if !separable || v.partNode(u.part) != others[0].part.node {
			rows = append(rows, u.row)
		}
	}
	return rows
}
