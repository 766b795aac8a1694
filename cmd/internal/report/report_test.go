package report

import (
	"math/big"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/solver"
)

func TestHistoryOfALongSolveIsBoundedAndEven(t *testing.T) {
	var s Solve
	const events = 100_000
	for k := range events {
		s.Record(solver.Event{Kind: solver.EventProgress, Progress: solver.Progress{Elapsed: time.Duration(k) * time.Second}})
	}
	last := len(s.history) - 1
	if last >= 1000 || s.history[0].Elapsed != 0 || s.history[last].Elapsed != (events-1)*time.Second {
		t.Fatalf("%d points, from %v to %v", last+1, s.history[0].Elapsed, s.history[last].Elapsed)
	}
	for k := range last {
		if hole := s.history[k+1].Elapsed - s.history[k].Elapsed; hole > events*time.Second/100 {
			t.Fatalf("no point for %v after %v", hole, s.history[k].Elapsed)
		}
	}
}

func TestDepthsCountEveryNodeOnce(t *testing.T) {
	for _, depth := range []int{0, 1, 25, 26, 41, 999} {
		levels := make([]bnb.Level, depth)
		for k := range levels {
			levels[k].Nodes = 1
		}
		rows, total := Depths(levels).Rows, 0
		for _, row := range rows {
			nodes, _ := strconv.Atoi(row[1])
			total += nodes
		}
		if total != depth || len(rows) > 25 {
			t.Errorf("%d nodes in %d rows, want %d in at most 25", total, len(rows), depth)
		}
	}
}

func TestOrdersBeyondFloatingPoint(t *testing.T) {
	if got := Order(new(big.Int).MulRange(1, 200)); got != "7.887e+374" {
		t.Errorf("200! is shown as %s", got)
	}
	if got := Depths([]bnb.Level{{Nodes: 2, Log10Order: 400.5}}).String(); !strings.Contains(got, "3.162e+400") {
		t.Errorf("10^400.5 is shown as\n%s", got)
	}
}
