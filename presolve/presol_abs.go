package presolve

// Since |a| is the greater of a and -a, a row that limits it from above says just what the two rows
// with a and with -a in its place do. Files write max and min with absolute values too.
//
// In general that is done for a few linear rows. In a packing it is also done for nonlinear ones, such as
// max(0, overlap) = 0, and for an objective such as the least of all distances.

import (
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/kepler-minlp/kepler/problems"
)

// maxPieces is the most rows that one row is turned into, unless it is a long maximum in a packing.
const maxPieces = 8

func isAbs(t problems.NonlinearTerm) bool { return t.Op == problems.OpAbs }

func (r *Reducer) splitAbsoluteValues() (changed bool) {
	isPacking := sync.OnceValue(r.hasDistances)
	piecesOf := func(e problems.Expr) []problems.Expr {
		switch {
		case !slices.ContainsFunc(e.Nonlinear, isAbs):
		case isPacking():
			return r.pieces(withLikeTermsAdded(e), max(maxPieces, 2*len(e.Nonlinear)))
		case len(e.Nonlinear) <= 2*maxPieces && len(e.Quadratic) == 0 && !mentions(e, func(t problems.NonlinearTerm) bool { return !isAbs(t) }):
			if pieces := r.pieces(withLikeTermsAdded(e), maxPieces); !slices.ContainsFunc(pieces, func(p problems.Expr) bool { return !p.IsLinear() }) {
				return pieces
			}
		}
		return nil
	}
	for k, row := range slices.Clone(r.Rows) {
		for _, direction := range [...]float64{1, -1} {
			limits := sides(row).Scale(direction)
			if len(row.Expr.Nonlinear) == 0 || !isFinite(limits.Hi) {
				continue
			}
			pieces := piecesOf(row.Expr.Scale(direction))
			keepsAbove := func(piece problems.Expr) bool { return piece.IsConstant() && piece.Constant >= limits.Lo }
			if pieces == nil || isFinite(limits.Lo) && !slices.ContainsFunc(pieces, keepsAbove) {
				continue
			}
			r.Rows[k], changed = newRow(row.Name, pieces[0], atMost(limits.Hi)), true
			for _, piece := range pieces[1:] {
				r.addRow(row.Name, piece, atMost(limits.Hi))
			}
			break
		}
	}
	if slices.ContainsFunc(r.Objective.Nonlinear, isAbs) && isPacking() {
		if pieces := piecesOf(r.Objective); len(pieces) > 2 {
			r.boundObjective(pieces)
			return true
		}
	}
	return changed
}

// boundObjective replaces the greatest of some pieces by a variable that is above them all. For the least of
// some distances, which comes negated, the variable is that distance.
func (r *Reducer) boundObjective(pieces []problems.Expr) {
	values := point(math.Inf(-1))
	for _, piece := range pieces {
		own := r.Activity(piece)
		values.Lo, values.Hi = max(values.Lo, own.Lo), max(values.Hi, own.Hi)
	}
	direction, name := 1.0, "objective"
	if values.Hi <= 0 {
		direction = -1
	}
	for slices.ContainsFunc(r.Vars, func(v problems.Variable) bool { return v.Name == name }) {
		name += "_"
	}
	values = values.Scale(direction)
	level := r.Introduce(problems.Variable{Name: name, Lower: values.Lo + 0, Upper: values.Hi}, r.Objective.Scale(direction))
	r.Objective = level.Scale(direction)
	for _, piece := range pieces {
		r.addRow(name, piece.Minus(r.Objective), atMost(0))
	}
}

// pieces returns up to so many expressions without absolute values of which e is the greatest, or nil.
// A function that cancels in one piece is doubled in another, which keeps its domain.
func (r *Reducer) pieces(e problems.Expr, most int) []problems.Expr {
	if most < 1 || r.ctx.Err() != nil {
		return nil
	}
	// The outermost goes first, as it may cancel others.
	k, deepest := -1, 0
	for i, t := range e.Nonlinear {
		if depth := absDepth(t); t.Coef > 0 && depth > deepest {
			k, deepest = i, depth
		}
	}
	switch {
	case !slices.ContainsFunc(e.Nonlinear, isAbs):
		return []problems.Expr{e}
	case k < 0:
		return nil
	}
	t := e.Nonlinear[k]
	e.Nonlinear = slices.Delete(slices.Clone(e.Nonlinear), k, k+1)
	rising := r.pieces(plusLikeTerms(e, t.Coef, t.Args[0]), most-1)
	if rising == nil {
		return nil
	}
	if falling := r.pieces(plusLikeTerms(e, -t.Coef, t.Args[0]), most-len(rising)); falling != nil {
		return append(rising, falling...)
	}
	return nil
}

// plusLikeTerms returns e + factor * a, without the terms that cancel.
func plusLikeTerms(e problems.Expr, factor float64, a problems.Expr) problems.Expr {
	terms := slices.Clone(e.Nonlinear)
	for _, t := range a.Nonlinear {
		k := slices.IndexFunc(terms, func(u problems.NonlinearTerm) bool { return isLike(t, u) })
		if t.Coef *= factor; k < 0 {
			terms = append(terms, t)
		} else if terms[k].Coef += t.Coef; terms[k].Coef == 0 && (t.Coef != 0 || t.Expr().IsTotal()) {
			terms = slices.Delete(terms, k, k+1)
		}
	}
	total := newSum(sureDigits)
	e.Nonlinear, a.Nonlinear = nil, nil
	total.add(decimal{nearest: 1}, e)
	total.add(total.number(factor), a)
	e = total.expr()
	e.Nonlinear = terms
	return e
}

// withLikeTermsAdded adds up the equal functions of e, unless that would lose the domain of one.
func withLikeTermsAdded(e problems.Expr) problems.Expr {
	added := plusLikeTerms(problems.Expr{}, 1, e)
	lost := func(t problems.NonlinearTerm) bool {
		return !slices.ContainsFunc(added.Nonlinear, func(u problems.NonlinearTerm) bool { return isLike(t, u) }) && !t.Expr().IsTotal()
	}
	if slices.ContainsFunc(e.Nonlinear, lost) {
		return e
	}
	return added
}

func isLike(t, u problems.NonlinearTerm) bool {
	return t.Op == u.Op && t.Exponent == u.Exponent && slices.EqualFunc(t.Args, u.Args, sameExpr)
}

// absDepth counts the absolute values that are nested in a term.
func absDepth(t problems.NonlinearTerm) (depth int) {
	if !isAbs(t) {
		return 0
	}
	for _, inner := range t.Args[0].Nonlinear {
		depth = max(depth, absDepth(inner))
	}
	return depth + 1
}

// sameExpr compares expressions in normal form.
func sameExpr(a, b problems.Expr) bool { return reflect.DeepEqual(a, b) }
