package boolean

// A step adds up the terms and the tables that have its variable, for each choice of its neighbours'
// bits, and keeps the lesser of the sums for its own two values. Nothing else has that variable, so the
// table stands for them all. Each entry is a sum of distinct coefficients, and thus exact.

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kepler-minlp/kepler/problems"
)

// bucket is a step with all that it adds up. Neighbour k is bit k of an index.
type bucket struct {
	step
	terms  []masked // sorted by mask
	inputs []*bucket
	parent *bucket // the one that reads its table, if that has more than one entry

	table []float64
	isOne []uint64 // by entry, a bit: the variable's better value
}

// masked is a term, less the bucket's variable, as sets of neighbours and of tried variables.
type masked struct {
	coef        float64
	mask, needs uint64
}

// run is the state of one minimisation.
type run struct {
	buckets   []bucket
	constants []masked
	present   []masked
	spare     [][]float64 // tables that have been read
}

// Minimise returns a point of the box at which the polynomial is least, and its value there. It
// returns nil if ctx ends first.
func (p *Plan) Minimise(ctx context.Context) (x []float64, least float64) {
	r := p.newRun()
	least = math.Inf(1)
	for trial := range uint64(1) << len(p.tried) {
		value := r.eliminateAll(ctx, trial)
		if ctx.Err() != nil {
			return nil, math.Inf(-1)
		}
		if value < least {
			x, least = p.pointOf(r, trial), value
		}
	}
	return x, least
}

func (p *Plan) newRun() *run {
	r := &run{buckets: make([]bucket, len(p.steps))}
	turn := slices.Repeat([]int{len(p.steps)}, len(p.lowest))
	for k, s := range p.steps {
		turn[s.variable], r.buckets[k].step = k, s
	}
	firstOf := func(vars []problems.Var) int {
		first := len(p.steps)
		for _, v := range vars {
			first = min(first, turn[v])
		}
		return first
	}
	for _, t := range p.terms {
		m := masked{coef: t.coef, needs: maskOf(t.bits, p.tried)}
		if k := firstOf(t.bits); k < len(p.steps) {
			m.mask = maskOf(t.bits, p.steps[k].neighbours)
			r.buckets[k].terms = append(r.buckets[k].terms, m)
		} else {
			r.constants = append(r.constants, m)
		}
	}
	for k := range r.buckets {
		b := &r.buckets[k]
		slices.SortFunc(b.terms, func(s, t masked) int { return cmp.Compare(s.mask, t.mask) })
		b.isOne = make([]uint64, 1+(1<<len(b.neighbours))/64)
		if len(b.neighbours) > 0 {
			b.parent = &r.buckets[firstOf(b.neighbours)]
			b.parent.inputs = append(b.parent.inputs, b)
		}
	}
	return r
}

// maskOf returns the places in list of some variables.
func maskOf(vars, list []problems.Var) (mask uint64) {
	for _, v := range vars {
		if k := slices.Index(list, v); k >= 0 {
			mask |= 1 << k
		}
	}
	return mask
}

// eliminateAll returns the least value at which the tried variables have the bits of trial.
func (r *run) eliminateAll(ctx context.Context, trial uint64) (least float64) {
	for _, t := range r.given(r.constants, trial) {
		least += t.coef
	}
	for k := 0; k < len(r.buckets) && ctx.Err() == nil; k++ {
		b := &r.buckets[k]
		b.table = r.newTable(1 << len(b.neighbours))
		tabulate(b.table, r.given(b.terms, trial))
		b.eliminate()
		for _, input := range b.inputs {
			r.spare, input.table = append(r.spare, input.table), nil
		}
		if b.parent == nil {
			least += b.table[0]
		}
	}
	return least
}

// given returns the terms that trial does not switch off, until the next call.
func (r *run) given(terms []masked, trial uint64) []masked {
	r.present = slices.DeleteFunc(append(r.present[:0], terms...), func(t masked) bool { return t.needs&^trial != 0 })
	return r.present
}

// newTable reuses a table of that size, and lets the others go if there is none.
func (r *run) newTable(size int) []float64 {
	k := slices.IndexFunc(r.spare, func(table []float64) bool { return len(table) == size })
	if k < 0 {
		if size > 1<<cachedWidth {
			r.spare = nil
		}
		return make([]float64, size)
	}
	table := r.spare[k]
	r.spare = slices.Delete(r.spare, k, k+1)
	return table
}

// tabulate fills in the values of a sum of terms, in the low bits of their masks. The upper half of
// the table is the lower one, plus the terms that have the highest bit.
func tabulate(table []float64, terms []masked) {
	all := uint64(len(table) - 1)
	if len(terms) == 0 || terms[len(terms)-1].mask&all == 0 {
		constant := 0.0
		for _, t := range terms {
			constant += t.coef
		}
		for k := range table {
			table[k] = constant
		}
		return
	}
	half, without := len(table)/2, 0
	for without < len(terms) && terms[without].mask&all <= all/2 {
		without++
	}
	tabulate(table[:half], terms[:without])
	tabulate(table[half:], terms[without:])
	floats.Add(table[half:], table[:half])
}

// reader follows an input's table through the entries of a bucket.
type reader struct {
	table   []float64
	at, own int // the place where the bucket's variable is 0, and how much farther where it is 1
	// moves has the change of at when a bit of the entry becomes 1, and all below it 0.
	moves [maxWidth + 1]int
}

// eliminate turns b.table from what the terms cost if the variable is 1 into the step's result.
func (b *bucket) eliminate() {
	readers := make([]reader, len(b.inputs))
	for k, input := range b.inputs {
		r, below := &readers[k], 0
		r.table, r.own = input.table, int(maskOf([]problems.Var{b.variable}, input.neighbours)) //nolint:gosec // at most maxWidth bits
		for j := range b.neighbours {
			stride := int(maskOf(b.neighbours[j:j+1], input.neighbours)) //nolint:gosec // the same
			r.moves[j], below = stride-below, below+stride
		}
	}
	clear(b.isOne)
	for entry, one := range b.table {
		zero, rising := 0.0, bits.TrailingZeros(uint(entry+1)) //nolint:gosec // not negative
		for k := range readers {
			r := &readers[k]
			zero, one = zero+r.table[r.at], one+r.table[r.at+r.own]
			r.at += r.moves[rising]
		}
		b.table[entry] = min(zero, one)
		b.isOne[entry>>6] |= math.Float64bits(one-zero) >> 63 << (entry & 63)
	}
}

// pointOf reads the best bits off the steps, from the last to the first.
func (p *Plan) pointOf(r *run, trial uint64) []float64 {
	bit := make([]uint64, len(p.lowest))
	for k, v := range p.tried {
		bit[v] = trial >> k & 1
	}
	for _, b := range slices.Backward(r.buckets) {
		entry := uint64(0)
		for k, v := range b.neighbours {
			entry |= bit[v] << k
		}
		bit[b.variable] = b.isOne[entry>>6] >> (entry & 63) & 1
	}
	x := slices.Clone(p.lowest)
	for v := range x {
		x[v] += float64(bit[v])
	}
	return x
}
