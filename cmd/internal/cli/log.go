package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/kepler-minlp/kepler/cmd/internal/report"
	"github.com/kepler-minlp/kepler/cmd/internal/table"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver"
)

// logColumn is one column of the solver's log.
type logColumn struct {
	title string
	width int
	about string
	cell  func(solver.Progress) string
}

// logColumns is the one declaration of the log, from which its help is made too.
func logColumns() []logColumn {
	type progress = solver.Progress
	return []logColumn{
		{"nodes", 13, "nodes created so far", func(p progress) string { return table.Count(p.Nodes) }},
		{"open", 10, "nodes that remain to be searched", func(p progress) string { return table.Count(p.Open) }},
		{"LPs", 11, "linear programs solved", func(p progress) string { return table.Count(p.LPs) }},
		{"incumbent", 17, "objective of the best solution", func(p progress) string { return table.Value(p.Objective) }},
		{"bound", 17, "no solution is better than this", func(p progress) string { return table.Value(p.Bound) }},
		{"gap", 9, "relative distance between the two", func(p progress) string { return table.Gap(p.Gap) }},
		{"time", 9, "seconds since the start", func(p progress) string { return fmt.Sprintf("%.2fs", p.Elapsed.Seconds()) }},
	}
}

func logHelp() string {
	lines := []string{"The log goes to standard error. A * marks a better solution, and its line ends with", "what found it. The columns are:", ""}
	for _, column := range logColumns() {
		lines = append(lines, fmt.Sprintf("  %-11s%s", column.title, column.about))
	}
	return strings.Join(lines, "\n")
}

// solverLog prints the events of a solve for people.
type solverLog struct {
	out      io.Writer
	lines    int
	lastLine time.Duration
	// finder names what found the incumbent, until a line has shown it.
	finder string
}

func (l *solverLog) record(e solver.Event) {
	switch e.Kind {
	case solver.EventSymmetry:
		l.say("symmetry: " + describeGroup(*e.Symmetry))
	case solver.EventIncumbent:
		l.finder = table.OneLine(e.Message)
		fallthrough
	case solver.EventProgress:
		if l.due(e.Elapsed) {
			l.line(e.Progress)
		}
	case solver.EventDone:
		l.line(e.Progress)
		l.say("")
	default:
		l.say(e.Message)
	}
}

func describeGroup(s solver.Symmetry) string {
	if len(s.Orbits) == 0 && (s.Order == nil || s.Order.BitLen() < 2) { // A reflection alone makes no orbit.
		return "none found"
	}
	return fmt.Sprintf("group of order %s (%s)", report.Order(s.Order), s.Structure)
}

// describeStart tells the user what a start is worth, since a bad one is no error.
func describeStart(m *problems.Model, x []float64, tolerance float64) string {
	if given := len(slices.DeleteFunc(slices.Clone(x), math.IsNaN)); given < len(x) {
		return fmt.Sprintf("%d of %d values are given; the rest will be searched for", given, len(x))
	}
	check, err := m.Check(x)
	switch {
	case err != nil:
		return err.Error()
	case check.MaxViolation > 1e-9 && check.MaxViolation <= tolerance:
		return fmt.Sprintf("feasible within the tolerance, with objective %s; it misses %s by %.2g", table.Value(check.Objective), check.Where, check.MaxViolation)
	case check.MaxViolation > 1e-9:
		return fmt.Sprintf("it misses %s by %.2g, and counts only if it can be repaired", check.Where, check.MaxViolation)
	}
	return "feasible, with objective " + table.Value(check.Objective)
}

func (l *solverLog) say(text string) { fmt.Fprintln(l.out, table.OneLine(text)) }

// due spaces the lines further apart as the run grows longer, so that a week's log stays
// readable. A better solution is shown within a second, and at once while lines are few.
func (l *solverLog) due(now time.Duration) bool {
	if l.finder != "" {
		return l.lines < 15 || now-l.lastLine >= time.Second
	}
	return now-l.lastLine >= min(max(time.Second, now/10), 10*time.Minute)
}

func (l *solverLog) line(p solver.Progress) {
	const linesPerHeader = 25
	header, line, end := "\n ", " ", ""
	if l.finder != "" {
		line, end = "*", "  "+l.finder
	}
	for _, column := range logColumns() {
		header += fmt.Sprintf(" %*s", column.width-1, column.title)
		line += fmt.Sprintf(" %*s", column.width-1, column.cell(p))
	}
	if l.lines%linesPerHeader == 0 {
		fmt.Fprintln(l.out, header)
	}
	fmt.Fprintln(l.out, line+end)
	l.lines, l.lastLine, l.finder = l.lines+1, p.Elapsed, ""
}
