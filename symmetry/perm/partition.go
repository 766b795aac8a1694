package perm

// partition is a union-find structure. What it has not been told about is alone in its
// class, so its size follows a group's support and not its degree.
type partition[T ~int | ~int32] map[T]T

// find returns the least member of the class of x.
func (p partition[T]) find(x T) T {
	root := x
	for parent, ok := p[root]; ok; parent, ok = p[root] {
		root = parent
	}
	for x != root {
		x, p[x] = p[x], root
	}
	return root
}

// join merges the classes of a and b, and returns their former roots. The first is the
// root of the merged class; the two are equal if there was nothing to merge.
func (p partition[T]) join(a, b T) (kept, absorbed T) {
	a, b = p.find(a), p.find(b)
	kept, absorbed = min(a, b), max(a, b)
	if kept != absorbed {
		p[absorbed] = kept
	}
	return kept, absorbed
}
