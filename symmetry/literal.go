package symmetry

import (
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// Literal is a variable or its reflection. See [perm.Literal].
type Literal = perm.Literal

// Permutation is a signed permutation of a model's variables. See [perm.Permutation].
type Permutation = perm.Permutation

// Lit returns the literal of v, or of its reflection.
func Lit(v problems.Var, reflected bool) Literal { return perm.Lit(v, reflected) }
