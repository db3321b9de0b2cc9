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
	otherUses       int
	spoilAt         int // the half step in the draft whose Gram sum is made singular
}

func (w *watched) DraftFloor() float64 { return w.floor }

func (w *watched) Draft() {
	w.isInDraft = true
	w.drafts++
	w.Problem.Draft()
}

func (w *watched) Reload(factors []*problem.Factor) {
	w.isInDraft = false
	w.Problem.Reload(factors)
}

func (w *watched) Absorb(which problem.Side, f *problem.Factor, next problem.Side, gram dense.Matrix) {
	w.Problem.Absorb(which, f, next, gram)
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
	w := watch(gaussian(2), true)
	assert.LessOrEqual(t, w.solve(t, 1e-8), watch(gaussian(2), false).solve(t, 1e-8))
	assert.Positive(t, w.absorbs)
	assert.Zero(t, w.otherUses)
}

func TestNoDraftIsMadeForAShortRunOrForIllConditionedInput(t *testing.T) {
	short := watch(gaussian(16), true)
	short.solve(t, 1e-3)
	assert.Zero(t, short.drafts)

	input := gaussian(16)
	for _, a := range input { // the first row nearly repeats the second
		for j, v := range a.Row(1) {
			a.Set(0, j, v+1e-10*a.At(0, j))
		}
	}
	ill := watch(input, true)
	ill.solve(t, 1e-5)
	assert.Zero(t, ill.drafts)
}

func TestABreakdownInADraftCostsOnlyTime(t *testing.T) {
	for spoilAt := 1; spoilAt <= 2; spoilAt++ {
		w := watch(gaussian(16), true)
		w.spoilAt = spoilAt
		w.solve(t, 1e-8)
		assert.Equal(t, spoilAt, w.absorbs)
	}
}
