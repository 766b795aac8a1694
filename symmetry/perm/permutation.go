// Package perm computes with groups of signed permutations: maps that exchange
// variables and may reflect them.
package perm

import "github.com/kepler-minlp/kepler/problems"

// Literal is a variable or its reflection: 2*v for the variable v, and 2*v+1 for its
// mirror image. It can therefore index a slice with two entries per variable.
type Literal int32

// Lit returns the literal of v, or of its reflection.
func Lit(v problems.Var, reflected bool) Literal {
	if reflected {
		return Literal(2*v + 1)
	}
	return Literal(2 * v)
}

// Var returns the variable of l.
func (l Literal) Var() problems.Var { return problems.Var(l >> 1) }

// Reflected reports whether l is the mirror image of its variable.
func (l Literal) Reflected() bool { return l&1 == 1 }

// Flip returns the other literal of the same variable.
func (l Literal) Flip() Literal { return l ^ 1 }

// Permutation is a signed permutation: p[v] is the image of the variable v. It maps a
// point x to the point y with y[p[v].Var()] = x[v], mirrored if p[v] is reflected.
type Permutation []Literal

// Identity returns the permutation of n variables that moves nothing.
func Identity(n int) Permutation {
	p := make(Permutation, n)
	for v := range p {
		p[v] = Literal(2 * v)
	}
	return p
}

// Image returns the literal to which p maps l.
func (p Permutation) Image(l Literal) Literal { return p[l>>1] ^ l&1 }

// IsIdentity reports whether p moves and reflects nothing.
func (p Permutation) IsIdentity() bool {
	for v, image := range p {
		if image != Literal(2*v) {
			return false
		}
	}
	return true
}

// Then returns the permutation that applies p first and q second.
func (p Permutation) Then(q Permutation) Permutation {
	product := make(Permutation, len(p))
	for v, image := range p {
		product[v] = q.Image(image)
	}
	return product
}

// Inverse returns the permutation that undoes p.
func (p Permutation) Inverse() Permutation {
	inverse := make(Permutation, len(p))
	for v, image := range p {
		inverse[image>>1] = Literal(2*v) ^ image&1
	}
	return inverse
}
