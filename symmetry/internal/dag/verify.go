package dag

// Verification. A permutation is a symmetry if substituting it leaves the objective as
// it is and turns each row into a row of the model. This is checked in the model's own
// coordinates, with no graph and no centring, so a wide box cannot blur the comparison.

import (
	"context"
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

// use is the part that a variable plays in a row.
type use struct {
	row            int
	linear, square float64
	// entangled is set if it also occurs in some other kind of term, or in one twice.
	entangled bool
}

// NewVerifier prepares to test permutations of m. It fails only when ctx ends.
func NewVerifier(ctx context.Context, m *problems.Model) (*Verifier, error) {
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
	at := func(x problems.Var) *use {
		if n := len(v.uses[x]); n == 0 || v.uses[x][n-1].row != row {
			v.uses[x] = append(v.uses[x], use{row: row})
		}
		return &v.uses[x][len(v.uses[x])-1]
	}
	for _, t := range e.Linear {
		u := at(t.Var)
		u.linear, u.entangled = t.Coef, u.entangled || u.linear != 0
	}
	for _, t := range e.Quadratic {
		u := at(t.I)
		u.square, u.entangled = t.Coef, u.entangled || u.square != 0 || t.I != t.J
		at(t.J).entangled = u.entangled
	}
	for _, x := range (problems.Expr{Nonlinear: e.Nonlinear}).Vars() {
		at(x).entangled = true
	}
}

// Verify reports whether s is a symmetry of the model. It fails only when ctx ends.
func (v *Verifier) Verify(ctx context.Context, s perm.Sparse) (bool, error) {
	defer func() {
		for _, m := range s {
			v.vars[m.From] = v.domains[m.From].asWritten(m.From)
		}
	}()
	var changed []int
	for _, m := range s {
		d := v.domains[m.From]
		_, reflectable := d.Mirror()
		if d != v.domains[m.To.Var()] || !d.canMove() || m.To.Reflected() && !reflectable {
			return false, nil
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
			return false, err
		}
		if slices.ContainsFunc(v.nodesOf(row), func(n id) bool { return !v.roots[n] }) {
			return false, nil
		}
	}
	return true, nil
}

// appendChanged appends the rows that a move may change. It passes over a row in which
// the variable and its image play the very same simple part, so that exchanging two terms
// of a long sum does not cost the length of the sum.
func (v *Verifier) appendChanged(rows []int, m perm.Move) []int {
	others := v.uses[m.To.Var()]
	for _, u := range v.uses[m.From] {
		for len(others) > 0 && others[0].row < u.row {
			others = others[1:]
		}
		same := len(others) > 0 && others[0] == u && !u.entangled
		if same && m.To.Reflected() {
			// a x^2 + b x is its own mirror image if b = -a * mirror.
			same = given(u.square).times(v.domains[m.From].mirror()).plus(given(u.linear)).isZero()
		}
		if !same {
			rows = append(rows, u.row)
		}
	}
	return rows
}
