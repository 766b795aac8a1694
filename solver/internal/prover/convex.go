package prover

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/kepler-minlp/kepler/problems/proof"
)

// mostConvex limits the variables of a form that is taken apart into squares.
const mostConvex = 150

// convexForm is a positive semidefinite form N in some variables, with N as a sum of squares.
// For any point c, (x - c)'N(x - c) >= 0 is then a sum of terms, and a tangent in the lifted LP.
type convexForm struct {
	vars   []int32
	matrix *mat.SymDense
	// N is the sum of weights[k] times the square of axes[k].
	weights []float64
	axes    [][]float64
	// row is the one whose products it cancels, and least that row's least curvature in these variables.
	row   int
	least float64
}

func squareOf(v int32) *convexForm {
	return &convexForm{vars: []int32{v}, matrix: mat.NewSymDense(1, []float64{1}), weights: []float64{1}, axes: [][]float64{{1}}}
}

// convexForms returns, for each connected set of a row's products, the form that leaves only squares
// when it is added to the row. If the row is concave there, it leaves negative ones or none.
func convexForms(facts *proof.Facts, k int) (forms []*convexForm) {
	row := facts.Rows[k]
	sets := connectedVars(row)
	for _, vars := range sets {
		slices.Sort(vars)
	}
	slices.SortFunc(sets, slices.Compare)
	for _, vars := range sets {
		n := len(vars)
		if n < 2 || n > mostConvex || sparseBinary(facts, row, vars) {
			continue
		}
		f := &convexForm{vars: vars, matrix: mat.NewSymDense(n, nil), row: k}
		squares := false
		for _, m := range row {
			if i, ok := slices.BinarySearch(vars, m.I); ok {
				j, _ := slices.BinarySearch(vars, m.J)
				if i != j {
					m.Coef /= 2
				}
				f.matrix.SetSym(i, j, f.matrix.At(i, j)-m.Coef)
				squares = squares || i == j
			}
		}
		var eigen mat.EigenSym
		if n == 2 && !squares || !eigen.Factorize(f.matrix, true) {
			continue
		}
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		values := eigen.Values(nil)
		noise := 1e-13 * max(-values[0], values[n-1])
		if f.least = values[0]; values[n-1] <= noise {
			continue
		}
		if math.Abs(f.least) <= noise {
			f.least = 0
		}
		for i, value := range values {
			f.matrix.SetSym(i, i, f.matrix.At(i, i)-f.least)
			if value-f.least > noise {
				f.weights, f.axes = append(f.weights, value-f.least), append(f.axes, mat.Col(nil, i, &vectors))
			}
		}
		if len(f.axes) > 0 {
			forms = append(forms, f)
		}
	}
	return forms
}

// sparseBinary reports whether the variables are binaries with few of their products in the row. Odd cycles
// serve those better than tangents, which are dense.
func sparseBinary(facts *proof.Facts, row proof.Polynomial, vars []int32) bool {
	return 4*len(row) < len(vars)*len(vars) && !slices.ContainsFunc(vars, func(v int32) bool { return !facts.Integer[v] || facts.Box[v].Width() > 1 })
}

// appendTerms adds weight * (x - at)'N(x - at). A nil point is the origin.
func (f *convexForm) appendTerms(terms []proof.Term, weight float64, at []float64) []proof.Term {
	for k, axis := range f.axes {
		form := proof.Polynomial{constant(0)}
		for i, v := range f.vars {
			if form = append(form, linear(v, axis[i])); at != nil {
				form[0].Coef -= axis[i] * at[i]
			}
		}
		terms = append(terms, proof.Term{Kind: proof.Square, Weight: weight * f.weights[k], Form: form})
	}
	return terms
}

// tangent returns (x - at)'N(x - at), multiplied out.
func (f *convexForm) tangent(at []float64) proof.Polynomial {
	p := proof.Polynomial{constant(0)}
	for i, u := range f.vars {
		slope := 0.0
		for j, v := range f.vars {
			entry := f.matrix.At(i, j)
			slope += entry * at[j]
			switch {
			case entry == 0:
			case i == j:
				p = append(p, proof.Monomial{I: u, J: u, Coef: entry})
			case i < j:
				p = append(p, proof.Monomial{I: u, J: v, Coef: 2 * entry})
			}
		}
		p[0].Coef += slope * at[i]
		p = append(p, linear(u, -2*slope))
	}
	return p
}
