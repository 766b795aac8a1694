package solver_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// runOutside runs a program as a module of its own, to which the compiler shows only the
// public API. The module takes this one's requirements, and so needs no network.
func runOutside(t *testing.T, program string) string {
	t.Helper()
	if testing.Short() {
		t.Skip("builds a program")
	}
	const module = "github.com/kepler-minlp/kepler"
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"main.go": program,
		"go.sum":  readText(t, "../go.sum"),
		"go.mod": strings.Replace(readText(t, "../go.mod"), "module "+module, "module example.org/outside", 1) +
			"\nrequire " + module + " v0.0.0\nreplace " + module + " => " + strconv.Quote(root) + "\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.CommandContext(t.Context(), "go", "run", ".")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func TestAnotherModulePlugsInEveryKindOfPart(t *testing.T) {
	// No two neighbours are both positive in the optimum 6, 0, 6, 0, 5, 0, 0.
	const want = "off: optimal 97\nstatic: optimal 97\norbital: optimal 97\nfull: optimal 97\n"
	if diff := cmp.Diff(want, runOutside(t, readText(t, "testdata/plugins/main.go"))); diff != "" {
		t.Error(diff)
	}
}

func TestTheManualsBranchingRuleRuns(t *testing.T) {
	_, program, _ := strings.Cut(readText(t, "../docs/extending.md"), "```go\n")
	program, _, _ = strings.Cut(program, "```")
	if lines := strings.Count(program, "\n"); lines >= 60 {
		t.Errorf("the program has grown to %d lines", lines)
	}
	output := runOutside(t, program)
	counts := regexp.MustCompile(`(\d+) nodes by default, (\d+) with the rule`).FindAllStringSubmatch(output, -1)
	changed := false
	for _, count := range counts {
		changed = changed || count[1] != count[2]
	}
	if len(counts) != 3 || !changed {
		t.Errorf("want three models, and a tree that the rule changes; got\n%s", output)
	}
}
