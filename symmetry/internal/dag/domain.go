package dag

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
)

// Domain is the set of values of a variable. Symmetries exchange equal domains only.
type Domain struct {
	Integer      bool
	Lower, Upper float64
}

// Domains returns the domain of each variable, with integer bounds rounded inward.
func Domains(m *problems.Model) []Domain {
	domains := make([]Domain, len(m.Vars))
	for k, v := range m.Vars {
		domains[k] = Domain{Lower: v.Lower, Upper: v.Upper}
		if v.Type == problems.Integer {
			domains[k] = Domain{true, math.Ceil(v.Lower), math.Floor(v.Upper)}
		}
	}
	return domains
}

// IsFixed reports whether d is a single value. Such a variable counts as a constant.
func (d Domain) IsFixed() bool { return d.Lower == d.Upper }

// Mirror returns the number m for which x -> m - x maps d onto itself. There is none for
// a half-line, nor where the sum of the bounds would lose the digits of the smaller.
func (d Domain) Mirror() (float64, bool) {
	if d.Lower == -d.Upper {
		return 0, !d.IsFixed()
	}
	m := d.Lower + d.Upper
	if d.Lower < d.Upper && math.Abs(m) <= maxMirror {
		return m, true
	}
	return 0, false
}

// maxMirror keeps the rounding error of a reflection, m - x, below 1e-9. It also keeps
// the bounds that modellers write for "no bound" from drowning every other number.
const maxMirror = 1 << 23

// mirror returns Mirror with the uncertainty of the bounds.
func (d Domain) mirror() number {
	if d.Lower == -d.Upper {
		return number{}
	}
	return given(d.Lower).plus(given(d.Upper))
}

// canMove reports whether a symmetry may move the variable at all.
func (d Domain) canMove() bool { return d.Lower < d.Upper }

// asWritten returns the variable v itself, or its value if it is fixed.
func (d Domain) asWritten(v problems.Var) affine {
	if d.IsFixed() {
		return affine{offset: given(d.Lower), base: rigid(id(2 * v))}
	}
	return affine{slope: one, base: rigid(id(2 * v))}
}
