package presolve

// Since |a| is the greater of a and -a, a row that limits it from above says just what the two rows
// with a and with -a in its place do. Files write max and min with absolute values too.

import (
	"reflect"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
)

// maxPieces is the most linear rows that one row is turned into.
const maxPieces = 8

func (r *Reducer) splitAbsoluteValues() (changed bool) {
	for k, row := range slices.Clone(r.Rows) {
		if len(row.Expr.Nonlinear) == 0 || len(row.Expr.Quadratic) > 0 {
			continue
		}
		if limited := oneSided(row); len(limited) == 1 {
			e, limit := limited[0], atMost(0-limited[0].Constant)
			e.Constant = 0 // The side cancels later, in decimals.
			for i, piece := range linearPieces(e, maxPieces) {
				if changed = true; i == 0 {
					r.Rows[k] = newRow(row.Name, piece, limit)
				} else {
					r.Rows = append(r.Rows, newRow(row.Name, piece, limit))
				}
			}
		}
	}
	return changed
}

// linearPieces returns up to so many linear expressions of which e is the greatest, or nil.
func linearPieces(e problems.Expr, most int) []problems.Expr {
	other := func(t problems.NonlinearTerm) bool { return t.Op != problems.OpAbs }
	if most < 1 || len(e.Nonlinear) > 2*maxPieces || len(e.Quadratic) > 0 || slices.ContainsFunc(e.Nonlinear, other) {
		return nil
	}
	if e = withLikeTermsAdded(e); e.IsLinear() {
		return []problems.Expr{e}
	}
	// The outermost goes first, as it may cancel others.
	k := max(0, slices.IndexFunc(e.Nonlinear, func(t problems.NonlinearTerm) bool { return t.Coef > 0 && !t.Args[0].IsLinear() }))
	t := e.Nonlinear[k]
	if t.Coef < 0 {
		return nil
	}
	e.Nonlinear = slices.Delete(slices.Clone(e.Nonlinear), k, k+1)
	rising := linearPieces(e.Plus(t.Args[0].Scale(t.Coef)), most-1)
	if rising == nil {
		return nil
	}
	if falling := linearPieces(e.Minus(t.Args[0].Scale(t.Coef)), most-len(rising)); falling != nil {
		return append(rising, falling...)
	}
	return nil
}

// withLikeTermsAdded adds up the equal functions of e, and drops those that cancel and have no domain to keep.
func withLikeTermsAdded(e problems.Expr) problems.Expr {
	var terms []problems.NonlinearTerm
	for _, t := range e.Nonlinear {
		k := slices.IndexFunc(terms, func(u problems.NonlinearTerm) bool {
			return t.Op == u.Op && t.Exponent == u.Exponent && slices.EqualFunc(t.Args, u.Args, sameExpr)
		})
		if k >= 0 {
			terms[k].Coef += t.Coef
		} else {
			terms = append(terms, t)
		}
	}
	e.Nonlinear = slices.DeleteFunc(terms, func(t problems.NonlinearTerm) bool {
		return t.Coef == 0 && t.Expr().IsTotal()
	})
	return e.Normal()
}

// sameExpr compares expressions in normal form.
func sameExpr(a, b problems.Expr) bool { return reflect.DeepEqual(a, b) }
