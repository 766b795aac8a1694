// Package ranges spells out a range of generated models.
package ranges

import (
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"
)

// longest keeps a mistyped range from filling the memory with models.
const longest = 200

// Expand turns "circles:3..5" into circles:3, circles:4 and circles:5. It returns a
// generator without a range as it is.
func Expand(generator string) ([]string, error) {
	family, sizes, _ := strings.Cut(generator, ":")
	from, to, isRange := strings.Cut(sizes, "..")
	if !isRange {
		return []string{generator}, nil
	}
	first, firstErr := strconv.ParseUint(from, 10, 31)
	last, lastErr := strconv.ParseUint(to, 10, 31)
	if firstErr != nil || lastErr != nil || first > last || last-first >= longest {
		return nil, errors.Newf("%s: expected a rising range of at most %d sizes, such as %s:3..8", generator, longest, family)
	}
	var names []string
	for n := first; n <= last; n++ {
		names = append(names, family+":"+strconv.FormatUint(n, 10))
	}
	return names, nil
}
