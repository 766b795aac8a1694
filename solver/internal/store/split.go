package store

import (
	"context"
	"crypto/rand"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/symmetry"
)

// A split is a folder that many processes use at once, without locks:
//
//	split            the problem, and the root's division into parts; never changes
//	parts/07.part    the open nodes of one part; never changes
//	parts/07.state   how far that part has come
//	parts/07.split   its own division into 07.1, 07.2, ..., if it was split again
//	best/*           solutions that parts have found
//
// Every state is a complete account of its part, so it does not matter whose write comes
// last. Each division draws a random token, which its parts and their states repeat: a
// file that strays from another split, or from another part, proves nothing.

const (
	splitFile  = "split"
	partsDir   = "parts"
	bestDir    = "best"
	partExt    = ".part"
	stateExt   = ".state"
	dividedExt = ".split"
)

// Terms are the settings on which all the parts of a split must agree.
type Terms struct {
	Mode        string
	Gap, AbsGap float64
	Cutoff      *float64
	// Enable and Disable name the symmetry handlers and the detector in which the split departs from its mode.
	Enable, Disable []string
	// Group, if not nil, is the one that the user has given.
	Group *symmetry.Generators
}

// Split is an open folder of parts.
type Split struct {
	Problem
	Terms
	Dir  string
	root record
	seen map[string]bool // the shared solutions that need no reading
}

// record is a part's account of itself. If it has children, they hold its open nodes.
type record struct {
	owner, name string // the token of the division that made the part, and its name
	Work
	token    string
	children []float64 // the bound of each
}

func (r *record) code(k *codec) {
	k.text(&r.owner)
	k.text(&r.name)
	k.work(&r.Work)
	k.text(&r.token)
	list(k, &r.children, k.float)
}

func (s *Split) code(k *codec) {
	k.problem(&s.Problem)
	k.text(&s.Mode)
	k.float(&s.Gap)
	k.float(&s.AbsGap)
	optional(k, &s.Cutoff, k.float)
	if k.version >= 2 {
		list(k, &s.Enable, k.text)
		list(k, &s.Disable, k.text)
		optional(k, &s.Group, k.generators)
	}
	s.root.code(k)
}

func (k *codec) generators(g *symmetry.Generators) {
	list(k, (*[]symmetry.Permutation)(g), func(p *symmetry.Permutation) {
		list(k, (*[]symmetry.Literal)(p), func(l *symmetry.Literal) { integer(k, l) })
	})
	if *g == nil {
		*g = symmetry.Generators{}
	}
}

// CheckVacant refuses a place for a new split unless it is an empty folder or none at all.
func CheckVacant(dir string) error {
	entries, err := os.ReadDir(dir)
	switch {
	case dir == "":
		return Refuse(errors.New("the folder for the split has no name"))
	case len(entries) > 0:
		return Refuse(errors.WithHint(errors.Newf("the folder %s is not empty", dir), "name a new folder; nothing is ever overwritten"))
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return Refuse(errors.Wrapf(withoutPath(err), "cannot use %s as a folder", dir))
	}
	return nil
}

// Create writes a split with one part for each hand of nodes, which together are the open
// nodes of w. It returns the parts' paths within dir. After a failure dir is empty.
func Create(ctx context.Context, dir string, p Problem, t Terms, w Work, hands [][]bnb.OpenNode) (paths []string, err error) {
	if err := CheckVacant(dir); err != nil {
		return nil, err
	}
	// Of two processes that were given the same folder, only one gets to make parts in it.
	if err := errors.CombineErrors(os.MkdirAll(dir, 0o777), os.Mkdir(filepath.Join(dir, partsDir), 0o777)); err != nil {
		return nil, errors.Wrapf(withoutPath(err), "cannot create %s", dir)
	}
	s := &Split{Problem: p, Terms: t, Dir: dir, root: record{Work: w}}
	if paths, err = s.writeChildren(ctx, &s.root, hands); err == nil {
		err = write(filepath.Join(dir, splitFile), kindSplit, nil, s.code)
	}
	if err != nil {
		return nil, errors.CombineErrors(err, os.RemoveAll(filepath.Join(dir, partsDir)))
	}
	return paths, nil
}

// writeChildren turns parent into a division and writes its parts. They count for nothing
// until parent is written too.
func (s *Split) writeChildren(ctx context.Context, parent *record, hands [][]bnb.OpenNode) (paths []string, err error) {
	parent.Open, parent.token, parent.children = nil, rand.Text(), make([]float64, len(hands))
	for k, hand := range hands {
		if ctx.Err() != nil {
			return nil, errors.New("interrupted while writing the parts")
		}
		child := s.child(parent, k)
		work := Work{State: bnb.State{Open: hand, Representatives: parent.Representatives, Floor: math.Inf(1)}}
		if err := child.write(partExt, nil, record{Work: work}); err != nil {
			return nil, err
		}
		parent.children[k], paths = work.Bound(), append(paths, child.Path())
	}
	return paths, nil
}

func (s *Split) child(parent *record, k int) *Part {
	name := fmt.Sprintf("%0*d", len(strconv.Itoa(len(parent.children))), k+1)
	if parent.name != "" {
		name = parent.name + "." + name
	}
	return &Part{Split: s, owner: parent.token, name: name, bound: parent.children[k]}
}

// Open reads the split in dir.
func Open(dir string) (*Split, error) {
	s, path := &Split{Dir: dir, seen: map[string]bool{}}, filepath.Join(dir, splitFile)
	if err := read(path, kindSplit, s.code); errors.Is(err, fs.ErrNotExist) {
		return nil, errors.WithHintf(err, "%s must be a folder that 'kepler split' has written", dir)
	} else if err != nil {
		return nil, err
	}
	if err := errors.Join(s.validate(), s.root.validate(&s.Problem)); err != nil || s.Searched == nil || len(s.root.children) == 0 {
		return nil, Refuse(errors.Newf("%s is damaged: its content is inconsistent", path))
	}
	return s, nil
}

// Bound returns a lower bound on the objective in the region that w accounts for.
func (w *Work) Bound() float64 {
	bound := w.Floor
	for _, node := range w.Open {
		bound = min(bound, node.Bound)
	}
	return bound
}

// Share offers a solution to the other parts.
func (s *Split) Share(x []float64) error {
	if err := os.MkdirAll(filepath.Join(s.Dir, bestDir), 0o777); err != nil {
		return errors.Wrap(err, "cannot share a solution")
	}
	name, r := rand.Text(), record{owner: s.root.token, Work: Work{State: bnb.State{Incumbent: x}}}
	s.seen[name] = true
	return write(filepath.Join(s.Dir, bestDir, name), kindPart, nil, r.code)
}

// Solutions returns the shared solutions that it has not returned before, first the one
// that the split began with. They only save time, so unreadable ones are passed over.
func (s *Split) Solutions() (solutions [][]float64) {
	if !s.seen[""] && s.root.Incumbent != nil {
		solutions, s.seen[""] = append(solutions, s.root.Incumbent), true
	}
	entries, _ := os.ReadDir(filepath.Join(s.Dir, bestDir))
	for _, entry := range entries {
		if s.seen[entry.Name()] {
			continue
		}
		s.seen[entry.Name()] = true
		var r record
		err := read(filepath.Join(s.Dir, bestDir, entry.Name()), kindPart, r.code)
		if err == nil && r.owner == s.root.token && r.Incumbent != nil && r.validate(&s.Problem) == nil {
			solutions = append(solutions, r.Incumbent)
		}
	}
	return solutions
}
