package boolean

// The variable with the fewest neighbours goes first, and those become neighbours of each other. Where
// a step would be too wide, a variable is tried at both of its values instead, for the whole run.

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

const (
	// maxWidth is the most neighbours in a step, whose table then takes 128 MB.
	maxWidth = 24
	// cachedWidth is the width above which a variable is tried out if that costs next to nothing.
	cachedWidth = 17
	// maxEntries limits the entries of all tables of a run, of which each leaves one bit behind.
	maxEntries = 1 << 30
	// hopelessWidth is the width at which planning gives up.
	hopelessWidth = 36
	// entryWork is the work for one entry of a table, and termWork that for a term, in microseconds.
	entryWork = 0.004
	termWork  = 0.1
)

// Plan is a way to minimise a polynomial on a box.
type Plan struct {
	// Work estimates the microseconds that [Plan.Minimise] takes. It is +Inf if there is no way.
	Work float64

	terms  []term    // in the variables that the box leaves free
	lowest []float64 // the box's lower corner
	tried  []problems.Var
	steps  []step
}

// step eliminates a variable, and leaves a table over its neighbours.
type step struct {
	variable   problems.Var
	neighbours []problems.Var
}

// Plan finds an order of elimination for a part of the model's box.
func (p *Polynomial) Plan(box []interval.Interval) *Plan {
	plan := &Plan{Work: math.Inf(1)}
	for _, r := range box {
		plan.lowest = append(plan.lowest, r.Lo)
	}
	isFixed := func(v problems.Var) bool { return box[v].Hi-box[v].Lo < 1 }
	graph := make([]big.Int, len(box))
	for _, t := range p.terms {
		if slices.ContainsFunc(t.bits, func(v problems.Var) bool { return isFixed(v) && box[v].Lo == p.lowest[v] }) {
			continue
		}
		t.bits = slices.DeleteFunc(slices.Clone(t.bits), isFixed)
		plan.terms = append(plan.terms, t)
		for _, v := range t.bits {
			for _, w := range t.bits {
				graph[v].SetBit(&graph[v], int(w), 1)
			}
		}
	}
	if steps, ok := order(graph); ok {
		plan.steps = steps
		plan.narrow()
	}
	return plan
}

// order uses up a graph in which each variable of a term is its own neighbour.
func order(graph []big.Int) (steps []step, ok bool) {
	degree := make([]int, len(graph))
	for v := range graph {
		degree[v] = onesIn(&graph[v])
	}
	for {
		v := -1
		for w, d := range degree {
			if d > 0 && (v < 0 || d < degree[v]) {
				v = w
			}
		}
		if v < 0 || degree[v] > hopelessWidth {
			return steps, v < 0
		}
		s := step{variable: problems.Var(v)}
		for w := range graph[v].BitLen() {
			if w != v && graph[v].Bit(w) == 1 {
				graph[w].Or(&graph[w], &graph[v]).SetBit(&graph[w], v, 0)
				s.neighbours, degree[w] = append(s.neighbours, problems.Var(w)), onesIn(&graph[w])
			}
		}
		steps, degree[v] = append(steps, s), 0
	}
}

func onesIn(set *big.Int) (count int) {
	for _, word := range set.Bits() {
		count += bits.OnesCount(uint(word))
	}
	return count
}

// narrow takes the variable that is in the most entries out of the steps, for as long as they are too wide.
func (p *Plan) narrow() {
	for len(p.tried) < hopelessWidth {
		entries, widest, share := 0.0, 0, make([]float64, len(p.lowest))
		for _, s := range p.steps {
			size := math.Ldexp(1, len(s.neighbours))
			entries, widest = entries+size, max(widest, len(s.neighbours))
			for _, v := range s.neighbours {
				share[v] += size
			}
		}
		most := slices.Max(share)
		if widest <= cachedWidth || widest <= maxWidth && entries <= maxEntries && most < 0.9*entries {
			p.Work = math.Ldexp(entryWork*entries+termWork*float64(len(p.terms)), len(p.tried))
			return
		}
		p.try(problems.Var(slices.Index(share, most)))
	}
}

// try moves a variable from the steps to those that are tried at both values.
func (p *Plan) try(v problems.Var) {
	p.tried, p.steps = append(p.tried, v), slices.DeleteFunc(p.steps, func(s step) bool { return s.variable == v })
	for k := range p.steps {
		p.steps[k].neighbours = slices.DeleteFunc(p.steps[k].neighbours, func(w problems.Var) bool { return w == v })
	}
}
