package paper

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"
)

// Coding gives each distinct coefficient a positive integer, the paper's μ. An edge with
// that coefficient is drawn in the layers in which the integer has the binary digit 1.
type Coding map[float64]uint

// NewCoding numbers the distinct values from 1: the positive ones by size, and then the
// negative ones.
func NewCoding(values []float64) Coding {
	coding := Coding{}
	for _, value := range values {
		coding[value] = 0
	}
	ordered := slices.SortedFunc(maps.Keys(coding), func(a, b float64) int {
		if a < 0 || b < 0 {
			return cmp.Compare(b, a)
		}
		return cmp.Compare(a, b)
	})
	for k, value := range ordered {
		coding[value] = uint(k + 1)
	}
	return coding
}

// Layers returns the number of layers that the codes need: ⌈log2(len(c) + 1)⌉.
func (c Coding) Layers() int { return bits.Len(uint(len(c))) }
