package packing

// A refutation needs nearly all the points, so a tree lists the ways in which they can be dealt out
// to cells, as far as propagation allows them. Cells that are too small multiply those ways, and a
// point in one that is too large keeps nobody away.

import "math"

// Lengths are in units of the distance that the points must keep. They were fitted to the trees of
// 19 to 33 points in a square, the larger ones by sampling.
const (
	cellSide      = 0.685 // of the cells that a slice leaves room for
	cellDiagonal  = 0.97  // beyond which a cell counts as several
	halvedLength  = 1.42  // of the longest range that makes two cells
	slicedLength  = 2.8   // of the longest that is sliced
	widestSlice   = 0.975 // at which counting in a strip still says something
	thinnestSlice = 0.75  // as a share of an even part of the range
)

// Slice advises a search on a rectangle that holds several points at a distance from each other. It
// returns how much to cut off one end of the length, or false if that is better halved. Counting is
// sharp in a slice, so few counts survive it. The breadth is at most the length.
func Slice(length, breadth, distance float64) (width float64, ok bool) {
	length, breadth = length/distance, breadth/distance
	if !(length > halvedLength && length <= slicedLength && breadth >= 0) {
		return 0, false
	}
	columns := columnsOfCells(length, min(breadth, length))
	return distance * min(widestSlice, max(thinnestSlice*length/columns, length-(columns-1)*cellSide)), true
}

// columnsOfCells plans the grid with the fewest cells for a rectangle, and returns how many lie along its width.
func columnsOfCells(width, height float64) (columns float64) {
	const oversize, oblong = 4, 0.01 // what a cell costs more for each unit of those
	least := math.Inf(1)
	for m := fewestCells(width); m <= 2*width+1; m++ {
		for n := fewestCells(height); n <= 2*height+1; n++ {
			u, v := cellLength(width, m), cellLength(height, n)
			if cost := m * n * (1 + oversize*max(0, math.Sqrt(u*u+v*v)-cellDiagonal) + oblong*math.Abs(u-v)); cost < least {
				columns, least = m, cost
			}
		}
	}
	return columns
}

func fewestCells(length float64) float64 {
	if length > halvedLength {
		return 3
	}
	return 1
}

// cellLength returns the length of the cells of a range, but for its slice.
func cellLength(length, cells float64) float64 {
	if cells <= 2 {
		return length / cells
	}
	return min(length/cells, max(cellSide, (length-widestSlice)/(cells-1)))
}
