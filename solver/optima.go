package solver

// All optima. Once the optimal value is proved, a second tree collects the solutions that tie with it.
// That tree gets the model without any reduction: some keep only one optimum, and the others may change
// the group, while the orbits should be those of the model as written.

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/kepler-minlp/kepler/bnb"
	"github.com/kepler-minlp/kepler/presolve"
	"github.com/kepler-minlp/kepler/problems"
	"github.com/kepler-minlp/kepler/solver/internal/optima"
	"github.com/kepler-minlp/kepler/symmetry/perm"
)

// Optimum stands for the optimal assignments of the integer variables in one orbit of the model's group.
type Optimum struct {
	// Solution has one of them, with values of the continuous variables that go with it.
	Solution []float64
	// OrbitSize counts them.
	OrbitSize *big.Int
}

// listedValues limits the memory of the list, where an optimum counts as 100 values more than it has.
const listedValues = 20_000_000

// listOptima adds the optima to the result of a proof. If the list is cut short, the status says why.
func (r *run) listOptima(ctx context.Context, proved *Result) (*Result, error) {
	if !slices.ContainsFunc(r.model.Vars, isInteger) {
		proved.Optima = []Optimum{{proved.Solution, big.NewInt(1)}}
		return proved, nil
	}
	r.carry(proved)
	r.note("the optimal value is proved; listing all optima")
	plan := r.settings.plan()
	plan.Reductions, plan.NoGroup, plan.Debug = nil, false, nil
	whole, err := plan.Run(ctx, r.model)
	var result *Result
	switch {
	case err == nil:
		result, err = r.collect(ctx, whole)
	case ctx.Err() != nil:
		result, err = r.stopped(ctx), nil
	default:
		err = blameDetector(err)
	}
	if err == nil && result.Status != Optimal {
		result.Message = "the objective is optimal, but the list of optima may be incomplete" + result.Message
	}
	return result, err
}

// collect runs the second tree.
func (r *run) collect(ctx context.Context, whole *presolve.Result) (*Result, error) {
	r.reduced, whole.Notes = whole, nil
	listed := r.listedVariables(whole)
	s, err := r.equip(ctx)
	if err != nil {
		return nil, err
	}
	if !permutes(whole, listed) {
		whole.Group = nil
	}
	r.announce()

	searching, full := context.WithCancel(ctx)
	defer full()
	limit := listedValues / (len(r.model.Vars) + 100)
	list := optima.New(searching, listed, whole.Group, limit, full)
	p, o := r.problem(ctx), r.options()
	o.Collector, o.Debug, o.Cutoff = list, nil, new(r.sign*r.earlier.Objective+r.tie(r.earlier.Solution))
	list.Add(o.Start)
	s.Branchers = slices.Insert(s.Branchers, 0, bnb.Plugin[bnb.Brancher]{Name: "all optima", New: func(*problems.Model) bnb.Brancher { return list }})
	// The tree comes by every assignment anyway. It needs help only to complete one.
	s.Heuristics = slices.DeleteFunc(s.Heuristics, func(h bnb.Plugin[bnb.Heuristic]) bool {
		return h.Name != bnb.Polish().Name || len(listed) == len(whole.Model.Vars)
	})
	if err := r.admitHandlers(&p, &s, nil); err != nil {
		return nil, err
	}
	found, err := bnb.Search(searching, p, s, o)
	if err != nil {
		return nil, err
	}

	result := r.result(ctx, found)
	switch {
	case result.Status == NodeLimit && searching.Err() != nil:
		result.Status, result.Message = Unknown, fmt.Sprintf(": there is room for only %d orbits", limit)
	case result.Status == Unknown:
		result.Message = ": " + result.Message
	}
	for _, class := range list.Classes() {
		result.Optima = append(result.Optima, Optimum{r.restore(ctx, class.Point), class.Size})
	}
	r.keepBest(result)
	return result, nil
}

func isInteger(v problems.Variable) bool { return v.Type == problems.Integer }

// listedVariables returns where the user's integer variables are in the model that is searched, which
// may have more for its disjunctions.
func (r *run) listedVariables(whole *presolve.Result) (listed []problems.Var) {
	for v, variable := range r.model.Vars {
		if isInteger(variable) {
			listed = append(listed, whole.Original[v].Vars()...)
		}
	}
	slices.Sort(listed)
	return listed
}

// permutes reports whether the group maps the listed variables onto each other.
func permutes(whole *presolve.Result, listed []problems.Var) bool {
	strays := func(move perm.Move) bool {
		_, from := slices.BinarySearch(listed, move.From)
		_, to := slices.BinarySearch(listed, move.To.Var())
		return from != to
	}
	return whole.Group != nil && !slices.ContainsFunc(slices.Concat(whole.Group.SparseGenerators()...), strays)
}

// integerObjective reports whether an assignment alone decides the objective.
func (r *run) integerObjective() bool {
	return !slices.ContainsFunc(r.model.Objective.Vars(), func(v problems.Var) bool { return !isInteger(r.model.Vars[v]) })
}

// tie returns by how much a solution may be worse than x and still be optimal: by the rounding of the
// objective's terms, or by the gap if it has continuous variables.
func (r *run) tie(x []float64) float64 {
	e := r.model.Objective
	objective := math.Abs(e.Eval(x))
	size := objective + math.Abs(e.Constant)
	for _, t := range e.Linear {
		size += math.Abs(t.Coef) * max(1, math.Abs(x[t.Var]))
	}
	for _, t := range e.Quadratic {
		size += math.Abs(t.Coef) * max(1, math.Abs(x[t.I]*x[t.J]))
	}
	for _, t := range e.Nonlinear {
		size += max(math.Abs(t.Coef), math.Abs(t.Expr().Eval(x)))
	}
	if r.integerObjective() {
		return termNoise * size
	}
	return max(termNoise*size, r.settings.slack(objective))
}

// keepBest drops what only tied with a first solution that the gap had let pass for optimal.
func (r *run) keepBest(result *Result) {
	if !r.integerObjective() {
		return
	}
	worse := func(o Optimum) float64 { return r.sign * (r.model.Objective.Eval(o.Solution) - result.Objective) }
	for _, o := range result.Optima {
		if worse(o) < -r.tie(o.Solution) {
			result.Solution, result.Objective = o.Solution, r.model.Objective.Eval(o.Solution)
		}
	}
	result.Optima = slices.DeleteFunc(result.Optima, func(o Optimum) bool { return worse(o) > r.tie(result.Solution) })
	if result.Status == Optimal {
		result.Bound, result.Gap = result.Objective, 0
	}
}
