package source

import (
	"regexp"
	"sync"
)

// Pattern compiles a regular expression at its first use. Compiled at start-up, those of all
// the readers take longer than the solve of a small model.
func Pattern(expr string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expr) })
}
