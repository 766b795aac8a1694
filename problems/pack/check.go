package pack

import (
	"cmp"
	"math"
	"slices"

	"github.com/cockroachdb/errors"
)

// Play is the share by which a layout's container may exceed a size that the job gives. Seven
// circles of radius 1 fit a circle of radius 3, but at no centres that decimals can write.
const Play = 1e-10

// Check reports the first way in which a layout fails to answer the job. It shares no code with the
// search, and has no tolerance: each number counts as the decimal that prints it, and circles may
// touch but not overlap.
func (j *Job) Check(l *Layout) error {
	if err := j.Validate(); err != nil {
		return err
	}
	if l == nil {
		return errors.New("there is no layout")
	}
	if err := cmp.Or(j.checkContainer(l.Container), j.checkCircles(l)); err != nil {
		return err
	}
	for k, c := range l.Circles {
		if !l.Container.encloses(c, j.Margin) {
			return errors.Newf("circle %d (%s) is not inside the container and its margin", k+1, c.Name)
		}
	}
	return j.checkPairs(l)
}

func (j *Job) checkContainer(c Container) error {
	given := j.Container
	agrees := func(given, actual float64) bool {
		return actual >= given && !math.IsInf(actual, 1) && (given == 0 || actual <= given*(1+Play))
	}
	if c.Shape != given.Shape || !c.Fixed() ||
		!agrees(given.Radius, c.Radius) || !agrees(given.Width, c.Width) || !agrees(given.Height, c.Height) {
		return errors.Newf("the layout is for a %v, and the job for a %v", c, given)
	}
	return nil
}

// checkCircles compares the circles with the items.
func (j *Job) checkCircles(l *Layout) error {
	placed := make([]int, len(j.Items))
	for k, c := range l.Circles {
		switch {
		case c.Item < 0 || c.Item >= len(j.Items) || c.Radius != j.Items[c.Item].Radius:
			return errors.Newf("circle %d (%s) is none of the job's", k+1, c.Name)
		case math.IsNaN(c.X+c.Y) || math.IsInf(c.X+c.Y, 0):
			return errors.Newf("circle %d (%s) has no finite centre", k+1, c.Name)
		case c.Sheet < 0 || c.Sheet >= len(l.Circles) || c.Sheet > 0 && j.Goal != FewestSheets:
			return errors.Newf("circle %d (%s) is on a sheet that the job does not have", k+1, c.Name)
		}
		placed[c.Item]++
	}
	for k, item := range j.Items {
		if j.Goal != Fill && placed[k] != item.copies() && (j.Goal != MostValuable || placed[k] > item.copies()) {
			return errors.Newf("the layout has %d circles of item %d, and the job %d", placed[k], k+1, item.copies())
		}
	}
	return nil
}

func (c Container) encloses(circle Circle, margin float64) bool {
	x, y, r := circle.X, circle.Y, circle.Radius
	inside := func(coordinate, end float64) bool {
		return sum{coordinate, -r, -margin}.sign() >= 0 && sum{end, -coordinate, -r, -margin}.sign() >= 0
	}
	switch c.Shape {
	case Round:
		reach := sum{c.Radius, -r, -margin}
		return reach.sign() >= 0 && compareSquares([]sum{{x}, {y}}, reach) <= 0
	case Triangle:
		// A sloping wall is (√3 run - y) / 2 away, where run is measured from its foot.
		rise := sum{y, r, r, margin, margin}
		clears := func(run sum) bool { return run.sign() >= 0 && compareSquares([]sum{run, run, run}, rise) >= 0 }
		return sum{y, -r, -margin}.sign() >= 0 && clears(sum{x}) && clears(sum{c.Width, -x})
	}
	return inside(x, c.Width) && inside(y, c.top())
}

// checkPairs sweeps each sheet along its longer side, and compares the circles whose shadows meet.
func (j *Job) checkPairs(l *Layout) error {
	type shadow struct {
		circle, sheet int
		from, to      float64
	}
	shadows := make([]shadow, len(l.Circles))
	for k, c := range l.Circles {
		at := c.X
		if l.Container.Height > l.Container.Width {
			at = c.Y
		}
		reach := c.Radius + j.Clearance/2
		reach += 1e-12 * (reach + math.Abs(at))
		shadows[k] = shadow{k, c.Sheet, at - reach, at + reach}
	}
	slices.SortFunc(shadows, func(a, b shadow) int { return cmp.Or(a.sheet-b.sheet, cmp.Compare(a.from, b.from)) })
	for k, s := range shadows {
		a := &l.Circles[s.circle]
		for _, t := range shadows[k+1:] {
			if t.sheet != s.sheet || t.from > s.to {
				break
			}
			if b := &l.Circles[t.circle]; !apart(a, b, j.Clearance) {
				return errors.Newf("circles %d (%s) and %d (%s) overlap, or lack the clearance", s.circle+1, a.Name, t.circle+1, b.Name)
			}
		}
	}
	return nil
}

func apart(a, b *Circle, clearance float64) bool {
	if far := 2 * (a.Radius + b.Radius + clearance); math.Abs(a.X-b.X) > far || math.Abs(a.Y-b.Y) > far {
		return true
	}
	return compareSquares([]sum{{a.X, -b.X}, {a.Y, -b.Y}}, sum{a.Radius, b.Radius, clearance}) >= 0
}
