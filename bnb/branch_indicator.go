package bnb

import (
	"math"
	"slices"

	"github.com/kepler-minlp/kepler/bnb/internal/inspect"
	"github.com/kepler-minlp/kepler/problems"
)

// The product of a binary and an unbounded variable, which is how an indicator without a big M
// is written, has no useful envelope. Splitting the unbounded factor leaves a tail that is no
// better off, whereas either value of the binary makes the product linear.

// Indicators splits a binary that multiplies an unbounded variable, if the node has no bound or
// its LP's point gets that product wrong with no integer left fractional.
func Indicators() Plugin[Brancher] {
	return Plugin[Brancher]{Name: "indicators", New: func(m *problems.Model) Brancher {
		var b indicators
		for e := range inspect.Expressions(m) {
			for _, t := range e.Quadratic {
				for _, p := range [...]switchedFactor{{t.I, t.J}, {t.J, t.I}} {
					if other := m.Vars[p.other]; m.Vars[p.binary].IsBinary() && math.IsInf(other.Upper-other.Lower, 1) {
						b.products = append(b.products, p)
					}
				}
			}
		}
		if b.products == nil {
			return nil
		}
		return &b
	}}
}

type switchedFactor struct{ binary, other problems.Var }

type indicators struct{ products []switchedFactor }

func (b *indicators) Branch(n *Node) (Split, bool) {
	open := func(p switchedFactor) bool { return n.Box()[p.binary].Width() > 0 && !n.Box()[p.other].IsBounded() }
	if n.Point() == nil || math.IsInf(n.Bound(), -1) {
		if k := slices.IndexFunc(b.products, open); k >= 0 {
			return Split{Var: b.products[k].binary, At: 0.5}, true
		}
		return Split{}, false
	}
	for v, x := range n.Point() {
		if n.Model().Vars[v].Type == problems.Integer && math.Abs(x-math.Round(x)) > fractional {
			return Split{}, false
		}
	}
	best := Split{At: 0.5}
	for _, p := range b.products {
		if violation := n.Violation()[p.binary] + n.Violation()[p.other]; open(p) && violation > best.Violation {
			best.Var, best.Violation = p.binary, violation
		}
	}
	return best, best.Violation > 0
}
