// Package pack describes jobs of packing circles, and checks their layouts exactly.
//
// A job needs no model: solver.Pack searches it directly. All lengths are in one unit, any.
package pack

import (
	"fmt"
	"math"

	"github.com/cockroachdb/errors"
)

// MostCircles is the largest number of circles in a job.
const MostCircles = 20_000

// Job is a list of circles, a container and a question about them.
type Job struct {
	Items     []Item
	Container Container
	Goal      Goal
	// Clearance is the least gap between two circles, and Margin that between a circle and the wall.
	Clearance, Margin float64
}

// Item is one or more circles of one size.
type Item struct {
	// Name labels each of the item's circles. Those without a name are numbered: c1, c2 and so on.
	Name   string
	Radius float64
	// Count is the number of circles. Zero means one.
	Count int
	// Value is what each circle is worth to [MostValuable]. If no item has one, it is the circle's area.
	Value float64
}

// Goal is the question that a job asks.
type Goal int

// The goals. All but the first need a fixed container.
const (
	// PlaceAll places every circle. The objective is the size of the container, or, if that
	// is fixed, the number of circles.
	PlaceAll Goal = iota
	// Fill places as many circles as fit, of the one size that the items have.
	Fill
	// MostValuable places the selection with the greatest sum of values.
	MostValuable
	// FewestSheets places every circle, in as few copies of the container as possible.
	FewestSheets
)

// ItemError is a fault of one item of a job.
type ItemError struct {
	// Item is the position in [Job.Items].
	Item   int
	Reason string
}

func (e *ItemError) Error() string { return fmt.Sprintf("item %d: %s", e.Item+1, e.Reason) }

// The range of lengths, within which squares and areas keep their precision.
const (
	shortest, longest = 1e-12, 1e12
	// widestRatio limits the longest length of a job over its least radius.
	widestRatio = 1e7
)

// Validate reports why the job cannot be worked on, if it cannot. The fault of an item is an [*ItemError].
func (j *Job) Validate() error {
	switch {
	case j == nil || len(j.Items) == 0:
		return errors.New("there are no circles to pack")
	case !(j.Clearance >= 0 && j.Clearance <= longest):
		return errors.Newf("the clearance must be a length of 0 or more, not %v", j.Clearance)
	case !(j.Margin >= 0 && j.Margin <= longest):
		return errors.Newf("the margin must be a length of 0 or more, not %v", j.Margin)
	case j.Goal < PlaceAll || j.Goal > FewestSheets:
		return errors.Newf("unknown goal %d", j.Goal)
	}
	if err := j.Container.validate(); err != nil {
		return err
	}
	if j.Goal != PlaceAll && !j.Container.Fixed() {
		return errors.New("this question needs a container of a fixed size")
	}
	extent := max(j.Container.Radius, j.Container.Width, j.Container.Height, j.Clearance, j.Margin)
	for _, item := range j.Items {
		if item.Radius <= longest {
			extent = max(extent, item.Radius)
		}
	}
	total := 0
	for k, item := range j.Items {
		if reason := j.fault(item, total, extent); reason != "" {
			return &ItemError{k, reason}
		}
		total += item.copies()
	}
	return nil
}

// fault says what is wrong with an item that follows so many circles.
func (j *Job) fault(item Item, before int, extent float64) string {
	switch r := item.Radius; {
	case !(r > 0):
		return fmt.Sprintf("the radius must be positive, not %v", r)
	case r < shortest || r > longest:
		return fmt.Sprintf("the radius %v is not between %g and %g", r, shortest, longest)
	case r*widestRatio < extent:
		return fmt.Sprintf("the radius %v is over %g times smaller than the job's largest length, %v", r, widestRatio, extent)
	case item.Count < 0:
		return fmt.Sprintf("the quantity must not be negative, as %d is", item.Count)
	case item.copies() > MostCircles-before:
		return fmt.Sprintf("this makes more than %d circles, which is the limit", MostCircles)
	case !(item.Value >= 0 && item.Value <= longest):
		return fmt.Sprintf("the value must be between 0 and %g, not %v", longest, item.Value)
	case !j.Container.admits(r, j.Margin) && j.Margin > 0:
		return fmt.Sprintf("a circle of diameter %v with a margin of %v is larger than the %v", 2*r, j.Margin, j.Container)
	case !j.Container.admits(r, j.Margin):
		return fmt.Sprintf("a circle of diameter %v is larger than the %v", 2*r, j.Container)
	case j.Goal == Fill && r != j.Items[0].Radius:
		return fmt.Sprintf("a container is filled with circles of one size, and the radius %v is a second one", r)
	case j.Goal == Fill && j.room() > MostCircles:
		return fmt.Sprintf("the %v has the area of more than %d such circles, which is the limit", j.Container, MostCircles)
	}
	return ""
}

func (i Item) copies() int { return max(i.Count, 1) }

// room returns a number of circles of the first size that a fixed container cannot exceed: its
// area over theirs, with half the clearance added to each circle and to the container.
func (j *Job) room() float64 {
	r := j.Items[0].Radius + j.Clearance/2
	return math.Floor(j.Container.grown(j.Clearance/2-j.Margin).Area()/(math.Pi*r*r) + 1e-6)
}

// Circles lists the circles of a valid job item by item, all at the origin. For [Fill] it lists
// as many as the container's area allows.
func (j *Job) Circles() []Circle {
	var circles []Circle
	for k, item := range j.Items {
		copies := item.copies()
		if j.Goal == Fill {
			copies = int(j.room()) - len(circles)
		}
		for range copies {
			c := Circle{Item: k, Name: item.Name, Radius: item.Radius}
			if c.Name == "" {
				c.Name = fmt.Sprintf("c%d", len(circles)+1)
			}
			circles = append(circles, c)
		}
	}
	return circles
}

// Values returns what a circle of each item adds to the objective of [Fill] or [MostValuable].
func (j *Job) Values() []float64 {
	values, given := make([]float64, len(j.Items)), false
	for _, item := range j.Items {
		given = given || item.Value != 0
	}
	for k, item := range j.Items {
		switch {
		case j.Goal != MostValuable:
			values[k] = 1
		case given:
			values[k] = item.Value
		default:
			values[k] = math.Pi * item.Radius * item.Radius
		}
	}
	return values
}

// Minimizes reports whether a smaller objective is better.
func (j *Job) Minimizes() bool { return j.Goal == FewestSheets || !j.Container.Fixed() }
