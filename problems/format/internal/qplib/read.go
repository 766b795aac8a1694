// Package qplib reads the format of QPLIB (Furini et al., 2019). A file is a fixed
// sequence of numbers and lists; three letters near its top say which are left out.
package qplib

import (
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/format/internal/source"
)

// unmentioned is how many variables and rows a file may have beyond one per byte. Thanks
// to defaults they need not be mentioned, but a header must not buy unlimited memory.
const unmentioned = 1 << 18

var problemType = source.Pattern(`^[LDCQ][CBMIG][NBLDCQ]$`)

type reader struct {
	input
	model problems.Model
	// The letters of the problem type.
	objective, variables, constraints byte
	infinity                          float64
}

// Recognize reports whether text begins like a QPLIB file.
func Recognize(text string) bool {
	r := reader{input: input{Lines: source.Lines{File: &source.File{Text: text}}}}
	r.heading()
	return r.err == nil
}

// Read parses a QPLIB file.
func Read(file *source.File) (*problems.Model, error) {
	r := &reader{input: input{Lines: source.Lines{File: file}}}
	for _, part := range []func(){r.heading, r.sizes, r.objectiveTerms, r.rowTerms, r.sides, r.domains, r.start, r.names} {
		if part(); r.err != nil {
			return nil, r.err
		}
	}
	if r.more() {
		return nil, r.Errorf(r.At, "expected the end of the file, found %s", source.Quote(r.fields[0]))
	}
	model := r.model
	model.Objective = model.Objective.Normal()
	for k := range model.Rows {
		model.Rows[k].Expr = model.Rows[k].Expr.Normal()
	}
	return &model, nil
}

func (r *reader) heading() {
	r.model.Name = strings.Clone(r.line("name", 1)[0])
	letters := strings.ToUpper(r.line("problem type", 1)[0])
	if !problemType().MatchString(letters) {
		r.check(errors.Newf("expected three letters such as QCL, found %s", source.Quote(letters)))
		return
	}
	r.objective, r.variables, r.constraints = letters[0], letters[1], letters[2]
	switch sense := r.line("objective sense", 1)[0]; strings.ToLower(sense) {
	case "minimize", "minimise":
	case "maximize", "maximise":
		r.model.Sense = problems.Maximize
	default:
		r.check(errors.Newf("expected minimize or maximize, found %s", source.Quote(sense)))
	}
}

func (r *reader) hasRows() bool { return r.constraints != 'N' && r.constraints != 'B' }

func (r *reader) sizes() {
	size := func(purpose string) int {
		n := single(&r.input, purpose, source.Count)
		if n > min(source.MaxItems, unmentioned+len(r.Text)) {
			r.check(errors.Newf("%d is more than the file can hold, or than the limit of %d", n, source.MaxItems))
			return 0
		}
		return n
	}
	r.model.Vars = make([]problems.Variable, size("number of variables"))
	if r.hasRows() {
		r.model.Rows = make([]problems.Row, size("number of constraints"))
	}
}

// addProduct adds an entry of the lower triangle, which is not mirrored and counts half.
func (r *reader) addProduct(e *problems.Expr, i, j int, value float64) {
	if j > i {
		r.check(errors.Newf("the entry %d %d lies above the diagonal; the format lists the lower triangle", i+1, j+1))
	}
	e.Quadratic = append(e.Quadratic, problems.QuadraticTerm{Coef: value / 2, I: problems.Var(i), J: problems.Var(j)})
}

func (r *reader) objectiveTerms() {
	n, objective := len(r.model.Vars), &r.model.Objective
	if r.objective != 'L' {
		entries(&r.input, "quadratic terms of the objective", []int{n, n}, source.Number, func(at []int, value float64) {
			r.addProduct(objective, at[0], at[1], value)
		})
	}
	objective.Linear = make([]problems.LinearTerm, n)
	vector(&r.input, "linear terms of the objective", n, source.Number, func(k int, value float64) {
		objective.Linear[k] = problems.LinearTerm{Coef: value, Var: problems.Var(k)}
	})
	objective.Constant = single(&r.input, "objective constant", source.Number)
}

func (r *reader) rowTerms() {
	if !r.hasRows() {
		return
	}
	n, rows := len(r.model.Vars), r.model.Rows
	if r.constraints != 'L' {
		entries(&r.input, "quadratic terms of the constraints", []int{len(rows), n, n}, source.Number, func(at []int, value float64) {
			r.addProduct(&rows[at[0]].Expr, at[1], at[2], value)
		})
	}
	entries(&r.input, "linear terms of the constraints", []int{len(rows), n}, source.Number, func(at []int, value float64) {
		e := &rows[at[0]].Expr
		e.Linear = append(e.Linear, problems.LinearTerm{Coef: value, Var: problems.Var(at[1])})
	})
}

// bound parses a number that is infinite from the file's own value for infinity on.
func (r *reader) bound(text string) (float64, error) {
	value, err := source.Bound(text)
	if math.Abs(value) >= r.infinity {
		value = math.Copysign(math.Inf(1), value)
	}
	return value, err
}

func (r *reader) sides() {
	if r.infinity = single(&r.input, "value for infinity", source.Extended); r.infinity <= 0 {
		r.check(errors.Newf("%v is not positive", r.infinity))
	}
	if rows := r.model.Rows; r.hasRows() {
		vector(&r.input, "left-hand sides", len(rows), r.bound, func(k int, value float64) { rows[k].Lower = value })
		vector(&r.input, "right-hand sides", len(rows), r.bound, func(k int, value float64) { rows[k].Upper = value })
	}
}

// The codes of the variable types.
const (
	continuous = iota
	integer
	binary
)

func (r *reader) domains() {
	vars := r.model.Vars
	types := make([]int, len(vars))
	if r.variables != 'B' {
		vector(&r.input, "lower bounds", len(vars), r.bound, func(k int, value float64) { vars[k].Lower = value })
		vector(&r.input, "upper bounds", len(vars), r.bound, func(k int, value float64) { vars[k].Upper = value })
	}
	if r.variables == 'M' || r.variables == 'G' {
		vector(&r.input, "variable types", len(vars), variableType, func(k, code int) { types[k] = code })
	}
	for k, code := range types {
		v := &vars[k]
		switch {
		case r.variables == 'B':
			v.Type, v.Upper = problems.Integer, 1
		case code == binary:
			v.Type, v.Lower, v.Upper = problems.Integer, max(v.Lower, 0), min(v.Upper, 1)
		case code == integer || r.variables == 'I':
			v.Type = problems.Integer
		}
		v.Name = defaultName(k, *v)
	}
}

func variableType(text string) (int, error) {
	code, err := source.Count(text)
	if code > binary {
		return continuous, errors.Newf("expected 0 (continuous), 1 (integer) or 2 (binary), found %d", code)
	}
	return code, err
}

// defaultName is the name in QPLIB's solution files, where number 1 is the objective.
func defaultName(k int, v problems.Variable) string {
	letter := "i"
	switch {
	case v.Type == problems.Continuous:
		letter = "x"
	case v.Lower == 0 && v.Upper == 1:
		letter = "b"
	}
	return letter + strconv.Itoa(k+2)
}

// start checks and skips the starting point.
func (r *reader) start() {
	skip := func(int, float64) {}
	vector(&r.input, "starting values", len(r.model.Vars), source.Extended, skip)
	if r.hasRows() {
		vector(&r.input, "starting duals of the constraints", len(r.model.Rows), source.Extended, skip)
	}
	vector(&r.input, "starting duals of the bounds", len(r.model.Vars), source.Extended, skip)
}

func (r *reader) names() {
	word := func(text string) (string, error) { return strings.Clone(text), nil }
	vars, rows := r.model.Vars, r.model.Rows
	entries(&r.input, "variable names", []int{len(vars)}, word, func(at []int, name string) { vars[at[0]].Name = name })
	if ahead := r.Lines; !r.hasRows() && !(&input{Lines: ahead}).more() {
		return
	}
	entries(&r.input, "constraint names", []int{len(rows)}, word, func(at []int, name string) { rows[at[0]].Name = name })
}
