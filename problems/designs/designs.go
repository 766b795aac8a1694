// Package designs generates symmetric integer models: the coverings, codes and colourings
// on which orbital branching is usually measured. No symmetry is broken in them.
package designs

import (
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/kepler-minlp/kepler/problems"
)

// Family is one kind of model.
type Family struct {
	// Name is what stands before the colon in "cover:10,5,3", and Parameters names what follows it.
	Name, Parameters string
	// About says in a few words what is sought.
	About string

	// valid reports whether the parameters, all positive, are as needs describes them.
	// The upper limits keep a mistyped size from filling the memory.
	valid func(p []int) bool
	needs string
	build func(m *problems.Model, p []int)
}

// Families lists the generators.
func Families() []Family {
	return []Family{{
		"steiner", "D", "the fewest points that meet every line of the affine space AG(D, 3)",
		func(p []int) bool { return p[0] <= 6 }, "D from 1 to 6",
		func(m *problems.Model, p []int) { steiner(m, p[0]) },
	}, {
		"cover", "V,K,T", "the fewest K-subsets of V points that cover every T-subset",
		func(p []int) bool {
			subsets := func(size int) float64 { return combin.GeneralizedBinomial(float64(p[0]), float64(size)) }
			return p[2] <= p[1] && p[1] <= p[0] && p[0] <= 64 && subsets(p[1])*subsets(p[2]) <= 2e7
		}, "1 <= T <= K <= V <= 64, with at most 2e7 pairs of a K-subset and a T-subset",
		func(m *problems.Model, p []int) { cover(m, p[0], p[1], p[2]) },
	}, {
		"code", "N,D", "the largest binary code of length N and odd distance D",
		func(p []int) bool { return p[0] <= 12 && p[1] <= p[0] && p[1]%2 == 1 }, "an odd D, and 1 <= D <= N <= 12",
		func(m *problems.Model, p []int) { balls(m, problems.Maximize, words(2, p[0]), p[1]/2) },
	}, {
		"football", "N", "the fewest ternary words within distance 1 of every word of length N",
		func(p []int) bool { return p[0] <= 8 }, "N from 1 to 8",
		func(m *problems.Model, p []int) { balls(m, problems.Minimize, words(3, p[0]), 1) },
	}, {
		"colour", "M,K", "the fewest of K colours for the Mycielski graph of chromatic number M",
		func(p []int) bool { return 2 <= p[0] && p[0] <= 9 && p[1] <= 32 }, "M from 2 to 9 and K from 1 to 32",
		func(m *problems.Model, p []int) { colour(m, p[0], p[1]) },
	}, {
		"partition", "N,K", "N jobs on K equal machines, with the least sum of squared loads",
		func(p []int) bool { return p[0] <= 2000 && p[1] <= 100 }, "N from 1 to 2000 and K from 1 to 100",
		func(m *problems.Model, p []int) { partition(m, p[0], p[1]) },
	}}
}

// Generate returns the model named by a family and its parameters, such as "cover:10,5,3".
func Generate(spec string) (*problems.Model, error) {
	name, list, _ := strings.Cut(spec, ":")
	for _, f := range Families() {
		if f.Name != name {
			continue
		}
		p, ok := positives(list)
		if !ok || len(p) != strings.Count(f.Parameters, ",")+1 || !f.valid(p) {
			return nil, errors.Newf("%s: expected %s:%s with %s", spec, name, f.Parameters, f.needs)
		}
		m := &problems.Model{Name: spec}
		f.build(m, p)
		return m, nil
	}
	return nil, errors.Newf("unknown generator %q", name)
}

func positives(list string) (numbers []int, ok bool) {
	for text := range strings.SplitSeq(list, ",") {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 {
			return nil, false
		}
		numbers = append(numbers, n)
	}
	return numbers, true
}
