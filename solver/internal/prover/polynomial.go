package prover

import (
	"slices"

	"github.com/kepler-minlp/kepler/problems/proof"
)

func byRow(row int, weight float64) proof.Term {
	return proof.Term{Weight: weight, A: proof.RowFactor(row)}
}

func constant(c float64) proof.Monomial { return proof.Monomial{I: proof.One, J: proof.One, Coef: c} }

func linear(v int32, coef float64) proof.Monomial {
	return proof.Monomial{I: proof.One, J: v, Coef: coef}
}

func negated(p proof.Polynomial) proof.Polynomial {
	p = slices.Clone(p)
	for k := range p {
		p[k].Coef = -p[k].Coef
	}
	return p
}

func nonlinearVars(row proof.Polynomial) (vars []int32) {
	for _, m := range row {
		if m.I != proof.One {
			vars = append(vars, m.I, m.J)
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// partnersIn lists for each variable those that multiply it in some rows.
func partnersIn(rows ...proof.Polynomial) map[int32][]int32 {
	partners := map[int32][]int32{}
	for _, m := range slices.Concat(rows...) {
		if m.I != proof.One {
			partners[m.I], partners[m.J] = append(partners[m.I], m.J), append(partners[m.J], m.I)
		}
	}
	return partners
}

// connectedVars divides the variables of a row into the sets that its products connect.
func connectedVars(row proof.Polynomial) (sets [][]int32) {
	partners, seen := partnersIn(row), map[int32]bool{proof.One: true}
	for _, m := range row {
		if seen[m.J] {
			continue
		}
		set := []int32{m.J}
		seen[m.J] = true
		for k := 0; k < len(set); k++ {
			for _, w := range partners[set[k]] {
				if !seen[w] {
					seen[w], set = true, append(set, w)
				}
			}
		}
		sets = append(sets, set)
	}
	return sets
}
