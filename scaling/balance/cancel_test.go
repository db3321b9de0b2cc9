package balance

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
)

// impatient is a context that ends after it has been asked so many times.
type impatient struct {
	context.Context
	patience int
}

func (c *impatient) Err() error {
	c.patience--
	if c.patience < 0 {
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
	input := cells.DenseInput(cost, options.Regularization, linalg.NewWorkspace(1))
	result, err := new(Workspace).solve(ctx, input, &options)
	require.ErrorIs(t, err, context.Canceled)
	assert.Zero(t, input.Entries, "entries read")
	assert.Zero(t, slices.Max(result.Scaled.Data))
	assert.Zero(t, result.Entry(0, 0, math.Inf(1)))
}

func TestALadderEndsWithinAStepOfItsContext(t *testing.T) {
	// A step also takes a pass for the preconditioner, and six at most to halve its length from 12 to 0.5.
	const mostUnasked = 1 + 1 + 6
	cost, options := steepCosts()
	passes := 0
	for patience := 0; ; patience++ {
		result, err := Dense(&impatient{t.Context(), patience}, cost, options)
		require.LessOrEqual(t, result.Passes-passes, mostUnasked)
		passes = result.Passes
		if result.Iterations > 0 {
			require.Greater(t, passes, 10, "the ladder is too short to tell")
			return
		}
		require.ErrorIs(t, err, context.Canceled)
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
				worst = max(worst, math.Abs(cells.Total(plan.Row(i))-1))
			}
		}
		require.InDelta(t, worst, result.Residual, 4*float64(cost.Rows)*0x1p-52*(1+worst), "patience %d", patience)
	}
}
