package bnb

// Stats counts what a search did. A resumed search starts them afresh.
type Stats struct {
	LPs        int64      `json:"lps"`
	Iterations int64      `json:"lp_iterations"`
	Pruned     Pruned     `json:"pruned"`
	Branchings Branchings `json:"branchings"`
	Symmetry   Reductions `json:"symmetry"`
	// Cuts counts the cuts that each separator added, if it added any.
	Cuts map[string]int64 `json:"cuts,omitempty"`
	// Depths has one entry for each depth of the tree, from the root. It leaves out the nodes that ended
	// before their group was sought.
	Depths []Level `json:"depths"`
	// Seconds is the time in each component and plug-in, summed over the workers.
	Seconds map[string]float64 `json:"seconds"`
}

// Pruned counts the nodes that ended, by cause.
type Pruned struct {
	// Bound counts nodes whose inherited bound had passed the cutoff by their turn.
	Bound       int64 `json:"bound"`
	Propagation int64 `json:"propagation"`
	LP          int64 `json:"lp"`
	// Isomorphic counts children that are symmetric images of other nodes.
	Isomorphic int64 `json:"isomorphic"`
	// Unresolved counts nodes that could be neither pruned nor split.
	Unresolved int64 `json:"unresolved"`
}

// Branchings counts the nodes that were split, by kind.
type Branchings struct {
	Spatial int64 `json:"spatial"`
	Integer int64 `json:"integer"`
	Orbital int64 `json:"orbital"`
	Count   int64 `json:"count"`
}

// Reductions counts what symmetry did beside branching.
type Reductions struct {
	// Bounds counts the bounds that orbital reduction copied along an orbit.
	Bounds int64 `json:"bounds"`
	// Rows counts symmetry-breaking rows, at the root and at nodes.
	Rows int64 `json:"rows"`
}

// Level describes the nodes that were processed at one depth.
type Level struct {
	Nodes int64 `json:"nodes"`
	// Symmetric counts the nodes whose group is not trivial.
	Symmetric int64 `json:"symmetric"`
	// Log10Order is the mean of the decimal logarithms of the nodes' group orders.
	Log10Order float64 `json:"log10_order"`
}

func (s *Stats) visit(depth int, log10Order float64) {
	level := Level{Nodes: 1, Log10Order: log10Order}
	if log10Order > 0 {
		level.Symmetric = 1
	}
	s.addLevel(depth, level)
}

func (s *Stats) addLevel(depth int, other Level) {
	for len(s.Depths) <= depth {
		s.Depths = append(s.Depths, Level{})
	}
	level := &s.Depths[depth]
	level.Nodes += other.Nodes
	level.Symmetric += other.Symmetric
	if other.Nodes > 0 && other.Log10Order != level.Log10Order {
		level.Log10Order += (other.Log10Order - level.Log10Order) * float64(other.Nodes) / float64(level.Nodes)
	}
}

func (s *Stats) addCuts(separator string, count int64) {
	if count == 0 {
		return
	}
	if s.Cuts == nil {
		s.Cuts = map[string]int64{}
	}
	s.Cuts[separator] += count
}

// Add adds the counts of another search to s.
func (s *Stats) Add(other Stats) {
	s.LPs += other.LPs
	s.Iterations += other.Iterations
	s.Pruned.Bound += other.Pruned.Bound
	s.Pruned.Propagation += other.Pruned.Propagation
	s.Pruned.LP += other.Pruned.LP
	s.Pruned.Isomorphic += other.Pruned.Isomorphic
	s.Pruned.Unresolved += other.Pruned.Unresolved
	s.Branchings.Spatial += other.Branchings.Spatial
	s.Branchings.Integer += other.Branchings.Integer
	s.Branchings.Orbital += other.Branchings.Orbital
	s.Branchings.Count += other.Branchings.Count
	s.Symmetry.Bounds += other.Symmetry.Bounds
	s.Symmetry.Rows += other.Symmetry.Rows
	for depth, level := range other.Depths {
		s.addLevel(depth, level)
	}
	for name, count := range other.Cuts {
		s.addCuts(name, count)
	}
	for name, seconds := range other.Seconds {
		if s.Seconds == nil {
			s.Seconds = map[string]float64{}
		}
		s.Seconds[name] += seconds
	}
}
