package perm

import (
	"encoding/binary"
	"slices"
)

// Limits on a list of group elements: its length, and its length times their size.
const (
	maxElements = 1024
	maxEntries  = 1 << 20
)

// enumerate lists the group of the longest prefix of the generators that has at most limit
// elements, coset by coset (Dimino's algorithm), and says whether it used them all.
func enumerate(generators []Sparse, limit int) (elements []Sparse, all bool) {
	elements = []Sparse{nil}
	seen := map[string]bool{"": true}
	var used []Sparse
	for _, next := range generators {
		if seen[next.key()] {
			continue
		}
		used = append(used, next)
		subgroup := elements
		for coset := 0; coset < len(elements); coset += len(subgroup) {
			for _, generator := range used {
				representative := elements[coset].then(generator)
				if seen[representative.key()] {
					continue
				}
				if len(elements)+len(subgroup) > limit {
					return slices.Clip(subgroup), false
				}
				for _, h := range subgroup {
					product := h.then(representative)
					elements, seen[product.key()] = append(elements, product), true
				}
			}
		}
	}
	return elements, true
}

// then returns the permutation that applies s first and t second.
func (s Sparse) then(t Sparse) Sparse {
	product, rest := make(Sparse, 0, max(len(s), len(t))), t
	for _, m := range s {
		for ; len(rest) > 0 && rest[0].From <= m.From; rest = rest[1:] {
			if rest[0].From < m.From {
				product = append(product, rest[0])
			}
		}
		if to := t.Image(m.To); to != Lit(m.From, false) {
			product = append(product, Move{m.From, to})
		}
	}
	return append(product, rest...)
}

// key returns a string that is equal for equal permutations only.
func (s Sparse) key() string {
	var key []byte
	for _, m := range s {
		key = binary.AppendVarint(binary.AppendVarint(key, int64(m.From)), int64(m.To))
	}
	return string(key)
}
