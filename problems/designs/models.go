package designs

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/kepler-minlp/kepler/problems"
)

// steiner covers the lines of AG(d, 3), which are the triples of points that add up to zero.
func steiner(m *problems.Model, d int) {
	points := words(3, d)
	x := choose(m, problems.Minimize, points)
	for i, p := range points {
		for j, q := range points[i+1:] {
			third := 0
			for axis := range d {
				third = 3*third + (6-p[axis]-q[axis])%3
			}
			if third > i+1+j {
				meet(m, []problems.Var{x[i], x[i+1+j], x[third]})
			}
		}
	}
}

func cover(m *problems.Model, v, k, t int) {
	blocks := combin.Combinations(v, k)
	x := choose(m, problems.Minimize, blocks)
	for _, subset := range combin.Combinations(v, t) {
		meet(m, slices.DeleteFunc(slices.Clone(x), func(b problems.Var) bool {
			return slices.ContainsFunc(subset, func(point int) bool { return !slices.Contains(blocks[b], point) })
		}))
	}
}

// balls has a row for the words within the given Hamming distance of each word.
func balls(m *problems.Model, sense problems.Sense, words [][]int, radius int) {
	x := choose(m, sense, words)
	for _, centre := range words {
		meet(m, slices.DeleteFunc(slices.Clone(x), func(w problems.Var) bool {
			distance := 0
			for k, letter := range words[w] {
				if letter != centre[k] {
					distance++
				}
			}
			return distance > radius
		}))
	}
}

// colour colours the graph that chromatic-2 steps of Mycielski's construction make of one edge.
func colour(m *problems.Model, chromatic, colours int) {
	n, edges := 2, [][2]int{{0, 1}}
	for range chromatic - 2 {
		for _, e := range edges {
			edges = append(edges, [2]int{e[0], n + e[1]}, [2]int{e[1], n + e[0]})
		}
		for v := range n {
			edges = append(edges, [2]int{n + v, 2 * n})
		}
		n = 2*n + 1
	}
	used := make([]problems.Var, colours)
	for c := range used {
		used[c] = m.Binary("y" + strconv.Itoa(c))
	}
	m.Minimize(problems.Sum(used...))
	x := assign(m, n, colours)
	for _, e := range edges {
		for c, y := range used {
			addRow(m, math.Inf(-1), x[e[0]][c].Plus(x[e[1]][c]).Minus(y), 0)
		}
	}
}

// partition spreads jobs of irregular weights, from 20 to 102, over equal machines.
func partition(m *problems.Model, jobs, machines int) {
	x := assign(m, jobs, machines)
	for c := range machines {
		load := m.Continuous("s"+strconv.Itoa(c), 0, math.Inf(1))
		balance := load.Scale(-1)
		for j := range jobs {
			balance = balance.Plus(x[j][c].Scale(float64(20 + (37*j*j+11*j)%83)))
		}
		addRow(m, 0, balance, 0)
		m.Minimize(m.Objective.Plus(load.Square()))
	}
}

// assign adds binaries that put each item into exactly one class.
func assign(m *problems.Model, items, classes int) [][]problems.Var {
	x := make([][]problems.Var, items)
	for item := range x {
		for class := range classes {
			x[item] = append(x[item], m.Binary(fmt.Sprintf("x%d_%d", item, class)))
		}
		addRow(m, 1, problems.Sum(x[item]...), 1)
	}
	return x
}

// choose gives an empty model a binary for each item, and their number as its objective.
func choose(m *problems.Model, sense problems.Sense, items [][]int) []problems.Var {
	x := make([]problems.Var, len(items))
	for k, item := range items {
		x[k] = m.Binary("x" + strings.ReplaceAll(strings.Trim(fmt.Sprint(item), "[]"), " ", "_"))
	}
	m.Sense, m.Objective = sense, problems.Sum(x...)
	return x
}

// meet asks for at least one of a set if the model minimises, and for at most one otherwise.
func meet(m *problems.Model, set []problems.Var) {
	if m.Sense == problems.Minimize {
		addRow(m, 1, problems.Sum(set...), math.Inf(1))
	} else {
		addRow(m, math.Inf(-1), problems.Sum(set...), 1)
	}
}

func addRow(m *problems.Model, lower float64, e problems.Expr, upper float64) {
	m.Between("c"+strconv.Itoa(len(m.Rows)+1), lower, e, upper)
}

// words lists the words of a length over the letters 0, 1 and so on, in lexicographic order.
func words(letters, length int) [][]int {
	return combin.Cartesian(slices.Repeat([]int{letters}, length))
}
