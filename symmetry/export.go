package symmetry

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode"

	"github.com/cockroachdb/errors"
)

var errNoGraph = errors.New("the detection was cut short before its graph was ready")

// WriteDreadnaut writes the graph as commands that make dreadnaut, the shell of nauty,
// print its automorphisms. In the exact graph the vertices are numbered like literals,
// as far as those go.
func (d *Detection) WriteDreadnaut(w io.Writer) error {
	if d.graph == nil {
		return errNoGraph
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "As -m n=%d g", d.Vertices)
	from := int32(-1)
	for _, e := range d.graph.Edges {
		if e[0] != from {
			from = e[0]
			fmt.Fprintf(out, "\n%d:", from)
		}
		fmt.Fprintf(out, " %d", e[1])
	}
	fmt.Fprint(out, " .\nf=[")
	for k, cell := range d.graph.Cells() {
		if k > 0 {
			fmt.Fprint(out, " |\n")
		}
		for _, v := range cell {
			fmt.Fprintf(out, " %d", v)
		}
	}
	fmt.Fprint(out, " ]\nx\n")
	return errors.Wrap(out.Flush(), "writing the graph")
}

// WriteDOT writes the graph for Graphviz. Vertices have the numbers that dreadnaut uses,
// and a hue for their colour. Those of variables are boxes that show the name too.
func (d *Detection) WriteDOT(w io.Writer) error {
	if d.graph == nil {
		return errNoGraph
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "graph symmetry {\n  node [shape=circle, style=filled];")
	for k, cell := range d.graph.Cells() {
		// Steps of the golden ratio keep any number of hues well apart.
		_, hue := math.Modf(float64(k) * math.Phi)
		for _, v := range cell {
			fmt.Fprintf(out, "  %d [fillcolor=\"%.3f 0.35 1\"", v, hue)
			if point := int(v) - d.graph.FirstPoint; point >= 0 && point < len(d.graph.Points) {
				fmt.Fprintf(out, ", shape=box, label=\"%d: %s\"", v, d.dotName(Literal(d.graph.Points[point])))
			}
			fmt.Fprintln(out, "];")
		}
	}
	for _, e := range d.graph.Edges {
		fmt.Fprintf(out, "  %d -- %d;\n", e[0], e[1])
	}
	fmt.Fprintln(out, "}")
	return errors.Wrap(out.Flush(), "writing the graph")
}

// dotEscapes keeps a name from ending its string, or being read as an escape or an entity.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func (d *Detection) dotName(l Literal) string {
	name := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, d.vars[l.Var()].Name)
	if l.Reflected() {
		name = "-" + name
	}
	return dotEscapes.Replace(name)
}
