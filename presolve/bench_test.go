package presolve_test

import "testing"

func BenchmarkRun(b *testing.B) {
	for _, spec := range []string{"circles:10", "disk:10", "circles:100", "disk:100"} {
		m := generate(b, spec)
		b.Run(spec, func(b *testing.B) {
			for b.Loop() {
				run(b, m)
			}
		})
	}
}

// BenchmarkUnbreak is what the search for ordering rows costs a model that has none.
func BenchmarkUnbreak(b *testing.B) {
	m := generate(b, "circles:10")
	for b.Loop() {
		if u := unbreak(b, m); u != nil {
			b.Fatal(u)
		}
	}
}
