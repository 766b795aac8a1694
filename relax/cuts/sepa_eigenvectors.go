package cuts

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/interval"
)

// The square of any linear form is nonnegative, and is linear in the products of its variables. With z =
// (1, x), the optimum violates such a cut just when its matrix of the z[i] z[j] has a negative eigenvalue,
// and the eigenvector is the form (Sherali and Fraticelli, 2002). Blocks of a few variables keep the cuts short.
//
// A block may lack products, as those of power flow do. They are filled in by projecting back and forth, to
// make the matrix as nearly semidefinite as can be. In the sum of the squares of what stays negative they
// then nearly cancel, and the rest is paid for by |2xy| <= x² + y².

const (
	// maxBlocks is the most blocks of one size.
	maxBlocks = 2000
	// entriesPerRound limits the blocks of one size that a round looks at.
	entriesPerRound = 3000
	// maxForms limits the cuts from one block.
	maxForms = 3
	// completions is the number of projections that fill in the missing products.
	completions = 12
	// minEigenvalue is the violation worth a cut, with the variables scaled to at most 1.
	minEigenvalue = 1e-6
)

// Eigenvectors offers cuts that keep the products of a few variables positive semidefinite.
func Eigenvectors() Separator {
	return &builtIn{schedule: IfItPaid, prepare: func(s Structure) func(LP) {
		covers := []*blockCover{{blocks: findBlocks(s, 2)}, {blocks: findBlocks(s, 4)}, {blocks: findBlocks(s, 10)}}
		return func(lp LP) {
			for _, c := range covers {
				c.separate(lp)
			}
		}
	}}
}

// blockCover has each product in some block.
type blockCover struct {
	blocks []block
	next   int
}

// block holds the column of z[i] z[j] at [i][j], for j <= i.
type block [][]problems.Var

const (
	missingProduct problems.Var = -1
	constantOne    problems.Var = -2
)

// findBlocks grows a block from each product of two columns with squares, unless an earlier block has it.
// It keeps those that reach more than half the size.
func findBlocks(s Structure, size int) (blocks []block) {
	columns := s.Columns()
	hasSquare := func(v problems.Var) bool {
		id, ok := s.Product(v, v)
		return ok && columns[id].Kind == Square
	}
	partners, covered := map[problems.Var][]problems.Var{}, map[problems.Var]bool{}
	var seeds []problems.Var
	for id := range problems.Var(len(columns)) {
		if c := &columns[id]; c.Kind == Product && hasSquare(c.A) && hasSquare(c.B) {
			partners[c.A], partners[c.B], seeds = append(partners[c.A], c.B), append(partners[c.B], c.A), append(seeds, id)
		}
	}
	for _, seed := range seeds {
		if covered[seed] || len(blocks) == maxBlocks {
			continue
		}
		b := block{{constantOne}}
		members := growBlock(s, partners, covered, size, columns[seed].A, columns[seed].B)
		for i, v := range members {
			row := []problems.Var{v}
			for _, w := range members[:i+1] {
				id, ok := s.Product(v, w)
				if !ok {
					id = missingProduct
				}
				row, covered[id] = append(row, id), true
			}
			b = append(b, row)
		}
		if 2*len(members) > size {
			blocks = append(blocks, b)
		}
	}
	return blocks
}

// growBlock adds the variable with the most products with the members, new ones by preference, for as
// long as that is with at least half of them. Twins, such as the two parts of a complex number, go together.
func growBlock(s Structure, partners map[problems.Var][]problems.Var, covered map[problems.Var]bool, size int, members ...problems.Var) []problems.Var {
	const mostCandidates = 100
	candidates := slices.Concat(partners[members[0]], partners[members[1]])
	for candidates = candidates[:min(len(candidates), mostCandidates)]; len(members) < size; {
		best, most := missingProduct, float64(len(members))/2-1e-9
		for _, v := range candidates {
			links := 0.1 * max(likeness(partners[v], partners[members[0]]), likeness(partners[v], partners[members[1]]))
			for _, w := range members {
				if id, ok := s.Product(v, w); ok && covered[id] {
					links++
				} else if ok {
					links += 1.01
				}
			}
			if links > most && !slices.Contains(members, v) {
				best, most = v, links
			}
		}
		if best == missingProduct {
			break
		}
		members = append(members, best)
	}
	return members
}

// likeness returns the share of their members that two short lists have in common.
func likeness(a, b []problems.Var) float64 {
	const short = 24
	common := 0.0
	for k := 0; k < len(a) && max(len(a), len(b)) <= short; k++ {
		if slices.Contains(b, a[k]) {
			common++
		}
	}
	return common / float64(max(len(a), len(b)))
}

func (c *blockCover) separate(lp LP) {
	for tried, entries := 0, 0; tried < len(c.blocks) && entries < entriesPerRound; tried++ {
		c.next = (c.next + 1) % len(c.blocks)
		b := c.blocks[c.next]
		if b.matters(lp) {
			b.separate(lp)
		}
		entries += len(b) * len(b)
	}
}

// matters reports whether the LP gains from an error in a product of two of the block's variables.
func (b block) matters(lp LP) bool {
	for i := 2; i < len(b); i++ {
		if slices.ContainsFunc(b[i][1:i], func(id problems.Var) bool { return id >= 0 && (lp.Presses(id, Below) || lp.Presses(id, Above)) }) {
			return true
		}
	}
	return false
}

func (b block) separate(lp LP) {
	scale, m, complete := b.matrix(lp.Values())
	forms, depth := negativePart(m)
	for round := 0; !complete && round < completions && depth > minEigenvalue; round++ {
		for i, row := range b {
			for j, id := range row {
				for k := 0; id == missingProduct && k < len(forms); k++ {
					m.SetSym(i, j, m.At(i, j)+1.8*forms[k][i]*forms[k][j]) // Overshooting converges faster.
				}
			}
		}
		forms, depth = negativePart(m)
	}
	if depth <= minEigenvalue {
		return
	}
	for _, form := range forms {
		for i := range form {
			form[i] /= scale[i] * math.Sqrt(depth)
		}
	}
	together := len(forms)
	if complete {
		forms, together = forms[:min(len(forms), maxForms)], 1
	}
	for some := range slices.Chunk(forms, together) {
		if row := b.sumOfSquares(some, scale); row.Slack(lp.Values()) < -minEigenvalue {
			lp.Offer(row, -row.Slack(lp.Values())/float64(len(b)))
		}
	}
}

// matrix returns the block's values, with each variable divided by its scale, and whether none is missing.
func (b block) matrix(values []float64) (scale []float64, m *mat.SymDense, complete bool) {
	scale, m, complete = slices.Repeat([]float64{1}, len(b)), mat.NewSymDense(len(b), nil), true
	largest := 1e-4
	for i, row := range b[1:] {
		scale[i+1] = max(math.Abs(values[row[0]]), math.Sqrt(math.Abs(values[row[i+1]])))
		largest = max(largest, scale[i+1])
		for _, id := range row[1:] {
			if id != missingProduct {
				largest = max(largest, math.Sqrt(math.Abs(values[id])))
			}
		}
	}
	m.SetSym(0, 0, 1)
	for i := 1; i < len(b); i++ {
		scale[i] = max(scale[i], largest/10)
		for j, id := range b[i] {
			if id == missingProduct {
				m.SetSym(i, j, m.At(i, 0)*m.At(j, 0))
				complete = false
			} else {
				m.SetSym(i, j, finiteOr(values[id]/(scale[i]*scale[j]), 0))
			}
		}
	}
	return scale, m, complete
}

// negativePart returns the forms whose squares m lacks to be semidefinite, the largest first, and the size of that.
func negativePart(m *mat.SymDense) (forms [][]float64, depth float64) {
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(m, true) {
		return nil, 0
	}
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.RawValues() {
		if depth = max(depth, -value); value < -depth/100 {
			form := mat.Col(nil, k, &vectors)
			for i := range form {
				if form[i] *= math.Sqrt(-value); form[i]*form[i] < 1e-8*depth {
					form[i] = 0
				}
			}
			forms = append(forms, form)
		}
	}
	return forms, depth
}

// sumOfSquares returns the cut that the squares of the forms add up to at least 0.
func (b block) sumOfSquares(forms [][]float64, scale []float64) *Row {
	cut := &Row{}
	for i, row := range b {
		for j, id := range row {
			var coef interval.Interval
			for _, form := range forms {
				coef = coef.Add(interval.Point(form[i]).Scale(form[j]))
			}
			switch {
			case coef == interval.Point(0):
			case id == constantOne:
				cut.AddConstant(coef)
			case id == missingProduct:
				size, ratio := interval.Point(coef.Magnitude()), scale[j]/scale[i]
				cut.AddInexact(size.Scale(ratio), row[i])
				cut.AddInexact(size.Over(ratio), b[j][j])
			case i == j:
				cut.AddInexact(coef, id)
			default:
				cut.AddInexact(coef.Scale(2), id)
			}
		}
	}
	return cut
}
