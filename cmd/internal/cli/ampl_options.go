package cli

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// optionsVariable is where AMPL and Pyomo put the options of a solver called kepler.
const optionsVariable = "kepler_options"

// synonyms returns the names by which other solvers know an option, those of AMPL's drivers first.
func synonyms(flag string) []string { return strings.Fields(otherNames[flag]) }

var otherNames = map[string]string{
	"time-limit":    "timelim lim:time maxtime max_wall_time seconds sec tmlim limits/time",
	"node-limit":    "nodelim lim:nodes maxnodes maxnode mip_max_nodes limits/nodes",
	"gap":           "mipgap mip:gap relgap mip_rel_gap ratiogap epsr limits/gap",
	"abs-gap":       "mipgapabs mip:gapabs absmipgap mip_abs_gap allowablegap epsa limits/absgap",
	"feas-tol":      "alg:feastol feasibilitytol primal_feasibility_tolerance numerics/feastol",
	"cutoff":        "alg:cutoff",
	"threads":       "tech:threads",
	"seed":          "tech:seed random_seed",
	"outlev":        "tech:outlev outputflag print_level",
	"objno":         "obj:no",
	"wantsol":       "tech:wantsol",
	"bestbound":     "mip:bestbound return_bound",
	"return-mipgap": "mip:return_gap",
	"version":       "tech:version",
}

// addOptions declares the options, as flags. It returns their list for the help.
func (c *amplCall) addOptions(cmd *cobra.Command) (help string) {
	flags := cmd.Flags()
	c.addSettings(cmd)
	flags.Var(&parsed{kind: "N", parse: func(text string) error {
		level, notNumber := strconv.Atoi(text)
		loud, notSwitch := strconv.ParseBool(text)
		if c.quiet = level <= 0 && !loud; notNumber != nil && notSwitch != nil {
			return errors.New("expected 0 or 1")
		}
		return nil
	}}, "outlev", "0 prints no log")
	c.objno = -1
	flags.Var(countFlag(&c.objno, 0, math.MaxInt32), "objno", "solve for this objective: 1 is the first, and 0 is none")
	flags.Var(countFlag(&c.wantsol, 0, 15), "wantsol", "without -AMPL, the sum of: 1 write STUB.sol, 2 print values, 4 print duals, 8 print no message")
	flags.Var(countFlag(new(0), 0, 1), "bestbound", "has no effect: the suffix bestbound is always returned")
	flags.Var(countFlag(new(0), 0, 7), "return-mipgap", "has no effect: relmipgap and absmipgap are always returned")
	flags.Bool("version", false, "print the version")
	flags.VisitAll(func(f *pflag.Flag) {
		kind, usage := pflag.UnquoteUsage(f)
		help += fmt.Sprintf("\n  %-21s %s", f.Name+" "+kind, usage)
		if others := synonyms(f.Name); len(others) > 0 {
			help += fmt.Sprintf("\n  %21s also %s", "", strings.Join(others, ", "))
		}
	})
	return help
}

// setOptions sets flags from "name=value" and "name value". A switch may stand alone.
func setOptions(flags *pflag.FlagSet, text string) error {
	// A word ends at a space or at "=", which is a word too. Quotes protect both.
	words := regexp.MustCompile(`=|("[^"]*"|'[^']*'|[^\s=])+`).FindAllString(text, -1)
	for len(words) > 0 {
		name, value := words[0], "true"
		words = words[1:]
		flag := findOption(flags, name)
		if flag == nil {
			return errors.Newf("unknown option %q", name)
		}
		assigned := len(words) > 0 && words[0] == "="
		if assigned {
			words = words[1:]
		}
		if assigned || flag.NoOptDefVal == "" || len(words) > 0 && isTruthValue(words[0]) {
			if len(words) == 0 {
				return errors.Newf("the option %s needs a value", name)
			}
			value, words = strings.Trim(words[0], `"'`), words[1:]
		}
		if flag.Changed = true; flag.Value.Type() == "bool" && !isTruthValue(value) {
			return errors.Newf("the option %s=%s: expected 0 or 1", name, value)
		}
		if err := flag.Value.Set(value); err != nil {
			return errors.Wrapf(err, "the option %s=%s", name, value)
		}
	}
	return nil
}

func isTruthValue(word string) bool {
	_, err := strconv.ParseBool(strings.Trim(word, `"'`))
	return err == nil
}

// findOption ignores letter case, hyphens and underscores. It returns nil for an unknown name.
func findOption(flags *pflag.FlagSet, name string) (found *pflag.Flag) {
	bare := strings.NewReplacer("-", "", "_", "").Replace
	matches := func(known string) bool { return strings.EqualFold(bare(known), bare(name)) }
	flags.VisitAll(func(f *pflag.Flag) {
		if matches(f.Name) || slices.ContainsFunc(synonyms(f.Name), matches) {
			found = f
		}
	})
	return found
}
