package bnb_test

import (
	"math"
	"testing"
	"time"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/geometry"
	"github.com/kepler-minlp/kepler/symmetry"
)

// Four workers and a monitor share one tree, which gives the race detector something to see.
func TestWorkersAndAMonitorShareATree(t *testing.T) {
	m, err := geometry.Generate("points:9")
	if err != nil {
		t.Fatal(err)
	}
	m.Sense, m.Objective = problems.Minimize, m.Objective.Scale(-1)
	const optimum = -0.25 // the grid of three by three
	detection, err := symmetry.Detect(t.Context(), m, symmetry.Options{})
	if err != nil {
		t.Fatal(err)
	}
	strategy := bnb.Strategy{
		Tighteners: []bnb.Plugin[bnb.Tightener]{bnb.Propagation()},
		Branchers:  []bnb.Plugin[bnb.Brancher]{bnb.Crowded(), bnb.Widest()},
		Heuristics: []bnb.Plugin[bnb.Heuristic]{bnb.Multistart()},
	}
	watch := func(monitor bnb.Monitor) {
		monitor.Offer(monitor.State().Incumbent)
		if bound := monitor.Progress().Bound; bound > optimum+1e-9 {
			t.Errorf("the bound %v has passed the optimum", bound)
		}
	}
	options := bnb.Options{Gap: 1e-6, Threads: 4, NodeLimit: 1e6, Tick: time.Millisecond, OnTick: watch}
	r, err := bnb.Search(t.Context(), bnb.Problem{Model: m, Group: detection.Group}, strategy, options)
	if err != nil {
		t.Fatal(err)
	}
	if !r.Closed || math.Abs(r.Objective-optimum) > 1e-6 {
		t.Errorf("closed %t, at %+v", r.Closed, r.Progress)
	}
}
