package dag

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
	"github.com/kepler-minlp/kepler/relax/internal/curve"
)

// A quadratic falls into pieces that share no variable, and each piece can be written in
// several ways. Term by term, it gets McCormick's envelopes, which are exact at the corners
// of a box. As a sum of squares, it gets sharp ranges, and tangents if it is convex. A piece
// with more than one useful form becomes a node, whose range is the intersection of theirs.

const (
	// factorBudget limits the operations that one model may spend on further forms, and
	// termCost is the price of a term of such a form.
	factorBudget = 1 << 27
	termCost     = 1000
	// maxSmallPiece is the most variables for which a second form is cheap enough to keep
	// even if it promises little.
	maxSmallPiece = 8
)

// piece is a connected part of a quadratic, with the linear terms of its variables.
type piece struct {
	vars      []problems.Var // sorted
	quadratic []problems.QuadraticTerm
	linear    []problems.LinearTerm
}

// connectedPieces splits the quadratic part of e, and returns the linear terms left over.
func connectedPieces(e problems.Expr) ([]piece, []problems.LinearTerm) {
	if len(e.Quadratic) == 0 {
		return nil, e.Linear
	}
	neighbours := map[problems.Var][]problems.Var{}
	for _, t := range e.Quadratic {
		neighbours[t.I], neighbours[t.J] = append(neighbours[t.I], t.J), append(neighbours[t.J], t.I)
	}
	var pieces []piece
	home := map[problems.Var]int{}
	for _, t := range e.Quadratic {
		if _, seen := home[t.I]; !seen {
			home[t.I] = len(pieces)
			vars := []problems.Var{t.I}
			for k := 0; k < len(vars); k++ {
				for _, v := range neighbours[vars[k]] {
					if _, seen := home[v]; !seen {
						home[v], vars = len(pieces), append(vars, v)
					}
				}
			}
			slices.Sort(vars)
			pieces = append(pieces, piece{vars: vars})
		}
		pieces[home[t.I]].quadratic = append(pieces[home[t.I]].quadratic, t)
	}
	var rest []problems.LinearTerm
	for _, t := range e.Linear {
		if k, ok := home[t.Var]; ok {
			pieces[k].linear = append(pieces[k].linear, t)
		} else {
			rest = append(rest, t)
		}
	}
	return pieces, rest
}

// addPiece adds p to t, in the forms that suit it.
func (b *builder) addPiece(t *twin, p piece, push Sides) {
	forms, relaxed := b.pieceForms(p, push)
	if len(forms) == 1 {
		t.tight.addForm(forms[0])
		t.relaxed.addForm(forms[0])
		return
	}
	node := b.sum(forms, relaxed)
	t.tight.add(1, node)
	if len(relaxed) == 1 {
		t.relaxed.addForm(relaxed[0])
	} else {
		t.relaxed.add(1, node)
	}
}

// pieceForms returns the forms of p for propagation, and those among them for linear programs.
func (b *builder) pieceForms(p piece, push Sides) (forms, relaxed []Form) {
	plain, ok := b.findSquares(p, false)
	small := len(p.vars) <= maxSmallPiece
	if !ok || plain.tangents == 0 && !small {
		forms = []Form{b.termByTerm(p)}
		return forms, forms
	}
	// Tangents to the squares help the linear program only if it pushes against them.
	tangents := len(p.vars) > 1 && plain.tangents&push != 0
	convex := tangents && push != BothSides && !slices.ContainsFunc(p.vars, b.isBinaryVar)
	if !convex {
		relaxed = append(relaxed, b.termByTerm(p))
	}
	if tangents {
		relaxed = append(relaxed, b.squaresForm(p, plain))
	}
	forms = slices.Clone(relaxed)
	if convex && small {
		forms = append(forms, b.termByTerm(p))
	}
	if len(p.linear) > 0 {
		if completed, ok := b.findSquares(p, true); ok {
			forms = append(forms, b.squaresForm(p, completed))
		}
	} else if !tangents && len(p.vars) > 1 {
		forms = append(forms, b.squaresForm(p, plain))
	}
	return forms, relaxed
}

func (b *builder) isBinaryVar(v problems.Var) bool { return b.IsBinary(ID(v)) }

func (b *builder) termByTerm(p piece) Form {
	var f Form
	for _, t := range p.linear {
		f.add(t.Coef, ID(t.Var))
	}
	for _, t := range p.quadratic {
		f.add(t.Coef, b.product(ID(t.I), ID(t.J)))
	}
	f.normal()
	return f
}

// findSquares writes p as signed squares, which take in its linear terms if complete is set.
func (b *builder) findSquares(p piece, complete bool) (squares, bool) {
	n := len(p.vars)
	hasSquare := slices.ContainsFunc(p.quadratic, func(t problems.QuadraticTerm) bool { return t.I == t.J })
	if !hasSquare || n > 1<<10 || n == 1 && b.isBinaryVar(p.vars[0]) || !b.affords(n*n*n+4*termCost) {
		return squares{}, false
	}
	q := p.matrix(complete)
	s, ok := decompose(q, 0)
	unbounded := slices.ContainsFunc(p.vars, func(v problems.Var) bool { return b.isUnbounded(ID(v)) })
	if ok && unbounded && !s.exact && s.tangents != 0 && len(s.weights) == n {
		// Noise of unknown sign on an unbounded variable would spoil every bound.
		if shifted, ok := decompose(q, definiteShift); ok && shifted.tangents == s.tangents {
			s = shifted
		}
	}
	s.complete = complete
	return s, ok
}

// squaresForm returns the form of p that s describes.
func (b *builder) squaresForm(p piece, s squares) Form {
	n := len(p.vars)
	f := Form{Constant: s.noise[n]}
	for k, weight := range s.weights {
		base := Form{Constant: interval.Point(s.bases[k][n])}
		for i, v := range p.vars {
			base.add(s.bases[k][i], ID(v))
		}
		base.normal()
		only, isVariable := base.single()
		if !isVariable {
			only.Node = b.sumOf(twin{base, base})
		}
		f.add(weight, b.apply(curve.Square, only.Node))
	}
	for i, v := range p.vars {
		f.add(s.linear[i], ID(v))
		if s.noise[i] != interval.Point(0) {
			f.Noise = append(f.Noise, Noise{Coef: s.noise[i], Var: ID(v)})
		}
	}
	if !s.complete {
		for _, t := range p.linear {
			f.add(t.Coef, ID(t.Var))
		}
	}
	f.normal()
	return f
}
