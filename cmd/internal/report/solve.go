package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/cmd/internal/figure"
	"github.com/kepler-minlp/kepler/cmd/internal/packing"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// Solve gathers the page about one solve.
type Solve struct {
	// Command is the command line, for the record.
	Command string
	Mode    solver.Mode

	notes   []string
	history []solver.Progress
}

// Record takes note of an event. However long the solve, it keeps a bounded number.
func (s *Solve) Record(e solver.Event) {
	const most = 1000
	switch e.Kind {
	case solver.EventNote:
		if len(s.notes) < most {
			s.notes = append(s.notes, e.Message)
		}
	case solver.EventIncumbent, solver.EventProgress, solver.EventDone:
		if len(s.history) == most {
			// Thin the history to points that lie more than 1/500 of the run apart.
			last := s.history[0].Elapsed
			s.history = append(s.history[:1], slices.DeleteFunc(s.history[1:], func(p solver.Progress) bool {
				if p.Elapsed-last <= e.Elapsed/(most/2) {
					return true
				}
				last = p.Elapsed
				return false
			})...)
		}
		s.history = append(s.history, e.Progress)
	}
}

// Write writes the page.
func (s *Solve) Write(w io.Writer, m *problems.Model, r *solver.Result) error {
	result := section{Heading: "Result", Tables: []table.Table{Summary(m, r)}}
	if p := packing.Read(m, r.Solution); p != nil {
		result.Figures = []illustration{{describePacking(p), figure.Packing(p)}}
	}
	return page{
		Title:    m.Name,
		Subtitle: fmt.Sprintf("Kepler, symmetry mode %s: %s", s.Mode, Describe(m)),
		Command:  s.Command,
		Sections: []section{
			result, s.convergence(), s.group(r.Symmetry), tree(r.Stats.Depths),
			{Heading: "Statistics", Tables: Statistics(r.Stats)},
			{Heading: "Notes of the solver", Text: s.notes, Folded: true},
			{Heading: "Solution", Tables: []table.Table{Solution(m, r.Solution)}, Folded: true},
		},
	}.write(w)
}

func describePacking(p *packing.Packing) string {
	n, contacts := len(p.Balls), table.Plural(len(p.Contacts), "contact")
	var text string
	switch {
	case p.Triangles != nil:
		text = fmt.Sprintf("%d points, with the %s of least area.", n, table.Plural(len(p.Triangles), "triangle"))
	case p.OnSurface && p.Dimension == 3:
		text = fmt.Sprintf("%d points on a sphere, each with its cap, from the front and from behind. Red arcs show the %s.", n, contacts)
	case p.Dimension == 3:
		text = fmt.Sprintf("%d centres in space, paler with distance. Red lines show the %s.", n, contacts)
	case p.Points:
		text = fmt.Sprintf("%d points in the dashed region, with circles of half their least distance. Red lines show the %s.", n, contacts)
	default:
		text = fmt.Sprintf("%d circles. Red lines show the %s between them, red dots those with the container.", n, contacts)
	}
	if p.Tethers != nil && p.Dimension == 2 {
		text += " Dashed lines join the pairs that are as far apart as they may be."
	}
	if slices.Contains(p.Loose, true) {
		text += " Grey ones touch nothing."
	}
	return text
}

func (s *Solve) convergence() section {
	incumbent, bound, gap := figure.Series{Name: "incumbent"}, figure.Series{Name: "bound", Look: 1}, figure.Series{}
	for _, p := range s.history {
		at := p.Elapsed.Seconds()
		incumbent.Points = append(incumbent.Points, figure.Point{X: at, Y: p.Objective})
		bound.Points = append(bound.Points, figure.Point{X: at, Y: p.Bound})
		if p.Gap > 1e-12 {
			gap.Points = append(gap.Points, figure.Point{X: at, Y: p.Gap})
		}
	}
	seconds := figure.Axis{Label: "seconds", FromZero: true}
	part := section{Heading: "Convergence"}
	part.addChart("The best solution and the proved bound over time.",
		figure.Chart{X: seconds, Y: figure.Axis{Label: "objective"}, Kind: figure.Steps, Series: []figure.Series{bound, incumbent}})
	part.addChart("The relative gap between them.",
		figure.Chart{X: seconds, Y: figure.Axis{Label: "gap", Log: true}, Kind: figure.Steps, Series: []figure.Series{gap}})
	return part
}

func (s *Solve) group(g solver.Symmetry) section {
	part := section{Heading: "Symmetry"}
	switch {
	case g.Order != nil && g.Order.BitLen() > 1:
		part.Text = []string{fmt.Sprintf("The group has order %s: %s.", Order(g.Order), g.Structure)}
		part.Tables = []table.Table{orbits(g.Orbits)}
	case s.Mode == solver.Off:
		part.Text = []string{"Symmetry detection was switched off."}
	default:
		part.Text = []string{"No symmetry was found."}
	}
	return part
}

func orbits(all [][]string) table.Table {
	const mostOrbits, mostNames = 20, 60
	t := table.Of("", all[:min(len(all), mostOrbits)],
		table.Text("variables of the orbit", func(names []string) string {
			if len(names) > mostNames {
				return strings.Join(names[:mostNames], ", ") + ", …"
			}
			return strings.Join(names, ", ")
		}),
		table.Numeric("size", func(names []string) string { return table.Count(len(names)) }))
	if len(all) > mostOrbits {
		t.Caption = fmt.Sprintf("The first %d of %s", mostOrbits, table.Plural(len(all), "orbit"))
	}
	return t
}

func tree(levels []bnb.Level) section {
	all, symmetric, order := figure.Series{Name: "all nodes"}, figure.Series{Name: "with symmetry", Look: 1}, figure.Series{Look: 1}
	lastSymmetric := -1
	for depth, level := range levels {
		all.Points = append(all.Points, figure.Point{X: float64(depth), Y: float64(level.Nodes)})
		if level.Symmetric > 0 {
			lastSymmetric = depth
		}
	}
	if lastSymmetric >= 0 {
		for depth, level := range levels[:min(lastSymmetric+2, len(levels))] {
			symmetric.Points = append(symmetric.Points, figure.Point{X: float64(depth), Y: float64(level.Symmetric)})
			order.Points = append(order.Points, figure.Point{X: float64(depth), Y: math.Pow(10, level.Log10Order)})
		}
	}
	depth := figure.Axis{Label: "depth", Whole: true, FromZero: true}
	part := section{Heading: "The tree"}
	part.addChart("Nodes processed at each depth, and those among them whose group is not trivial.",
		figure.Chart{X: depth, Y: figure.Axis{Label: "nodes", Whole: true, FromZero: true}, Kind: figure.Areas, Series: []figure.Series{all, symmetric}})
	part.addChart("The order of the nodes' groups at each depth, as a geometric mean.",
		figure.Chart{X: depth, Y: figure.Axis{Label: "group order", Log: true}, Series: []figure.Series{order}})
	return part
}
