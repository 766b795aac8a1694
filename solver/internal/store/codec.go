package store

import (
	"bufio"
	"encoding/binary"
	"math"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/relax"
)

// codec is the body of a file, in either direction: each method writes the value that it is
// given, or reads into it. One description of the format thus serves both.
//
// Integers are signed varints, floats their 8 bytes in little-endian order, and lists and
// strings begin with their length.
type codec struct {
	out     *bufio.Writer // nil when reading
	abandon <-chan struct{}
	data    []byte // what remains to be read
	version int
	depth   int
	err     error
}

// maxDepth keeps a malformed expression from exhausting the stack. No valid one is as deep.
const maxDepth = 20_000

func (k *codec) fail() { k.data, k.err = nil, errors.New("malformed content") }

func integer[T ~int | ~int32 | ~int64](k *codec, v *T) {
	if k.out != nil {
		_, _ = k.out.Write(binary.AppendVarint(k.out.AvailableBuffer(), int64(*v))) // Flush reports errors
	} else if value, size := binary.Varint(k.data); size > 0 {
		*v, k.data = T(value), k.data[size:]
	} else {
		k.fail()
	}
}

func (k *codec) float(v *float64) {
	switch {
	case k.out != nil:
		_, _ = k.out.Write(binary.LittleEndian.AppendUint64(k.out.AvailableBuffer(), math.Float64bits(*v)))
	case len(k.data) < 8:
		k.fail()
	default:
		if *v, k.data = math.Float64frombits(binary.LittleEndian.Uint64(k.data)), k.data[8:]; math.IsNaN(*v) {
			k.fail()
		}
	}
}

// length codes the length of a list. When reading, it never exceeds the bytes that are left.
func (k *codec) length(n int) int {
	if integer(k, &n); k.out == nil && (k.err != nil || n < 0 || n > len(k.data)) {
		k.fail()
		return 0
	}
	return n
}

func (k *codec) text(s *string) {
	if n := k.length(len(*s)); k.out != nil {
		_, _ = k.out.WriteString(*s)
	} else {
		*s, k.data = string(k.data[:n]), k.data[n:]
	}
}

func list[T any](k *codec, items *[]T, code func(*T)) {
	for i := range k.length(len(*items)) {
		if k.err != nil {
			return
		}
		if k.out == nil {
			var zero T
			*items = append(*items, zero)
		}
		code(&(*items)[i])
	}
}

// flag writes is and returns it, or returns what it reads.
func (k *codec) flag(is bool) bool {
	bit := 0
	if is {
		bit = 1
	}
	integer(k, &bit)
	return bit == 1
}

func optional[T any](k *codec, item **T, code func(*T)) {
	if k.flag(*item != nil) {
		if k.out == nil {
			*item = new(T)
		}
		code(*item)
	}
}

func (k *codec) expr(e *problems.Expr) {
	if k.depth++; k.depth > maxDepth {
		k.fail()
	}
	k.float(&e.Constant)
	list(k, &e.Linear, func(t *problems.LinearTerm) {
		k.float(&t.Coef)
		integer(k, &t.Var)
	})
	list(k, &e.Quadratic, func(t *problems.QuadraticTerm) {
		k.float(&t.Coef)
		integer(k, &t.I)
		integer(k, &t.J)
	})
	list(k, &e.Nonlinear, func(t *problems.NonlinearTerm) {
		k.float(&t.Coef)
		integer(k, &t.Op)
		k.float(&t.Exponent)
		list(k, &t.Args, k.expr)
	})
	k.depth--
}

func (k *codec) row(r *problems.Row) {
	k.text(&r.Name)
	k.float(&r.Lower)
	k.float(&r.Upper)
	k.expr(&r.Expr)
}

func (k *codec) model(m *problems.Model) {
	k.text(&m.Name)
	list(k, &m.Vars, func(v *problems.Variable) {
		k.text(&v.Name)
		integer(k, &v.Type)
		k.float(&v.Lower)
		k.float(&v.Upper)
	})
	list(k, &m.Rows, k.row)
	integer(k, &m.Sense)
	if k.expr(&m.Objective); k.version >= 2 {
		k.disjunctions(m)
	}
}

func (k *codec) disjunctions(m *problems.Model) {
	list(k, &m.Sets, func(s *problems.SOS) {
		k.text(&s.Name)
		integer(k, &s.Type)
		list(k, &s.Vars, func(v *problems.Var) { integer(k, v) })
	})
	list(k, &m.Indicators, func(i *problems.Indicator) {
		if negated := k.flag(i.Negated); k.out == nil {
			i.Negated = negated
		}
		integer(k, &i.If)
		k.row(&i.Row)
	})
	list(k, &m.Semis, func(s *problems.Semi) {
		integer(k, &s.Var)
		k.float(&s.Lower)
		k.float(&s.Upper)
	})
}

func (k *codec) problem(p *Problem) {
	optional(k, &p.User, k.model)
	optional(k, &p.Loosened, k.model)
	list(k, &p.Cuts, k.row)
	optional(k, &p.Searched, k.model)
	list(k, &p.Original, k.expr)
	list(k, &p.Breaking, k.row)
	k.point(&p.Earlier.Solution)
	k.float(&p.Earlier.Bound)
	if k.version >= 2 {
		list(k, &p.Outer, k.row)
		integer(k, &p.Pass)
		k.float(&p.FeasTol)
	} else {
		p.FeasTol = 1e-6
	}
}

// point keeps nil apart from the solution of a model without variables.
func (k *codec) point(x *[]float64) {
	if k.flag(*x != nil) {
		if k.out == nil {
			*x = []float64{}
		}
		list(k, x, k.float)
	}
}

func (k *codec) work(w *Work) {
	integer(k, &w.Elapsed)
	integer(k, &w.Nodes)
	integer(k, &w.LPs)
	k.float(&w.Floor)
	k.text(&w.Unresolved)
	w.Unbounded = k.flag(w.Unbounded)
	k.point(&w.Incumbent)
	if k.version >= 2 {
		k.text(&w.Representatives)
	} else {
		w.Representatives = bnb.BreakingRows // those of the problem, which may be none
	}
	var previous relax.Box
	if len(w.Open) > 0 {
		previous = w.Open[0].Box
	}
	list(k, (*[]relax.Interval)(&previous), func(r *relax.Interval) {
		k.float(&r.Lo)
		k.float(&r.Hi)
	})
	list(k, &w.Open, func(node *bnb.OpenNode) {
		k.float(&node.Bound)
		integer(k, &node.Depth)
		k.box(&node.Box, previous)
		previous = node.Box
	})
}

// box codes the ends in which a box differs from the previous one: for every 16 variables,
// a mask of those ends and then their values.
func (k *codec) box(box *relax.Box, previous relax.Box) {
	const group = 16
	if k.out == nil {
		*box = append(relax.Box{}, previous...)
	}
	for from := 0; from < len(previous); from += group {
		ranges, mask := (*box)[from:min(from+group, len(previous))], int64(0)
		for i, r := range ranges {
			if r.Lo != previous[from+i].Lo {
				mask |= 1 << (2 * i)
			}
			if r.Hi != previous[from+i].Hi {
				mask |= 2 << (2 * i)
			}
		}
		integer(k, &mask)
		for i := range ranges {
			if mask&(1<<(2*i)) != 0 {
				k.float(&ranges[i].Lo)
			}
			if mask&(2<<(2*i)) != 0 {
				k.float(&ranges[i].Hi)
			}
		}
	}
	select {
	case <-k.abandon:
		k.err = ErrAbandoned
	default:
	}
}
