package lp

// Devex weights only estimate the squared length of each constraint in terms of the slots. Keeping
// the true lengths costs one more solve an iteration, and halves the iterations of a long, degenerate
// run (steepest edge; Forrest and Goldfarb, 1992). They start as estimates, and are put right on use.

// devexIterations is how long a solve runs before it counts as long.
const devexIterations = 40

func (d *simplex) isSteepest() bool { return !d.dense && d.iterations >= devexIterations }

// confirmWeight corrects the weight of constraint i, which is in d.row, and reports whether it was nearly right.
func (d *simplex) confirmWeight(i int) bool {
	exact, believed := 1.0, d.weight[i]
	for _, s := range d.support {
		exact += d.row[s] * d.row[s]
	}
	d.weight[i] = exact
	return !(exact > 4*believed)
}

// advanceSteepest is advance for exact weights. Each constraint loses a multiple of d.row, so its new
// length follows from its product with that.
func (d *simplex) advanceSteepest(s int, step, growth float64) {
	copy(d.steps, d.row)
	d.inverse.toColumns(d.steps)
	twice := 2 / d.row[s]
	edge, steps, start, index, value := d.edge, d.steps, d.byRow.start, d.byRow.index, d.byRow.value
	values, weight := d.value[:len(edge)], d.weight[:len(edge)]
	for _, k := range d.moving {
		rate, product := edge[k], 0.0
		values[k] += step * rate
		d.watch(k, values[k])
		if r := int(k) - len(steps); r < 0 {
			product = steps[k]
		} else {
			for at := start[r]; at < start[r+1]; at++ {
				product += value[at] * steps[index[at]]
			}
		}
		if weight[k] += rate * (rate*growth - twice*product); !(weight[k] > 1) {
			weight[k] = 1
		}
	}
}
