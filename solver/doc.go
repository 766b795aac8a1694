// Package solver is Kepler's front door. [Solve] takes a model through presolve,
// symmetry detection and the tree, and returns a checked solution with a proved bound.
package solver
