package cli

import (
	"fmt"
	"strings"
	"time"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// symmetryReport is what "kepler symmetry" prints, as JSON or as text.
type symmetryReport struct {
	Order     string `json:"order"`
	Structure string `json:"structure"`
	Complete  bool   `json:"complete"`
	// Generators and Maps say the same, for people and for programs.
	Generators []string     `json:"generators"`
	Maps       [][]moveJSON `json:"maps"`
	Orbits     [][]string   `json:"orbits"`

	// Hidden is nil if the search for it was cut short.
	Hidden *hiddenReport `json:"hidden"`

	Graph      symmetry.Graph `json:"graph"`
	Layers     int            `json:"layers"`
	Vertices   int            `json:"vertices"`
	Edges      int            `json:"edges"`
	GraphOrder string         `json:"graph_order"`
	Rejected   []string       `json:"rejected"`
	Seconds    float64        `json:"seconds"`

	BreakingRows *int `json:"breaking_rows,omitempty"`
}

// moveJSON says that To takes the value of From, or Mirror less that value.
type moveJSON struct {
	From   string   `json:"from"`
	To     string   `json:"to"`
	Mirror *float64 `json:"mirror,omitempty"`
}

func newSymmetryReport(m *problems.Model, d *symmetry.Detection, graph symmetry.Graph, took time.Duration) *symmetryReport {
	name := func(v problems.Var) string { return m.Vars[v].Name }
	cycles := func(s perm.Sparse) string { return s.Cycles(name) }
	move := func(step perm.Move) moveJSON {
		out := moveJSON{From: name(step.From), To: name(step.To.Var())}
		if step.To.Reflected() {
			out.Mirror = new(d.Group.Mirror(step.From))
		}
		return out
	}
	generators, structure := d.Group.SparseGenerators(), d.Group.String()
	if len(generators) == 0 && !d.Complete {
		structure = "no symmetry found so far"
	}
	return &symmetryReport{
		Order:      d.Group.Order().String(),
		Structure:  structure,
		Complete:   d.Complete,
		Generators: mapList(generators, cycles),
		Maps:       mapList(generators, func(s perm.Sparse) []moveJSON { return mapList(s, move) }),
		Orbits:     mapList(d.Group.Orbits(), func(orbit []problems.Var) []string { return mapList(orbit, name) }),
		Graph:      graph,
		Layers:     d.Layers,
		Vertices:   d.Vertices,
		Edges:      d.Edges,
		GraphOrder: d.GraphOrder.String(),
		Rejected:   mapList(d.Rejected, cycles),
		Seconds:    took.Seconds(),
	}
}

// mapList applies f to each item. The result is never nil, which JSON would show as null.
func mapList[A, B any](items []A, f func(A) B) []B {
	mapped := make([]B, len(items))
	for k, item := range items {
		mapped[k] = f(item)
	}
	return mapped
}

func (r *symmetryReport) text() string {
	var s sections
	s.add("order", r.Order)
	s.add("structure", r.Structure)
	s.add("generators", r.Generators...)
	s.add("orbits", mapList(r.Orbits, func(names []string) string { return "{" + strings.Join(names, " ") + "}" })...)
	s.add("graph", fmt.Sprintf("%v: %d layers, %d vertices, %d edges", r.Graph, r.Layers, r.Vertices, r.Edges))
	r.Hidden.addTo(&s)
	if len(r.Rejected) > 0 {
		s.add("warning", fmt.Sprintf("the graph's automorphisms form a group of order %s, but some are not symmetries", r.GraphOrder),
			"of the model; the group above is verified")
		s.add("rejected", r.Rejected...)
	}
	if !r.Complete {
		s.add("warning", "detection was cut short: this is a valid subgroup, and there may be more symmetry")
	}
	if r.BreakingRows != nil {
		s.add("rows added", fmt.Sprint(*r.BreakingRows))
	}
	return s.String()
}

// sections is a text of labels, each with its lines. One without lines is left out.
type sections struct{ strings.Builder }

func (s *sections) add(label string, lines ...string) {
	const most = 30 // so that a huge group does not scroll its own summary away
	for _, line := range lines[:min(len(lines), most)] {
		fmt.Fprintf(s, "%-12s%s\n", label, printable(line))
		label = ""
	}
	if len(lines) > most {
		fmt.Fprintf(s, "%-12sand %d more, which --json lists\n", "", len(lines)-most)
	}
}
