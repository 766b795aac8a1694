package symmetry

import (
	"context"
	"regexp"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/internal/dag"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// Cycles is a [Detector] that reads its generators from a text, one a line, in cycle notation over
// the names of the variables: "(a b)(c d)", and "(x -x)" for a reflection. Commas may separate
// names, and # starts a comment.
type Cycles string

// Propose returns the generators that c lists. A line that is no symmetry of m is an error, which
// says what it would change.
func (c Cycles) Propose(ctx context.Context, m *problems.Model) ([]Permutation, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	verifier, err := dag.NewVerifier(ctx, m)
	if err != nil {
		return nil, err
	}
	names := newNames(m)
	var generators []Permutation
	for k, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(c)), "\n") {
		p, err := names.permutation(line)
		if err != nil {
			return nil, errors.Wrapf(err, "line %d", k+1)
		}
		s := verifier.WithoutConstants(p.Sparse())
		switch flaw, err := verifier.Flaw(ctx, s); {
		case err != nil:
			return nil, err
		case flaw != "":
			return nil, errors.Newf("line %d is no symmetry of the model: %s", k+1, flaw)
		case len(s) > 0:
			generators = append(generators, s.Dense(len(p)))
		}
	}
	return generators, nil
}

// separators stand between the names of a cycle.
const separators = " \t,"

// word returns the start of text that was probably meant as a name.
func word(text string) string {
	return regexp.MustCompile(`^(\([^()]*\)|\[[^]]*]|[^\s,()])*`).FindString(text)
}

// names finds a model's variables in a text.
type names struct {
	vars    []problems.Variable
	index   map[string]problems.Var
	longest int
}

func newNames(m *problems.Model) names {
	n := names{vars: m.Vars, index: make(map[string]problems.Var, len(m.Vars))}
	for v, variable := range m.Vars {
		n.index[variable.Name], n.longest = problems.Var(v), max(n.longest, len(variable.Name))
	}
	return n
}

// permutation reads a line of disjoint cycles.
func (n names) permutation(line string) (Permutation, error) {
	p, placed := perm.Identity(len(n.vars)), map[problems.Var]bool{}
	for {
		if line = strings.TrimLeft(line, separators); line == "" || line[0] == '#' {
			return p, nil
		}
		cycle, rest, err := n.cycle(line)
		if err != nil {
			return nil, err
		}
		for k, from := range cycle {
			v, to := from.Var(), cycle[(k+1)%len(cycle)]^from&1
			if placed[v] && p[v] != to {
				return nil, errors.Newf("%q has two images; the cycles of a line must be disjoint", n.vars[v].Name)
			}
			p[v], placed[v] = to, true
		}
		line = rest
	}
}

// cycle reads the cycle with which text begins.
func (n names) cycle(text string) (cycle []Literal, rest string, err error) {
	if text[0] != '(' {
		return nil, "", errors.Newf("expected a cycle such as (a b), found %.20q", text)
	}
	for text = text[1:]; ; text = rest {
		if text = strings.TrimLeft(text, separators); text == "" {
			return nil, "", errors.New("a cycle lacks its closing parenthesis")
		}
		if text[0] == ')' {
			return cycle, text[1:], nil
		}
		v, length := n.prefix(text)
		reflected := length == 0 && text[0] == '-'
		if reflected {
			text = text[1:]
			v, length = n.prefix(text)
		}
		if length == 0 {
			return nil, "", errors.Newf("the model has no variable %.60q", word(text))
		}
		cycle, rest = append(cycle, Lit(v, reflected)), text[length:]
	}
}

// prefix returns the variable with the longest name that begins text as a whole word, and the
// length of that name, or 0. Names such as x(1,2) hold the notation's own characters.
func (n names) prefix(text string) (v problems.Var, length int) {
	for length = min(len(text), n.longest); length > 0; length-- {
		if v, ok := n.index[text[:length]]; ok && (length == len(text) || strings.ContainsAny(text[length:length+1], separators+")")) {
			return v, length
		}
	}
	return 0, 0
}
