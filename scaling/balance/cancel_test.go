package balance

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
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
