// Package generators makes the models that a command line names, such as circles:10 or cover:9,4..5,3.
package generators

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/problems/designs"
	"github.com/kepler-minlp/kepler/problems/format"
	"github.com/kepler-minlp/kepler/problems/geometry"
)

type generator struct {
	name, parameters, about string
	generate                func(spec string) (*problems.Model, error)
}

func all() (list []generator) {
	for _, f := range geometry.Families() {
		list = append(list, generator{f.Name, "N", f.About, geometry.Generate})
	}
	for _, f := range designs.Families() {
		list = append(list, generator{f.Name, f.Parameters, f.About, designs.Generate})
	}
	return list
}

// Help describes each generator on a line of its own.
func Help() string {
	var help strings.Builder
	for _, g := range all() {
		fmt.Fprintf(&help, "\n  %-21s%s", g.name+":"+g.parameters, g.about)
	}
	return help.String()
}

// isGenerator reports whether arg looks like "circles:10" and is not the name of a file.
func isGenerator(arg string) bool {
	_, err := os.Stat(arg)
	return err != nil && regexp.MustCompile(`^[\w-]+:[^/\\]*$`).MatchString(arg)
}

// Load returns the model of a generator, or else of a file.
func Load(reader format.Reader, arg string) (*problems.Model, error) {
	if isGenerator(arg) {
		return Generate(arg)
	}
	return reader.ReadFile(arg)
}

// Generate returns the model of a family and its parameters.
func Generate(spec string) (*problems.Model, error) {
	name, _, _ := strings.Cut(spec, ":")
	var forms []string
	for _, g := range all() {
		if g.name == name {
			return g.generate(spec)
		}
		forms = append(forms, g.name+":"+g.parameters)
	}
	return nil, errors.WithHint(errors.Newf("unknown generator %q", name), "the generators are "+strings.Join(forms, ", "))
}

// longest keeps a mistyped range from filling the memory with models.
const longest = 200

// Expand turns "circles:3..5" into circles:3, circles:4 and circles:5. Any parameter may be a
// range. It returns a generator without one, or a file, as it is.
func Expand(spec string) ([]string, error) {
	if !isGenerator(spec) {
		return []string{spec}, nil
	}
	family, _, _ := strings.Cut(spec, ":")
	bad := errors.Newf("%s: expected a rising range of at most %d sizes, such as %s:3..8", spec, longest, family)
	firstRange := regexp.MustCompile(`^(.*?[:,])([^:,]*?)\.\.([^,]*)(.*)$`)
	names := []string{spec}
	for k := 0; k < len(names); {
		parts := firstRange.FindStringSubmatch(names[k])
		if parts == nil {
			k++
			continue
		}
		first, firstErr := strconv.ParseUint(parts[2], 10, 31)
		last, lastErr := strconv.ParseUint(parts[3], 10, 31)
		if firstErr != nil || lastErr != nil || first > last || last-first+uint64(len(names)) > longest {
			return nil, bad
		}
		var spelt []string
		for n := first; n <= last; n++ {
			spelt = append(spelt, parts[1]+strconv.FormatUint(n, 10)+parts[4])
		}
		names = slices.Replace(names, k, k+1, spelt...)
	}
	return names, nil
}
