package solver_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/kepler-minlp/kepler/problems/geometry"
	"github.com/kepler-minlp/kepler/solver"
)

func ExampleSplit() {
	check := func(err error) {
		if err != nil {
			panic(err)
		}
	}
	ctx := context.Background()
	m, err := geometry.Generate("circles:7")
	check(err)
	dir, err := os.MkdirTemp("", "split")
	check(err)
	defer os.RemoveAll(dir)

	division, err := solver.Split(ctx, m, dir, 2, solver.Settings{})
	check(err)
	for _, part := range division.Parts {
		// Any process that sees the folder could do this.
		_, err := solver.SolvePart(ctx, filepath.Join(dir, part), solver.Settings{})
		check(err)
		merged, err := solver.Merge(ctx, dir)
		check(err)
		fmt.Printf("after %s: %s, radius %.5f\n", part, merged.Status, merged.Objective)
	}
	// Output:
	// after parts/1.part: unknown, radius 0.17446
	// after parts/2.part: optimal, radius 0.17446
}
