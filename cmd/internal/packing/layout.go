package packing

// A distance row is c (a1-b1)² + c (a2-b2)² [+ c (a3-b3)²] >= anything, multiplied out or
// under a square root. Each product a·b says that a and b lie along one axis. Which
// coordinates make one centre shows in the other rows: those of a centre occur together.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/kepler-minlp/kepler/problems"
)

// layout says which variables are the coordinates of which centre.
type layout struct {
	centres [][]problems.Var
	owner   map[problems.Var]int
	pairs   []pair
	// spacingVaries is set where the demanded distances depend on a variable.
	spacingVaries bool
}

// pair is the distance that a row demands between two centres.
type pair struct {
	ends     [2]int
	distance float64
}

// distanceRow has one difference of two variables for each axis.
type distanceRow struct {
	differences [][2]problems.Var
	distance    float64
	varies      bool
}

// findLayout returns nil where m has no distance rows. Only the distances depend on x.
func findLayout(m *problems.Model, x []float64) *layout {
	var rows []distanceRow
	occurs := make([][]int, len(m.Vars))
	for k, row := range m.Rows {
		squared := withoutRoot(row, x)
		for _, t := range squared.Expr.Quadratic {
			if t.I == t.J {
				occurs[t.I] = append(occurs[t.I], k)
			}
		}
		if d, ok := asDistanceRow(squared, x); ok {
			d.varies = len(row.Expr.Vars()) > 2*len(d.differences)
			rows = append(rows, d)
		}
	}
	if len(rows) == 0 {
		return nil
	}
	l := &layout{owner: map[problems.Var]int{}}
	l.seed(rows[0], occurs)
	for known := 0; known < len(l.centres); {
		known = len(l.centres)
		for _, row := range rows {
			l.extend(row)
		}
	}
	for _, row := range rows {
		l.addPair(row)
	}
	return l
}

// withoutRoot returns row in normal form. Where it bounds one square root, it returns the
// bounds on what is under the root instead, with the other terms taken at x.
func withoutRoot(row problems.Row, x []float64) problems.Row {
	e := row.Expr
	if len(e.Nonlinear) != 1 || e.Nonlinear[0].Op != problems.OpPow || e.Nonlinear[0].Exponent != 0.5 {
		return problems.Row{Expr: e.Normal(), Lower: row.Lower, Upper: row.Upper}
	}
	root := e.Nonlinear[0]
	e.Nonlinear = nil
	side := func(bound float64) float64 {
		value := (bound - e.Eval(x)) / root.Coef
		return value * math.Abs(value)
	}
	a, b := side(row.Lower), side(row.Upper)
	return problems.Row{Expr: root.Args[0].Normal(), Lower: min(a, b), Upper: max(a, b)}
}

// slack is the room that row leaves at x on the side towards which a square of this
// weight falls, in units of that square. It is +Inf if the row has no such side.
func slack(row problems.Row, weight float64, x []float64) float64 {
	side := row.Lower
	if weight < 0 {
		side = row.Upper
	}
	return (row.Expr.Eval(x) - side) / weight
}

func asDistanceRow(row problems.Row, x []float64) (distanceRow, bool) {
	if row.Lower == row.Upper || len(row.Expr.Nonlinear) > 0 {
		return distanceRow{}, false
	}
	squares := map[problems.Var]float64{}
	for _, t := range row.Expr.Quadratic {
		if t.I == t.J {
			squares[t.I] = t.Coef
		}
	}
	var d distanceRow
	var weight, actual float64
	var used []problems.Var
	for _, t := range row.Expr.Quadratic {
		w := -t.Coef / 2
		if t.I == t.J || !near(squares[t.I], w) || !near(squares[t.J], w) {
			continue
		}
		if weight != 0 && !near(weight, w) || len(d.differences) == 3 ||
			slices.Contains(used, t.I) || slices.Contains(used, t.J) {
			return distanceRow{}, false
		}
		weight, used = w, append(used, t.I, t.J)
		d.differences = append(d.differences, [2]problems.Var{t.I, t.J})
		actual += (x[t.I] - x[t.J]) * (x[t.I] - x[t.J])
	}
	if len(d.differences) < 2 {
		return distanceRow{}, false
	}
	room := slack(row, weight, x)
	d.distance = math.Sqrt(max(0, actual-room))
	return d, !math.IsInf(room, 0) && !math.IsNaN(room)
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }

// seed makes the first two centres from a row. On each axis, the variable that shares more
// rows with the first coordinate belongs to the same centre.
func (l *layout) seed(row distanceRow, occurs [][]int) {
	shared := func(v problems.Var) (count int) {
		for _, k := range occurs[v] {
			if _, found := slices.BinarySearch(occurs[row.differences[0][0]], k); found {
				count++
			}
		}
		return count
	}
	var first, second []problems.Var
	for _, d := range row.differences {
		if shared(d[1]) > shared(d[0]) {
			d[0], d[1] = d[1], d[0]
		}
		first, second = append(first, d[0]), append(second, d[1])
	}
	l.add(first)
	l.add(second)
}

func (l *layout) add(centre []problems.Var) {
	for _, v := range centre {
		l.owner[v] = len(l.centres)
	}
	l.centres = append(l.centres, centre)
}

// ends returns a known centre of row, and the coordinates of its other end.
func (l *layout) ends(row distanceRow) (known int, other []problems.Var, ok bool) {
	known, ok = l.owner[row.differences[0][0]]
	if !ok {
		known, ok = l.owner[row.differences[0][1]]
	}
	if !ok {
		return 0, nil, false
	}
	for _, v := range l.centres[known] {
		for _, d := range row.differences {
			if at := slices.Index(d[:], v); at >= 0 {
				other = append(other, d[1-at])
			}
		}
	}
	return known, other, len(other) == len(l.centres[known]) && len(other) == len(row.differences)
}

// extend adds the centre that row keeps away from a known one.
func (l *layout) extend(row distanceRow) {
	if _, other, ok := l.ends(row); ok && !slices.ContainsFunc(other, l.isCoordinate) {
		l.add(other)
	}
}

func (l *layout) addPair(row distanceRow) {
	if known, other, ok := l.ends(row); ok && slices.Equal(other, l.centres[l.owner[other[0]]]) {
		l.pairs = append(l.pairs, pair{[2]int{known, l.owner[other[0]]}, row.distance})
		l.spacingVaries = l.spacingVaries || row.varies
	}
}

func (l *layout) isCoordinate(v problems.Var) bool {
	_, ok := l.owner[v]
	return ok
}

// vector applies value to the coordinates of a centre.
func (l *layout) vector(centre int, value func(problems.Var) float64) r3.Vec {
	var xyz [3]float64
	for axis, v := range l.centres[centre] {
		xyz[axis] = value(v)
	}
	return r3.Vec{X: xyz[0], Y: xyz[1], Z: xyz[2]}
}
