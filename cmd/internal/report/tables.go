// Package report presents the outcome of a solve or a study, as tables and as HTML pages.
package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// Describe gives the size and kind of a model in one line.
func Describe(m *problems.Model) string {
	var integers, curved int
	for _, v := range m.Vars {
		if v.Type == problems.Integer {
			integers++
		}
	}
	for _, row := range m.Rows {
		if !row.Expr.IsLinear() {
			curved++
		}
	}
	sense := "minimise"
	if m.Sense == problems.Maximize {
		sense = "maximise"
	}
	parts := []string{fmt.Sprintf("%s; %s (%s integer), %s (%s nonlinear)", sense,
		table.Plural(len(m.Vars), "variable"), table.Count(integers), table.Plural(len(m.Rows), "row"), table.Count(curved))}
	for k, count := range []int{len(m.Sets), len(m.Indicators), len(m.Semis)} {
		if count > 0 {
			parts = append(parts, table.Plural(count, []string{"special ordered set", "indicator", "semi-continuous variable"}[k]))
		}
	}
	return strings.Join(parts, ", ")
}

// Order shows the order of a group, rounded where it is too long to read.
func Order(order *big.Int) string {
	switch {
	case order == nil:
		return table.Absent
	case order.BitLen() < 40:
		return table.Count(order.Int64())
	}
	return new(big.Float).SetInt(order).Text('e', 3)
}

// Words spells a status for people.
func Words(status solver.Status) string { return strings.ReplaceAll(string(status), "_", " ") }

// Summary lists the main figures of a result.
func Summary(m *problems.Model, r *solver.Result) table.Table {
	t := table.Facts()
	t.Add("status", Words(r.Status))
	t.Add("reason", r.Message)
	NameConflict(m, r).addTo(&t)
	t.Add("objective", table.Value(r.Objective))
	t.Add("bound", table.Value(r.Bound))
	t.Add("gap", table.Gap(r.Gap))
	if violation := Violation(m, r); !math.IsNaN(violation) {
		t.Add("violation", strconv.FormatFloat(violation, 'g', 2, 64))
	}
	t.Add("group order", Order(r.Symmetry.Order))
	t.Add("nodes", table.Count(r.Nodes))
	t.Add("LPs", table.Count(r.LPs))
	t.Add("time", table.Rounded(r.Elapsed.Seconds())+" s")
	t.Rows = slices.DeleteFunc(t.Rows, func(row []string) bool { return row[1] == table.Absent })
	return t
}

// Violation returns the most by which the solution misses the model, or NaN if there is none.
func Violation(m *problems.Model, r *solver.Result) float64 {
	if r.Solution != nil {
		if check, err := m.Check(r.Solution); err == nil {
			return check.MaxViolation
		}
	}
	return math.NaN()
}

// Solution lists the values of the variables in full precision. A long list omits the zeros.
func Solution(m *problems.Model, x []float64) table.Table {
	const long = 50
	t := table.Table{Headings: []table.Heading{{Title: "variable"}, {Title: "value"}}}
	for v, value := range x {
		if value == 0 && len(x) > long {
			t.Caption = "Variables that are not listed are 0."
			continue
		}
		t.Rows = append(t.Rows, []string{m.Vars[v].Name, strconv.FormatFloat(value+0, 'g', -1, 64)})
	}
	return t
}

// Statistics breaks down what the search did.
func Statistics(s bnb.Stats) []table.Table {
	type count struct {
		name  string
		value int64
	}
	counts := func(title string, items ...count) table.Table {
		return table.Of("", items,
			table.Text(title, func(c count) string { return c.name }),
			table.Numeric("count", func(c count) string { return table.Count(c.value) }))
	}
	p, b := s.Pruned, s.Branchings
	work := []count{
		{"bounds copied along orbits", s.Symmetry.Bounds}, {"symmetry-breaking rows", s.Symmetry.Rows},
		{"LPs", s.LPs}, {"simplex iterations", s.Iterations},
	}
	for _, separator := range slices.Sorted(maps.Keys(s.Cuts)) {
		work = append(work, count{"cuts of " + separator, s.Cuts[separator]})
	}
	return []table.Table{
		counts("nodes pruned by", count{"inherited bound", p.Bound}, count{"propagation", p.Propagation},
			count{"LP", p.LP}, count{"isomorphism", p.Isomorphic}, count{"left unresolved", p.Unresolved}),
		counts("branchings", count{"spatial", b.Spatial}, count{"integer", b.Integer},
			count{"orbital", b.Orbital}, count{"count", b.Count}),
		counts("reductions and LPs", work...),
		components(s.Seconds),
	}
}

func components(seconds map[string]float64) table.Table {
	names := slices.SortedFunc(maps.Keys(seconds), func(a, b string) int {
		return cmp.Or(cmp.Compare(seconds[b], seconds[a]), cmp.Compare(a, b))
	})
	total := math.SmallestNonzeroFloat64
	for _, name := range names {
		total += seconds[name]
	}
	return table.Of("", names,
		table.Text("time in", func(name string) string { return name }),
		table.Numeric("seconds", func(name string) string { return table.Rounded(seconds[name]) }),
		table.Numeric("share", func(name string) string { return fmt.Sprintf("%.0f%%", 100*seconds[name]/total) }))
}

// Depths shows the tree and its symmetry by depth, in bands where it is deep.
func Depths(levels []bnb.Level) table.Table {
	const most = 25
	t := table.Table{}
	for _, title := range []string{"depth", "nodes", "with symmetry", "mean group order"} {
		t.Headings = append(t.Headings, table.Heading{Title: title, Numeric: true})
	}
	for first := 0; first < len(levels); {
		// Symmetry lives near the root, so the first depths keep a line each.
		width := 1
		if len(levels) > most && first >= 10 {
			width = (len(levels) + 4) / (most - 10)
		}
		band := levels[first:min(first+width, len(levels))]
		var sum bnb.Level
		for _, level := range band {
			sum.Nodes += level.Nodes
			sum.Symmetric += level.Symmetric
			sum.Log10Order += level.Log10Order * float64(level.Nodes)
		}
		depth := strconv.Itoa(first)
		if first += len(band); len(band) > 1 {
			depth += "-" + strconv.Itoa(first-1)
		}
		t.Rows = append(t.Rows, []string{depth, table.Count(sum.Nodes), table.Count(sum.Symmetric), powerOfTen(sum.Log10Order / float64(max(sum.Nodes, 1)))})
	}
	return t
}

func powerOfTen(exponent float64) string {
	if exponent < 9 {
		return table.Rounded(math.Pow(10, exponent))
	}
	whole, fraction := math.Modf(exponent)
	return fmt.Sprintf("%.3fe+%02.0f", math.Pow(10, fraction), whole)
}
