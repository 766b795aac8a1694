// Package interval is arithmetic on ranges of real numbers, rounded outward.
package interval

// Interval is the closed range from Lo to Hi. Either end may be infinite.
type Interval struct{ Lo, Hi float64 }

// Width returns Hi - Lo.
func (a Interval) Width() float64 { return a.Hi - a.Lo }
