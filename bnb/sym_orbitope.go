package bnb

import (
	"slices"

	"github.com/kepler-minlp/kepler/symmetry"
)

// OrbitopalFixing keeps interchangeable blocks in descending lexicographic order, as the leader has
// them (van Doornmalen and Hojny, 2024). Going forward gives the greatest word that each block can
// hold, and going backward the least. Up to the first position at which the two differ, they are its bounds.
func OrbitopalFixing() Plugin[*SymmetryHandler] {
	return leaderHandler("orbitopal-fixing", orbitopesOf)
}

// orbitopesOf has a rule for each factor with blocks. If those descend, so do their reflections in reverse order.
func orbitopesOf(g *symmetry.Group) (rules []leaderRule) {
	for _, factor := range g.Components() {
		found, ok := factor.Blocks()
		if !ok {
			continue
		}
		var reflections [][]symmetry.Literal
		for _, block := range slices.Backward(found.Members) {
			reflected := make([]symmetry.Literal, len(block))
			for position, l := range block {
				reflected[position] = l.Flip()
			}
			reflections = append(reflections, reflected)
		}
		rules = append(rules, func(e *editor) bool { return e.sortBlocks(found.Members, reflections) })
	}
	return rules
}

// sortBlocks reports whether the blocks can descend.
func (e *editor) sortBlocks(blocks, reflections [][]symmetry.Literal) bool {
	greatest, opposite := e.greatestWords(blocks), e.greatestWords(reflections)
	if greatest == nil || opposite == nil {
		return false
	}
	slices.Reverse(opposite)
	for k, block := range blocks {
		for position, l := range block {
			most, least := greatest[k][position], e.group.Mirror(l.Var())-opposite[k][position]
			if !e.raise(l, least) || !e.lower(l, most) {
				return false
			}
			if least < most {
				break
			}
		}
	}
	return true
}

// greatestWords returns for each block a word that it cannot exceed if the blocks descend, or nil if they cannot.
func (e *editor) greatestWords(blocks [][]symmetry.Literal) (words [][]float64) {
	for k, block := range blocks {
		word := make([]float64, len(block))
		for position, l := range block {
			word[position] = e.high(l)
		}
		if k > 0 && !e.limit(word, block, words[k-1]) {
			return nil
		}
		words = append(words, word)
	}
	return words
}

// limit turns the word of a block's upper bounds into its greatest one up to ceiling. That follows the
// ceiling as far as it can, and falls below it at the last position that has room.
func (e *editor) limit(word []float64, block []symmetry.Literal, ceiling []float64) bool {
	fall := -1
	for position, l := range block {
		if e.low(l) < ceiling[position] {
			fall = position
		}
		if e.low(l) <= ceiling[position] && ceiling[position] <= word[position] {
			continue
		}
		if fall >= 0 {
			copy(word, ceiling[:fall])
			word[fall] = min(word[fall], ceiling[fall]-e.step(block[fall]))
		}
		return fall >= 0
	}
	copy(word, ceiling)
	return true
}
