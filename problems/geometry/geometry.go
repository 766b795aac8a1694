// Package geometry generates packing models. They are written as a modeller would
// write them: squares multiplied out, and no symmetry broken.
package geometry

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
)

// maxCount keeps a mistyped size from filling the memory: the rows grow as its square.
const maxCount = 2000

// Family is one kind of packing model.
type Family struct {
	// Name is what stands before the colon in "circles:10".
	Name string
	// About says in a few words what is packed and what is maximised.
	About string

	dimension int
	lower     float64
	// container adds the rows that keep one centre inside; goal is the objective.
	container func(m *problems.Model, centre []problems.Var, goal problems.Var)
	// byRadius is set where the goal is a radius rather than a squared distance.
	byRadius bool
}

// Families lists the generators.
func Families() []Family {
	return []Family{
		{Name: "circles", About: "equal circles in the unit square; the radius", dimension: 2, container: insideSquare, byRadius: true},
		{Name: "points", About: "points in the unit square; the squared least distance", dimension: 2},
		{Name: "cube", About: "points in the unit cube; the squared least distance", dimension: 3},
		{Name: "disk", About: "points in the unit disk; the squared least distance", dimension: 2, lower: -1, container: insideBall},
		{Name: "tammes", About: "points on the unit sphere; the squared least distance", dimension: 3, lower: -1, container: onSphere},
		{Name: "circles-in-circle", About: "equal circles in the unit circle; the radius", dimension: 2, lower: -1, container: insideCircle, byRadius: true},
	}
}

// Generate returns the model named by a family and a count, such as "circles:10".
func Generate(spec string) (*problems.Model, error) {
	name, count, _ := strings.Cut(spec, ":")
	var names []string
	for _, family := range Families() {
		if family.Name != name {
			names = append(names, family.Name+":N")
			continue
		}
		n, err := strconv.Atoi(count)
		if err != nil || n < 2 || n > maxCount {
			return nil, errors.Newf("%s: expected a count from 2 to %d after %q", spec, maxCount, name+":")
		}
		return family.build(n), nil
	}
	return nil, errors.WithHint(errors.Newf("unknown generator %q", name), "the generators are "+strings.Join(names, ", "))
}

func (f Family) build(n int) *problems.Model {
	m := &problems.Model{Name: fmt.Sprintf("%s:%d", f.Name, n)}
	centres := make([][]problems.Var, n)
	for i := range centres {
		for _, axis := range "xyz"[:f.dimension] {
			centres[i] = append(centres[i], m.Continuous(fmt.Sprintf("%c%d", axis, i+1), f.lower, 1))
		}
	}
	var goal problems.Var
	var spacing problems.Expr
	if f.byRadius {
		goal = m.Continuous("r", 0, (1-f.lower)/2)
		spacing = goal.Scale(2).Square()
	} else {
		goal = m.Continuous("t", 0, 5)
		spacing = goal.Expr()
	}
	m.Maximize(goal)
	for i, p := range centres {
		for j := i + 1; j < n; j++ {
			var distance problems.Expr
			for axis, v := range p {
				distance = distance.Plus(v.Minus(centres[j][axis]).Square())
			}
			m.AtLeast(fmt.Sprintf("apart_%d_%d", i+1, j+1), distance, spacing)
		}
	}
	if f.container != nil {
		for _, p := range centres {
			f.container(m, p, goal)
		}
	}
	return m
}

func insideSquare(m *problems.Model, centre []problems.Var, radius problems.Var) {
	for _, v := range centre {
		m.AtLeast("low_"+m.Vars[v].Name, v, radius)
		m.AtMost("high_"+m.Vars[v].Name, v.Plus(radius), problems.Const(1))
	}
}

func insideBall(m *problems.Model, centre []problems.Var, _ problems.Var) {
	m.AtMost(containerName(m, centre), squaredNorm(centre), problems.Const(1))
}

func onSphere(m *problems.Model, centre []problems.Var, _ problems.Var) {
	m.Equal(containerName(m, centre), squaredNorm(centre), problems.Const(1))
}

func insideCircle(m *problems.Model, centre []problems.Var, radius problems.Var) {
	m.AtMost(containerName(m, centre), squaredNorm(centre), radius.Minus(problems.Const(1)).Square())
}

func containerName(m *problems.Model, centre []problems.Var) string {
	return "inside_" + m.Vars[centre[0]].Name[1:]
}

func squaredNorm(centre []problems.Var) problems.Expr {
	var sum problems.Expr
	for _, v := range centre {
		sum = sum.Plus(v.Square())
	}
	return sum
}
