package cli

import (
	"context"
	"fmt"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry/rigid"
)

// hiddenReport is the symmetry that the group of the model as written does not show.
type hiddenReport struct {
	// ByHand is nil unless rows and bounds hide a larger group. The other fields then
	// describe the model without them.
	ByHand  *byHandJSON  `json:"by_hand"`
	Motions []motionJSON `json:"motions"`
	// RemainingOrder is that of the finite group once the motions are ruled out.
	RemainingOrder string       `json:"remaining_order,omitempty"`
	Affine         []affineJSON `json:"affine"`
	// AffineOrder is that of the finite group together with those motions.
	AffineOrder string `json:"affine_order,omitempty"`
}

type byHandJSON struct {
	Rows      int    `json:"rows"`
	Bounds    int    `json:"bounds"`
	Order     string `json:"order"`
	Structure string `json:"structure"`
}

type motionJSON struct {
	Rotations    bool       `json:"rotations"`
	Translations bool       `json:"translations"`
	Dimension    int        `json:"dimension"`
	Centre       []float64  `json:"centre"`
	Points       [][]string `json:"points"`
}

// findHidden looks for it as a solve would. It returns nil if it is cut short.
func findHidden(ctx context.Context, m *problems.Model) *hiddenReport {
	report := &hiddenReport{}
	u, err := presolve.Unbreak(ctx, m)
	if err != nil {
		return nil
	}
	if u != nil {
		m, report.ByHand = u.Model, &byHandJSON{u.Rows, u.Bounds, u.Group.Order().String(), u.Group.String()}
	}
	reduced, err := presolve.Run(ctx, m, presolve.Options{})
	if err != nil {
		return nil
	}
	name := func(v problems.Var) string { return m.Vars[v].Name }
	report.Motions = mapList(reduced.Frames, func(f rigid.Frame) motionJSON {
		return motionJSON{
			Rotations: f.Axes() > 1, Translations: f.Centre == nil, Dimension: f.Axes(), Centre: f.Centre,
			Points: mapList(f.Points, func(p []problems.Var) []string { return mapList(p, name) }),
		}
	})
	if len(reduced.Frames) > 0 && reduced.Group != nil {
		report.RemainingOrder = reduced.Group.Order().String()
	}
	if report.findAffine(ctx, m, reduced) != nil {
		return nil
	}
	return report
}

func (h *hiddenReport) addTo(s *sections) {
	if h == nil {
		s.add("warning", "the search for rotations and for symmetry broken by hand was cut short")
		return
	}
	if b := h.ByHand; b != nil {
		s.add("by hand", fmt.Sprintf("%d ordering rows and the cut bounds of %d variables hide a group of order %s:", b.Rows, b.Bounds, b.Order), b.Structure)
	}
	s.add("motions", mapList(h.Motions, motionJSON.String)...)
	if h.RemainingOrder != "" {
		s.add("remaining", "a group of order "+h.RemainingOrder+" once their position is fixed")
	}
	for _, a := range h.Affine {
		s.add("affine", a.lines()...)
	}
	if h.AffineOrder != "" {
		s.add("in all", "a group of order "+h.AffineOrder)
	}
}

func (m motionJSON) String() string {
	switch {
	case !m.Rotations:
		return fmt.Sprintf("translations of %d variables, %s among them", len(m.Points), m.Points[0][0])
	case m.Translations:
		return fmt.Sprintf("rotations and translations of %d points like %v", len(m.Points), m.Points[0])
	}
	return fmt.Sprintf("rotations about %v of %d points like %v", m.Centre, len(m.Points), m.Points[0])
}
