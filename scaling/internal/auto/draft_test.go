package auto_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/draft"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

const side = 32

// watched is an array that has the given floor on any processor, and records what happens in its draft.
type watched struct {
	*array.Problem
	floor           float64
	isInDraft       bool
	drafts, absorbs int
	absorbsBefore   int
	otherUses       int
	spoilAt         int // the half step in the draft whose Gram sum is made singular
}

func (w *watched) DraftFloor() float64 { return w.floor }

func (w *watched) StartDraft() {
	w.isInDraft = true
	w.drafts++
	w.Problem.StartDraft()
}

func (w *watched) EndDraft() {
	w.isInDraft = false
	w.Problem.EndDraft()
}

func (w *watched) Reload(factors []*problem.Factor) {
	w.isInDraft = false
	w.Problem.Reload(factors)
}

func (w *watched) Absorb(which problem.Side, f *problem.Factor, next problem.Side, gram dense.Matrix) {
	w.Problem.Absorb(which, f, next, gram)
	if w.drafts == 0 {
		w.absorbsBefore++
	}
	if !w.isInDraft {
		return
	}
	w.absorbs++
	if w.absorbs == w.spoilAt {
		gram.SetZero()
	}
}

func (w *watched) Hessian(dst, z, grams, scratch []dense.Matrix) {
	if w.isInDraft {
		w.otherUses++
	}
	w.Problem.Hessian(dst, z, grams, scratch)
}

func watch(input []dense.Matrix, hasDraft bool) *watched {
	checked, _ := array.OfMatrices(input, 0, nil)
	options := array.Options{Units: units.Uniform(side, side, 0)}
	w := &watched{Problem: array.New(context.Background(), checked, options, linalg.NewWorkspace(1))}
	w.floor = math.Inf(1)
	if hasDraft {
		w.floor = draft.Floor(len(input), side, side)
	}
	return w
}

func (w *watched) solve(t *testing.T, tol float64) (passes int) {
	limits := loop.Limits{Tol: tol, MaxIterations: 100, MaxPasses: 1000}
	solver := auto.New(w, limits)
	end := loop.Run(t.Context(), solver, limits, nil)
	require.Equal(t, loop.Converged, end.Status, end.Message)
	return solver.State().Passes
}

func gaussian(k int) []dense.Matrix { return bench.Gaussian(bench.NewRand(1), k, side, side) }

func TestADraftTakesTheMiddleSweepsAndCostsNoPass(t *testing.T) {
	for _, tol := range []float64{1e-5, 1e-8, 1e-13} {
		for _, k := range []int{8, 16} {
			w := watch(gaussian(k), true)
			assert.Equal(t, watch(gaussian(k), false).solve(t, tol), w.solve(t, tol), "k %d, tol %g", k, tol)
			assert.Equal(t, 1, w.drafts)
			assert.GreaterOrEqual(t, w.absorbs, 6)
			assert.Equal(t, tol > w.floor, w.isInDraft, "only a tolerance near the floor needs float64 again")
		}
	}
}

func TestASlowRunLeavesItsDraftBeforeNewtonsMethodAndLosesNoPass(t *testing.T) {
	coupled := gaussian(4)
	for _, a := range coupled {
		linalg.Scale(a.View(0, side/2, side/2, side/2), 1e-2)
		linalg.Scale(a.View(side/2, 0, side/2, side/2), 1e-2)
	}
	for _, input := range [][]dense.Matrix{gaussian(2), coupled} {
		w := watch(input, true)
		assert.LessOrEqual(t, w.solve(t, 1e-8), watch(input, false).solve(t, 1e-8))
		assert.Positive(t, w.absorbs)
		assert.Zero(t, w.otherUses)
	}
}

func TestOnlyWellConditionedInputInRangeStartsInADraft(t *testing.T) {
	changed := func(change func(a dense.Matrix)) []dense.Matrix {
		input := gaussian(16)
		for _, a := range input {
			change(a)
		}
		return input
	}
	repeatARow := func(a dense.Matrix) {
		for j, v := range a.Row(1) {
			a.Set(0, j, v+1e-2*a.At(0, j))
		}
	}
	for name, c := range map[string]struct {
		input  []dense.Matrix
		before int // half steps before the draft
	}{
		"plain":           {gaussian(16), 0},
		"ill-conditioned": {changed(repeatARow), 2},
		"huge":            {changed(func(a dense.Matrix) { linalg.Scale(a, 1e30) }), 2},
		"tiny":            {changed(func(a dense.Matrix) { linalg.Scale(a, 1e-30) }), 2},
	} {
		w := watch(c.input, true)
		w.solve(t, 1e-8)
		assert.Equal(t, 1, w.drafts, name)
		assert.Equal(t, c.before, w.absorbsBefore, name)
	}
}

func TestAMultipleOfASolutionTakesOneSweepAndNoDraft(t *testing.T) {
	w := watch([]dense.Matrix{bench.Haar(bench.NewRand(1), side)}, true)
	assert.Equal(t, 1, w.solve(t, 1e-8))
	assert.Zero(t, w.drafts)
}

func TestARunThatIsNearlyOverStartsNoDraft(t *testing.T) {
	input := gaussian(16)
	for _, a := range input {
		linalg.Scale(a, 1e30) // so that the first sweep is in float64
	}
	w := watch(input, true)
	assert.Equal(t, 2, w.solve(t, 5e-3))
	assert.Zero(t, w.drafts)
}

func TestABreakdownInADraftCostsOnlyTime(t *testing.T) {
	for spoilAt := 2; spoilAt <= 3; spoilAt++ {
		w := watch(gaussian(16), true)
		w.spoilAt = spoilAt
		w.solve(t, 1e-8)
		assert.Equal(t, spoilAt, w.absorbs)
	}
}
