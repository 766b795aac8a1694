package solver

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
)

// Plugin describes a built-in part of the solver, which [Settings] can switch by name.
type Plugin struct {
	Name string `json:"name"`
	// Kind is the interface that the part implements, such as "brancher".
	Kind string `json:"kind"`
	// Default reports that default settings use the part, on the models that it suits.
	Default     bool   `json:"default"`
	Description string `json:"description"`
}

// Plugins lists the built-in parts by kind, each kind in the order in which it is tried.
func Plugins() []Plugin {
	var plugins []Plugin
	for _, e := range catalogue() {
		plugins = append(plugins, e.Plugin)
	}
	return plugins
}

// ErrSetting marks an error that blames the settings, such as the name of a part that does not exist.
var ErrSetting = errors.New("unusable setting")

type settingError struct{ error }

func (e settingError) Unwrap() error        { return e.error }
func (e settingError) Is(target error) bool { return target == ErrSetting }

// entry is a line of the catalogue.
type entry struct {
	Plugin
	// suits, if not nil, takes the place of Default: it says whether a solve uses the part unasked.
	suits func(situation) bool
	// join adds the part to a strategy. It is nil for a part that works before the tree.
	join func(*bnb.Strategy)
}

// part returns the entry of a part that is on by default.
func part(kind, name, description string, join func(*bnb.Strategy)) entry {
	return entry{Plugin: Plugin{Name: switchName(name), Kind: kind, Default: true, Description: description}, join: join}
}

// when lets the model and the settings decide whether a part is used unasked.
func (e entry) when(suits func(situation) bool) entry {
	e.suits = suits
	return e
}

// uses reports whether a solve uses the part of an entry.
func (c situation) uses(e entry) bool {
	if e.suits != nil {
		return c.switched(e.Kind, e.Name, e.suits(c))
	}
	return c.switched(e.Kind, e.Name, e.Default)
}

// switched applies Enable and Disable to a part that would otherwise be as given. Its own
// name counts for more than that of its kind.
func (s Settings) switched(kind, name string, otherwise bool) bool {
	for _, word := range []string{name, kind} {
		named := func(other string) bool { return switchName(other) == switchName(word) }
		if on := slices.ContainsFunc(s.Enable, named); on || slices.ContainsFunc(s.Disable, named) {
			return on
		}
	}
	return otherwise
}

// switchName spells a name as one word of a command line.
func switchName(name string) string { return hyphens.Replace(strings.ToLower(name)) }

var hyphens = strings.NewReplacer(" ", "-", "_", "-")

// sift removes the plug-ins that keep refuses. It leaves the array alone, which may be the user's.
func sift[T comparable](list *[]bnb.Plugin[T], kind string, keep func(kind, name string) bool) {
	*list = slices.DeleteFunc(slices.Clone(*list), func(p bnb.Plugin[T]) bool { return !keep(kind, p.Name) })
}

// checkSwitches makes sure that each name in Enable and Disable is that of a kind or a part.
func (s Settings) checkSwitches() error {
	var known []string
	learn := func(kind, name string) bool {
		known = append(known, kind, switchName(name))
		return true
	}
	for _, e := range catalogue() {
		learn(e.Kind, e.Name)
	}
	names := slices.Concat(s.Enable, s.Disable)
	unknown := func(name string) bool { return !slices.Contains(known, switchName(name)) }
	if slices.ContainsFunc(names, unknown) { // It may be one of the user's own.
		siftStrategy(new(situation{Settings: s}.assemble()), learn)
		for _, step := range s.Reductions {
			learn("reduction", step.Name)
		}
	}
	if k := slices.IndexFunc(names, unknown); k >= 0 {
		return errors.Newf("no plug-in is called %q%s ('kepler plugins' lists them)", names[k], suggest(switchName(names[k]), known))
	}
	for _, name := range s.Disable {
		if s.switched("", name, false) {
			return errors.Newf("%s is both enabled and disabled", name)
		}
	}
	_, err := s.detector()
	return err
}

// suggest offers the known name that shares most of its pairs of letters with a mistaken one.
func suggest(mistaken string, known []string) string {
	likeness := func(name string) float64 {
		shared := 0
		for k := range len(mistaken) - 1 {
			if strings.Contains(name, mistaken[k:k+2]) {
				shared++
			}
		}
		return float64(2*shared) / float64(len(name)+len(mistaken))
	}
	best := slices.MaxFunc(known, func(a, b string) int { return cmp.Compare(likeness(a), likeness(b)) })
	if likeness(best) < 0.4 {
		return ""
	}
	return "; did you mean " + best + "?"
}
