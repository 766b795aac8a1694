// Package relax draws valid conclusions about a model on a box.
//
// A [Propagator] shrinks the box by interval arithmetic. A [Relaxation] bounds the objective
// by a linear program. Both lift the model to sums, products and functions of one variable,
// and keep those auxiliary quantities to themselves: a [Box] holds the model's variables only.
//
// All arithmetic rounds outward, and every answer of an LP solver is verified from its
// multipliers, so no conclusion loses a feasible point that is as good as the cutoff.
package relax
