package lifted

import (
	"math"

	"github.com/kepler-minlp/kepler/relax/internal/dag"
	"github.com/kepler-minlp/kepler/relax/internal/interval"
	"github.com/kepler-minlp/kepler/relax/lp"
)

// combination gathers a cut, "terms + constant >= 0", whose coefficients come from inexact
// arithmetic and are therefore intervals.
type combination struct {
	coefs    []interval.Interval // by node
	used     []dag.ID            // may repeat a node whose coefficient has cancelled
	constant interval.Interval
}

func (c *combination) add(coef interval.Interval, id dag.ID) {
	if c.coefs[id] == (interval.Interval{}) {
		c.used = append(c.used, id)
	}
	c.coefs[id] = c.coefs[id].Add(coef)
}

func (c *combination) addConstant(x interval.Interval) { c.constant = c.constant.Add(x) }

// addCombination turns the gathered cut into a row, and empties it. Each coefficient becomes
// a number; the side pays for the difference, over the range of the node.
func (r *Relaxation) addCombination(owner *lp.Position) {
	c := &r.combination
	for _, id := range c.used {
		exact, within := c.coefs[id], r.ranges[id]
		c.coefs[id] = interval.Interval{}
		coef := exact.Hi
		switch {
		case exact.Contains(0) && within.IsBounded(), exact.Magnitude() > maxCoefficient:
			coef = 0
		case math.IsInf(within.Lo, -1):
			coef = exact.Lo
		}
		if exact != interval.Point(coef) {
			c.addConstant(exact.Sub(interval.Point(coef)).Mul(within))
		}
		if coef != 0 {
			r.add(coef, id)
			r.layout.pushes[id] |= up.times(coef)
		}
	}
	r.end(atLeast(-c.constant.Hi), owner)
	c.used, c.constant = c.used[:0], interval.Interval{}
}
