package paper

// The linearised problem. Each distinct product becomes a column of its own, tied to its
// factors by the inequalities of McCormick (1976): for bounds a on x and b on y, the
// product (x - a)(y - b) has a known sign.

import (
	"math"

	"github.com/kepler-minlp/kepler/problems"
)

// Matrix is the sparse matrix of the linearised problem: row K[s] has the entry M[s] in
// column J[s]. Its rows are the objective, the model's rows and the McCormick rows. Its
// columns are the constant, the variables and the products.
type Matrix struct {
	Rows, Columns int
	// Products holds the factors of the last columns, in order of first appearance.
	Products [][2]problems.Var

	M    []float64
	J, K []int
}

// Linearise returns the matrix of the McCormick linearisation of m, which must be at most
// quadratic. As in the paper, X >= 0 is a bound and no row, and a square has its secant
// once. An inequality that would need an infinite bound is left out.
func Linearise(m *problems.Model) (*Matrix, error) {
	t, err := NewTensor(m)
	if err != nil {
		return nil, err
	}
	a := &Matrix{Rows: t.Functions, Columns: t.Size, M: t.M, J: t.J, K: t.K}
	columns := map[[2]problems.Var]int{}
	for s, i := range t.I {
		if i == 0 {
			continue
		}
		product := [2]problems.Var{problems.Var(i - 1), problems.Var(t.J[s] - 1)}
		if columns[product] == 0 {
			columns[product], a.Products = a.Columns, append(a.Products, product)
			a.Columns++
		}
		a.J[s] = columns[product]
	}
	for k, product := range a.Products {
		x, y := m.Vars[product[0]], m.Vars[product[1]]
		a.addMcCormick(t.Size+k, product, x.Lower, y.Lower, -1)
		a.addMcCormick(t.Size+k, product, x.Upper, y.Upper, -1)
		a.addMcCormick(t.Size+k, product, x.Lower, y.Upper, 1)
		if product[0] != product[1] {
			a.addMcCormick(t.Size+k, product, x.Upper, y.Lower, 1)
		}
	}
	return a, nil
}

// addMcCormick appends the row sign * (x - p)(y - q) <= 0, with the given column for xy.
func (a *Matrix) addMcCormick(column int, product [2]problems.Var, p, q, sign float64) {
	if math.IsInf(p, 0) || math.IsInf(q, 0) || p == 0 && q == 0 {
		return
	}
	add := func(value float64, j int) {
		if value != 0 {
			a.M, a.J, a.K = append(a.M, sign*value), append(a.J, j), append(a.K, a.Rows)
		}
	}
	add(p*q, 0)
	if x, y := int(product[0])+1, int(product[1])+1; x == y {
		add(-p-q, x)
	} else {
		add(-q, x)
		add(-p, y)
	}
	add(1, column)
	a.Rows++
}

// Dense returns the matrix with its zeros, row by row.
func (a *Matrix) Dense() [][]float64 {
	dense := zeros(a.Rows, a.Columns)
	for s, value := range a.M {
		dense[a.K[s]][a.J[s]] = value
	}
	return dense
}
