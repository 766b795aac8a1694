package solver_test

import (
	"errors"
	"go/parser"
	"go/token"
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

// TestProgramsOfAnotherModule runs the manual's program, testdata/plugins and each folder of
// testdata/extend. The programs in the latter check their own results.
func TestProgramsOfAnotherModule(t *testing.T) {
	if testing.Short() {
		t.Skip("builds programs")
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/extend")); err != nil {
		t.Fatal(err)
	}
	extensions, _ := os.ReadDir(dir) // it has just been written
	_, manual, _ := strings.Cut(readText(t, "../docs/extending.md"), "```go\n")
	manual, _, _ = strings.Cut(manual, "```")
	files := builtInHandlers(t)
	files["manual/main.go"], files["plugins/main.go"] = manual, readText(t, "testdata/plugins/main.go")
	buildOutside(t, dir, files)

	for _, extension := range extensions {
		t.Run(extension.Name(), func(t *testing.T) {
			checkShortAndPublic(t, filepath.Join(dir, extension.Name()))
			runOutside(t, dir, extension.Name())
		})
	}
	t.Run("every kind of part", func(t *testing.T) {
		// No two neighbours are both positive in the optimum 6, 0, 6, 0, 5, 0, 0.
		const want = "off: optimal 97\nstatic: optimal 97\norbital: optimal 97\nfull: optimal 97\n"
		if diff := cmp.Diff(want, runOutside(t, dir, "plugins")); diff != "" {
			t.Error(diff)
		}
	})
	t.Run("the manual's branching rule", func(t *testing.T) {
		checkShortAndPublic(t, filepath.Join(dir, "manual"))
		output := runOutside(t, dir, "manual")
		counts, without, with := regexp.MustCompile(`(\d+) LPs by default, (\d+) with the rule`).FindAllStringSubmatch(output, -1), 0, 0
		for _, count := range counts {
			a, _ := strconv.Atoi(count[1]) // they are digits
			b, _ := strconv.Atoi(count[2])
			without, with = without+a, with+b
		}
		if len(counts) != 4 || 3*with > 2*without {
			t.Errorf("want four models, and a third of the LPs saved; got\n%s", output)
		}
	})
}

// builtInHandlers returns the source of the symmetry handlers as a package of its own, which compiles
// only if they need nothing but the public interface.
func builtInHandlers(t *testing.T) map[string]string {
	t.Helper()
	files := map[string]string{"builtin/names.go": `package bnb
import "github.com/kepler-minlp/kepler/bnb"
type (
	Plugin[T comparable] = bnb.Plugin[T]
	SymmetryHandler = bnb.SymmetryHandler; Node = bnb.Node; NodeGroup = bnb.NodeGroup
	Classes = bnb.Classes; Children = bnb.Children; Branching = bnb.Branching
)
const KeepsAll, KeepsImage, KeepsLeader, KeepsOwn = bnb.KeepsAll, bnb.KeepsImage, bnb.KeepsLeader, bnb.KeepsOwn
const NoBranching, OrbitalBranching, CountBranching = bnb.NoBranching, bnb.OrbitalBranching, bnb.CountBranching
var LeaderOrder = bnb.LeaderOrder
`}
	paths, _ := filepath.Glob("../bnb/sym_*.go") // the pattern is well formed
	if len(paths) == 0 {
		t.Fatal("found no handlers")
	}
	for _, path := range paths {
		files["builtin/"+filepath.Base(path)] = readText(t, path)
	}
	return files
}

// buildOutside adds files to dir and builds its folders into dir/bin, as a module to which the
// compiler shows only the public API. It takes this module's requirements, and so needs no network.
func buildOutside(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	const module = "github.com/kepler-minlp/kepler"
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	files["go.sum"] = readText(t, "../go.sum")
	files["go.mod"] = strings.Replace(readText(t, "../go.mod"), "module "+module, "module example.org/outside", 1) +
		"\nrequire " + module + " v0.0.0\nreplace " + module + " => " + strconv.Quote(root) + "\n"
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", "bin/", "./...")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}

func runOutside(t *testing.T, dir, program string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), filepath.Join(dir, "bin", program))
	cmd.Dir = filepath.Join(dir, program)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func checkShortAndPublic(t *testing.T, folder string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "*.go")) // the pattern is well formed
	lines := 0
	for _, path := range paths {
		lines += strings.Count(readText(t, path), "\n")
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			if strings.Contains(spec.Path.Value, "/internal") {
				t.Errorf("%s imports %s", filepath.Base(path), spec.Path.Value)
			}
		}
	}
	if lines == 0 || lines >= 80 {
		t.Errorf("the program has %d lines, and should have under 80", lines)
	}
}
