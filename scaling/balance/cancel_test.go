package balance

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/loop"
)

// impatient is a context that ends after it has been asked so many times.
type impatient struct {
	context.Context
	patience int
}

func (c *impatient) Err() error {
	if c.patience--; c.patience < 0 {
		return context.Canceled
	}
	return nil
}

func TestAnEndedContextReturnsBeforeAnyEntryIsRead(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := Dense(ctx, dense.FromRows([][]float64{{-1, 1}}), Options{})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, scaling.Canceled, result.Status)
	assert.Equal(t, dense.New(1, 2), result.Scaled)
	assert.Equal(t, 1.0, result.Residual)
	assert.Zero(t, result.Entry(0, 1, 1))
}

func TestAnInterruptedAnalysisGivesNoVerdict(t *testing.T) {
	for name, rows := range map[string][][]float64{
		"scalable":         {{1, 2, 0}, {0, 3, 4}, {5, 0, 6}},
		"in the limit":     {{1, 1, 1}, {1, 1, 0}, {1, 0, 0}},
		"met at the start": {{0.5, 1e-12}, {0, 0.5}},
		"not scalable":     {{1, 1, 1}, {1, 0, 0}, {1, 0, 0}},
	} {
		a := dense.FromRows(rows)
		want, _ := Dense(t.Context(), a, Options{})
		for patience := 0; ; patience++ {
			ctx := &impatient{t.Context(), patience}
			got, err := Dense(ctx, a, Options{})
			if got.Status != scaling.Canceled {
				got.Elapsed = want.Elapsed
				require.Equal(t, want, got, name)
				break
			}
			require.ErrorIs(t, err, context.Canceled, name)
			require.Nil(t, got.Fault, name)
			require.Subset(t, want.Warnings, got.Warnings, name)
			require.Len(t, got.Row, a.Rows, name)
		}
	}
}

// watchful is a context that ends once some work is done.
type watchful struct {
	context.Context
	isDone func() bool
}

func (c watchful) Err() error {
	if c.isDone() {
		return context.Canceled
	}
	return nil
}

// steepCosts returns a transport problem on a line whose warm-up takes several stages.
func steepCosts() (dense.Matrix, Options) {
	const n = 12
	cost := dense.New(n, n)
	for i := range n {
		for j := range n {
			gap := float64(i)/n - math.Sqrt(float64(j)/n)
			cost.Set(i, j, gap*gap)
		}
	}
	return cost, Options{Regularization: 1e-4}
}

func TestAnEndedContextTakesNoExponentialOfACost(t *testing.T) {
	cost, options := steepCosts()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	input, storage := viewDense(cost), make([]float64, len(cost.Data))
	result, err := solve(ctx, input, storage, options)
	require.ErrorIs(t, err, context.Canceled)
	assert.Zero(t, input.entries, "entries read")
	assert.Zero(t, slices.Max(storage))
	assert.Zero(t, result.Entry(0, 0, math.Inf(1)))
}

func TestAContextThatEndsAmongTheFirstExponentialsStartsNoSolver(t *testing.T) {
	cost, options := steepCosts()
	options.Progress = func(scaling.Sample) { t.Error("the solver started") }
	storage := make([]float64, len(cost.Data))
	ctx := watchful{t.Context(), func() bool { return slices.Max(storage) > 0 }}
	result, err := solve(ctx, viewDense(cost), storage, options)
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, make([]float64, cost.Rows), result.Row)
}

func TestAWarmUpEndsWithinAStepOfItsContext(t *testing.T) {
	cost, options := steepCosts()
	input := viewDense(cost)
	input.reg, input.absent = options.Regularization, math.Inf(1)
	require.NoError(t, input.survey(t.Context(), options.Labels))
	sums, _, err := newTargets(input, options)
	require.NoError(t, err)
	for allowed := 0; ; allowed++ {
		method := newMargins(input, sums, nil, nil, options.Options).newSolver(loop.Limits{Tol: 1e-8, MaxPasses: 1000})
		state := method.State()
		stop := method.Step(watchful{t.Context(), func() bool { return state.Passes >= allowed }})
		// A Newton step that has begun with its preconditioner still takes a product, a trial and a sweep.
		require.LessOrEqual(t, state.Passes, allowed+3)
		if stop == nil {
			require.Greater(t, allowed, 10, "the warm-up is too short to tell")
			break
		}
		require.Equal(t, loop.Canceled, stop.Status)
		require.Zero(t, state.Iterations)
	}
}

func TestAnInterruptedPlanHasTheResidualThatItReports(t *testing.T) {
	cost, options := steepCosts()
	for patience := 0; ; patience++ {
		result, err := Dense(&impatient{t.Context(), patience}, cost, options)
		if err == nil {
			break
		}
		require.ErrorIs(t, err, context.Canceled)
		worst := 0.0
		for _, plan := range []dense.Matrix{result.Scaled, result.Scaled.Transposed()} {
			for i := range plan.Rows {
				worst = max(worst, math.Abs(total(plan.Row(i))-1))
			}
		}
		require.InDelta(t, worst, result.Residual, 4*float64(cost.Rows)*0x1p-52*(1+worst), "patience %d", patience)
	}
}

// Each phase reports how far it got. One more question to the context may buy one more step.
func TestEachWalkOfTheFlowHeedsTheContextAtEveryNode(t *testing.T) {
	const n = 8
	a := viewDense(dense.Identity(n))
	ones := func(length int) []float64 { return slices.Repeat([]float64{1}, length) }
	for name, phase := range map[string]func(ctx context.Context) int{
		"layers": func(ctx context.Context) int {
			f := maximumFlow(&impatient{ctx, 0}, a, ones(n), ones(n))
			f.ctx = ctx
			f.layer()
			return len(f.queue) - n
		},
		"paths from one row": func(ctx context.Context) int {
			return len(maximumFlow(ctx, viewDense(dense.FromSlice(1, n, ones(n))), []float64{n}, ones(n)).shipments)
		},
		"components": func(ctx context.Context) int {
			f := maximumFlow(t.Context(), a, ones(n), ones(n))
			f.ctx = ctx
			_, count := f.components()
			return int(count)
		},
	} {
		for patience, done := 0, 0; done < n; patience++ {
			now := phase(&impatient{t.Context(), patience})
			require.LessOrEqual(t, now, done+1, name)
			done = now
		}
	}
}
