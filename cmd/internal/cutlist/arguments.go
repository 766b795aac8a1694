// Package cutlist reads the jobs of "kepler pack" as they are typed, and writes and reads their layouts.
package cutlist

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems/pack"
)

var listEntry = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:(\d+) *[xX×*] *)?(\S+?)(?: *\.\. *(\S+))?$`) })

// ParseList reads a list such as "2.5,1..20,12x3.5", whose sizes are the given multiple of the radii.
// It also returns the entry that each item comes from.
func ParseList(text string, multiple float64) (items []pack.Item, entries []string, err error) {
	for k, entry := range strings.Split(text, ",") {
		entry = strings.TrimSpace(entry)
		count, from, to, err := parseEntry(entry)
		if err != nil {
			return nil, nil, errors.WithHint(errors.Wrapf(err, "entry %d, %q", k+1, entry),
				"an entry is a size (2.5), a range (1..20), or a count and a size (12x3.5)")
		}
		// One item too many is enough for the job to be refused.
		for step := 0.0; step <= math.Round(to-from) && len(items) <= pack.MostCircles; step++ {
			size, _ := strconv.ParseFloat(strconv.FormatFloat(from+step, 'g', 15, 64), 64) // 0.1 + 1 is to be 1.1
			if step == 0 {
				size = from
			}
			items, entries = append(items, pack.Item{Radius: size / multiple, Count: count}), append(entries, entry)
		}
	}
	return items, entries, nil
}

func parseEntry(entry string) (count int, from, to float64, err error) {
	found := listEntry().FindStringSubmatch(entry)
	switch {
	case entry == "":
		return 0, 0, 0, errors.New("the size is empty")
	case found == nil:
		return 0, 0, 0, errors.New("expected commas between the sizes")
	}
	if count = 1; found[1] != "" {
		if count, _ = strconv.Atoi(found[1]); count == 0 { // too large a count becomes the largest
			return 0, 0, 0, errors.New("the count must be positive")
		}
	}
	if from, err = parseLength(found[2]); err != nil || found[3] == "" {
		return count, from, from, err
	}
	if to, err = parseLength(found[3]); err == nil && (to < from || math.Abs(math.Remainder(to-from, 1)) > 1e-9) {
		err = errors.New("a range rises in steps of 1")
	}
	return count, from, to, err
}

func parseLength(text string) (float64, error) {
	length, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(length > 0) || math.IsInf(length, 1) || strings.ContainsAny(text, "xX_") {
		return 0, errors.Newf("expected a positive number, found %q", text)
	}
	return length, nil
}

// ParseContainer reads a container such as "circle", "strip:100", "rectangle:300x200" or "circle:d=50".
func ParseContainer(text string) (pack.Container, error) {
	shape, size, sized := strings.Cut(strings.ToLower(text), ":")
	c := pack.Container{Shape: pack.Shape(strings.TrimSpace(shape))}
	var err error
	switch c.Shape {
	case pack.Round:
		if letter, length, _ := strings.Cut(size, "="); letter == "r" || letter == "d" {
			if c.Radius, err = parseLength(length); letter == "d" {
				c.Radius /= 2
			}
		} else if sized {
			err = errors.New("say whether that is the radius or the diameter: circle:r=R or circle:d=D")
		}
	case pack.Rectangle:
		if sides := regexp.MustCompile(`[x×*]`).Split(size, -1); len(sides) == 2 {
			var second error
			c.Width, err = parseLength(sides[0])
			c.Height, second = parseLength(sides[1])
			err = errors.CombineErrors(err, second)
		} else if sized {
			err = errors.New("expected a width and a height, as in rectangle:300x200")
		}
	case pack.Square, pack.Triangle, pack.Strip:
		if sized {
			c.Width, err = parseLength(size)
		} else if c.Shape == pack.Strip {
			err = errors.New("expected a width, as in strip:100")
		}
	default:
		err = errors.New("expected circle, square, triangle, rectangle, strip:WIDTH, or a fixed size such as rectangle:WxH, circle:r=R or circle:d=D")
	}
	return c, err
}
