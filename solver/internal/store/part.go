package store

import (
	"context"
	"io/fs"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/cockroachdb/errors"

	"github.com/kepler-minlp/kepler/bnb"
)

// Part is one part of a split.
type Part struct {
	*Split
	owner, name string
	bound       float64 // known when the part was made
}

// OpenPart finds the part whose file is at path, and the split around it.
func OpenPart(path string) (*Part, error) {
	var r record
	if err := read(path, kindPart, r.code); err != nil {
		return nil, err
	}
	s, err := Open(filepath.Join(resolve(filepath.Dir(path)), ".."))
	if err != nil {
		return nil, err
	}
	var part *Part
	parent := &s.root
	for number := range strings.SplitSeq(r.name, ".") {
		if part != nil {
			if parent, err = part.read(dividedExt); err != nil {
				return nil, err
			}
		}
		k, err := strconv.Atoi(number)
		if err != nil || k < 1 || k > len(parent.children) {
			part = nil
			break
		}
		part = s.child(parent, k-1)
	}
	if part == nil || part.owner != r.owner {
		return nil, Refuse(errors.Newf("%s belongs to another split than the one in %s", path, s.Dir))
	}
	return part, nil
}

// Path returns the place of the part's file within the split's folder.
func (p *Part) Path() string { return path.Join(partsDir, p.name+partExt) }

func (p *Part) file(ext string) string { return filepath.Join(p.Dir, partsDir, p.name+ext) }

func (p *Part) read(ext string) (*record, error) {
	var r record
	if err := read(p.file(ext), kindPart, r.code); err != nil {
		return nil, err
	}
	switch {
	case r.owner != p.owner:
		return nil, Refuse(errors.Newf("%s belongs to another split", p.file(ext)))
	case r.name != p.name:
		return nil, Refuse(errors.Newf("%s belongs to part %s", p.file(ext), r.name))
	case r.validate(&p.Problem) != nil || (len(r.children) > 0) != (ext == dividedExt):
		return nil, Refuse(errors.Newf("%s is damaged: its content is inconsistent", p.file(ext)))
	}
	return &r, nil
}

func (p *Part) write(ext string, abandon <-chan struct{}, r record) error {
	r.owner, r.name = p.owner, p.name
	return write(p.file(ext), kindPart, abandon, r.code)
}

// Load returns the part's state, or else the part as it was made. If there is a state and
// it cannot be used, ignored says why.
func (p *Part) Load() (w Work, ignored, err error) {
	r, ignored := p.read(stateExt)
	if ignored != nil {
		if r, err = p.read(partExt); err != nil {
			return Work{}, nil, err
		}
	}
	return r.Work, unlessAbsent(ignored), nil
}

// Save replaces the part's state. It gives up when abandon is closed.
func (p *Part) Save(w Work, abandon <-chan struct{}) error {
	return p.write(stateExt, abandon, record{Work: w})
}

// RemoveDrafts deletes what killed runs of this part have left behind.
func (p *Part) RemoveDrafts() { RemoveDrafts(p.file(stateExt)) }

// Divided reports whether the part has been split again.
func (p *Part) Divided() bool {
	_, err := p.read(dividedExt)
	return err == nil
}

// Divide hands the open nodes of w on to new parts, and returns their paths within the folder.
func (p *Part) Divide(ctx context.Context, w Work, hands [][]bnb.OpenNode) ([]string, error) {
	r := record{name: p.name, Work: w}
	paths, err := p.writeChildren(ctx, &r, hands)
	if err != nil {
		return nil, err
	}
	return paths, p.write(dividedExt, nil, r)
}

// Account is what the files of a split say about one region of the search. The regions
// of all the accounts together are the whole search.
type Account struct {
	// Path is that of the part, or empty for the work that went into a division.
	Path string
	Work
	// Finished reports that the region has been searched to its end.
	Finished bool
	// Trouble says why a file of the part was not believed, or is nil.
	Trouble error
}

// Survey visits an account of every region, one at a time, until ctx ends.
func (s *Split) Survey(ctx context.Context, visit func(Account)) { s.survey(ctx, &s.root, visit) }

func (s *Split) survey(ctx context.Context, division *record, visit func(Account)) {
	visit(Account{Work: division.Work, Finished: true})
	for k := 0; k < len(division.children) && ctx.Err() == nil; k++ {
		part := s.child(division, k)
		account := part.account()
		divided, err := part.read(dividedExt)
		if err == nil && !account.Finished {
			s.survey(ctx, divided, visit)
			continue
		}
		account.Trouble = errors.Join(account.Trouble, unlessAbsent(err))
		visit(account)
	}
}

func (p *Part) account() Account {
	state, err := p.read(stateExt)
	if err == nil {
		return Account{Path: p.Path(), Work: state.Work, Finished: len(state.Open) == 0}
	}
	made, unreadable := p.read(partExt)
	if unreadable != nil {
		made = &record{Work: Work{State: bnb.State{Floor: p.bound}}}
	}
	return Account{Path: p.Path(), Work: made.Work, Trouble: errors.Join(unlessAbsent(err), unreadable)}
}

func unlessAbsent(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
