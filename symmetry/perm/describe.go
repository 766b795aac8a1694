package perm

import (
	"fmt"
	"math/big"
	"strings"
)

// maxFactors is how many kinds of component a description names.
const maxFactors = 6

// String describes the structure in words, such as "10 interchangeable blocks of 2
// variables, times a group of order 8". Independent components are set apart by semicolons.
func (g *Group) String() string {
	if g.IsTrivial() {
		return "no symmetry"
	}
	var kinds []string
	count := map[string]int{}
	for _, component := range g.Components() {
		kind := component.describe()
		if count[kind]++; count[kind] == 1 {
			kinds = append(kinds, kind)
		}
	}
	for k, kind := range kinds {
		if count[kind] > 1 {
			kinds[k] = fmt.Sprintf("%s (%d times over)", kind, count[kind])
		}
	}
	if len(kinds) > maxFactors {
		kinds = append(kinds[:maxFactors], "and more")
	}
	return strings.Join(kinds, "; ")
}

// describe puts one component into words.
func (g *Group) describe() string {
	order, moved := g.Order(), len(g.movers)
	if moved == 1 {
		return "a reflection of 1 variable"
	}
	blocks := g.layout()
	// Any involution exchanges two blocks, so that alone is not worth telling.
	if blocks == nil || len(blocks.members) == 2 && !blocks.exact {
		return fmt.Sprintf("a group of order %s on %d variables", abbreviate(order), moved)
	}
	n, size := len(blocks.members), len(blocks.members[0])
	text := fmt.Sprintf("%d interchangeable blocks of %d variables", n, size)
	if size == 1 {
		text = fmt.Sprintf("%d interchangeable variables", n)
	}
	switch {
	case !blocks.exact:
		return text + ", within a group of order " + abbreviate(order)
	case len(blocks.leftover) > 1:
		return fmt.Sprintf("%s, times a group of order %d", text, len(blocks.leftover))
	}
	return text
}

// abbreviate writes a number in full while it can be taken in at a glance.
func abbreviate(n *big.Int) string {
	if n.BitLen() <= 40 {
		return n.String()
	}
	return "about " + new(big.Float).SetInt(n).Text('e', 2)
}
