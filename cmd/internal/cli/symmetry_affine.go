package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/symmetry"
	"github.com/kepler-minlp/kepler/symmetry/affine"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// affineJSON is the motions of one container. Each map gives the image of the first point.
type affineJSON struct {
	Order  int            `json:"order"`
	Points [][]string     `json:"points"`
	Centre []linearJSON   `json:"centre"`
	Maps   [][]linearJSON `json:"maps"`
}

type linearJSON struct {
	Constant float64    `json:"constant"`
	Terms    []termJSON `json:"terms"`
}

type termJSON struct {
	Coefficient float64 `json:"coefficient"`
	Variable    string  `json:"variable"`
}

// findAffine looks for the motions of containers in m, or else in its presolved form.
func (h *hiddenReport) findAffine(ctx context.Context, m *problems.Model, reduced *presolve.Result) error {
	h.Affine = []affineJSON{}
	containers, err := affine.Find(ctx, m)
	if err == nil && containers == nil && !reduced.Infeasible {
		m = reduced.Model
		containers, err = affine.Find(ctx, m)
	}
	if err != nil || containers == nil {
		return err
	}
	found, err := symmetry.Detect(ctx, m, symmetry.Options{})
	if err != nil {
		return err
	}
	name := func(v problems.Var) string { return m.Vars[v].Name }
	linear := func(e problems.Expr) linearJSON {
		return linearJSON{e.Constant + 0, mapList(e.Linear, func(t problems.LinearTerm) termJSON { return termJSON{t.Coef, name(t.Var)} })}
	}
	order := found.Group.Order()
	for _, c := range containers {
		a := affineJSON{Order: len(c.Motions), Centre: mapList(c.Centre, linear)}
		a.Points = mapList(c.Points, func(p []problems.Var) []string { return mapList(p, name) })
		known := 1
		for k := 1; k < len(c.Motions); k++ {
			if a.Maps = append(a.Maps, mapList(c.Image(k, 0), linear)); found.Group.Contains(asPermutation(m, c, k)) {
				known++
			}
		}
		h.Affine = append(h.Affine, a)
		order.Mul(order, big.NewInt(int64(len(c.Motions)/known)))
	}
	if found.Complete {
		h.AffineOrder = order.String()
	}
	return ctx.Err()
}

// asPermutation returns a motion as a signed permutation, or nil if it is none.
func asPermutation(m *problems.Model, c affine.Container, motion int) symmetry.Permutation {
	p := perm.Identity(len(m.Vars))
	for i, point := range c.Points {
		for a, e := range c.Image(motion, i) {
			if len(e.Linear) != 1 {
				return nil
			}
			p[e.Linear[0].Var] = symmetry.Lit(point[a], e.Linear[0].Coef < 0)
		}
	}
	return p
}

func (a affineJSON) lines() []string {
	tuple := func(items []string) string { return "(" + strings.Join(items, ", ") + ")" }
	lines := []string{fmt.Sprintf("%d motions of %d points about %s, which take %s to itself and to",
		a.Order, len(a.Points), tuple(mapList(a.Centre, linearJSON.String)), tuple(a.Points[0]))}
	for _, image := range a.Maps {
		lines = append(lines, tuple(mapList(image, linearJSON.String)))
	}
	return lines
}

// String writes the sum with six digits.
func (l linearJSON) String() string {
	var text strings.Builder
	for _, t := range append(slices.Clip(l.Terms), termJSON{Coefficient: l.Constant}) {
		size := fmt.Sprintf("%.6g ", math.Abs(t.Coefficient))
		if size == "1 " && t.Variable != "" {
			size = ""
		}
		if t.Coefficient != 0 {
			text.WriteString(map[bool]string{false: " + ", true: " - "}[t.Coefficient < 0] + strings.TrimSpace(size+t.Variable))
		}
	}
	if rest, negative := strings.CutPrefix(text.String(), " - "); negative {
		return "-" + rest
	}
	return cmp.Or(strings.TrimPrefix(text.String(), " + "), "0")
}
