package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/kepler-minlp/kepler/solver"
)

func TestLogStaysShort(t *testing.T) {
	var out strings.Builder
	log := solverLog{out: &out}
	record := func(kind solver.EventKind, objective int, at time.Duration) {
		log.record(solver.Event{Kind: kind, Message: "dive", Progress: solver.Progress{Objective: float64(objective), Elapsed: at}})
	}
	for k := range 5000 {
		record(solver.EventIncumbent, k+1, time.Duration(k)*time.Microsecond)
	}
	for at := time.Second; at < 24*time.Hour; at += time.Second {
		record(solver.EventProgress, 5000, at)
	}
	lines := strings.Split(out.String(), "\n")
	var marked []string
	for _, line := range lines {
		if strings.HasPrefix(line, "*") {
			marked = append(marked, line)
		}
	}
	if len(lines) > 300 || len(marked) != 16 || !strings.Contains(marked[15], " 5000 ") || !strings.HasSuffix(marked[15], "dive") {
		t.Errorf("%d lines, of which these are marked:\n%s", len(lines), strings.Join(marked, "\n"))
	}
}
