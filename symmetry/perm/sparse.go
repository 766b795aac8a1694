package perm

import (
	"cmp"
	"slices"
	"strings"

	"github.com/kepler-minlp/kepler/problems"
)

// Move says where a permutation takes one variable.
type Move struct {
	From problems.Var
	To   Literal
}

// Sparse is a permutation given by the variables that it moves or reflects, in
// increasing order of From. Exchanging two of a million variables takes two entries.
type Sparse []Move

// Sparse returns the moves of p.
func (p Permutation) Sparse() Sparse {
	var s Sparse
	for v, image := range p {
		if image != Lit(problems.Var(v), false) {
			s = append(s, Move{problems.Var(v), image})
		}
	}
	return s
}

// Dense returns s as a permutation of n variables.
func (s Sparse) Dense(n int) Permutation {
	p := Identity(n)
	for _, m := range s {
		p[m.From] = m.To
	}
	return p
}

// Image returns the literal to which s maps l.
func (s Sparse) Image(l Literal) Literal {
	k, moved := slices.BinarySearchFunc(s, l.Var(), func(m Move, v problems.Var) int { return cmp.Compare(m.From, v) })
	if !moved {
		return l
	}
	return s[k].To ^ l&1
}

// Cycles writes s in cycle notation. A minus sign marks a reflection, so (x -x) mirrors
// x, and (x y -x -y) is a quarter turn. A cycle's own mirror image is left out.
func (s Sparse) Cycles(name func(problems.Var) string) string {
	if len(s) == 0 {
		return "()"
	}
	var text strings.Builder
	written := map[problems.Var]bool{}
	for _, m := range s {
		if written[m.From] {
			continue
		}
		written[m.From] = true
		text.WriteString("(" + name(m.From))
		for l := m.To; l != Lit(m.From, false); l = s.Image(l) {
			written[l.Var()] = true
			text.WriteByte(' ')
			if l.Reflected() {
				text.WriteByte('-')
			}
			text.WriteString(name(l.Var()))
		}
		text.WriteByte(')')
	}
	return text.String()
}

// move returns the Move that takes the literal from to the literal to.
func move(from, to Literal) Move { return Move{from.Var(), to ^ from&1} }

// prepend replaces p by the permutation that applies s first and p second.
func (p Permutation) prepend(s Sparse) {
	images := make([]Literal, 0, 16)
	for _, m := range s {
		images = append(images, p.Image(m.To))
	}
	for k, m := range s {
		p[m.From] = images[k]
	}
}

// Valid reports whether p is a signed permutation of n variables.
func (p Permutation) Valid(n int) bool {
	if len(p) != n {
		return false
	}
	taken := make([]bool, n)
	for _, image := range p {
		if image < 0 || int(image.Var()) >= n || taken[image.Var()] {
			return false
		}
		taken[image.Var()] = true
	}
	return true
}
