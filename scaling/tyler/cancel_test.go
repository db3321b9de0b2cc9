package tyler_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/tyler"
)

func TestAnEndedContextReturnsAfterTheInputChecks(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	x := table(9, 2)
	for _, options := range []tyler.Options{{}, {Center: tyler.Joint}, {Shrink: 0.1}} {
		options.Progress = func(scaling.Sample) { t.Error("the solver started") }
		result, err := tyler.Estimate(ctx, x, options)
		require.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, scaling.Canceled, result.Status)
		assert.Equal(t, dense.Identity(2), result.Shape)
		assert.Len(t, result.Center, 2)
		assert.Len(t, result.Weights, 9)

		_, err = tyler.EstimateComplex(ctx, asComplex(x), options)
		require.ErrorIs(t, err, context.Canceled)
	}
	_, err := tyler.Estimate(ctx, x, tyler.Options{Shrink: 2})
	require.ErrorIs(t, err, scaling.ErrInvalid)
	x.Set(3, 1, math.NaN())
	_, err = tyler.Estimate(ctx, x, tyler.Options{})
	require.ErrorIs(t, err, scaling.ErrInvalid)
}

// Several of these take a second solve, which must not start either.
func TestNoIterationFollowsTheEndOfTheContext(t *testing.T) {
	repeated := dense.FromRows([][]float64{{0, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}, {3, 1}, {1, 2}, {4, -1}})
	for name, c := range map[string]struct {
		x       dense.Matrix
		options tyler.Options
	}{
		"plain":             {table(50, 3), tyler.Options{}},
		"rounded mean":      {shifted(table(50, 3), 1e12), tyler.Options{}},
		"joint":             {table(50, 3), tyler.Options{Center: tyler.Joint}},
		"joint on a row":    {repeated, tyler.Options{Center: tyler.Joint}},
		"joint far from 0":  {shifted(table(200, 2), 1.7e10), tyler.Options{Center: tyler.Joint}},
		"shrunk":            {table(9, 8), tyler.Options{Shrink: 0.1}},
		"wide":              {table(5, 8), tyler.Options{Shrink: 0.1}},
		"wide, then sweeps": {table(5, 8), tyler.Options{Center: tyler.None, Shrink: 1e-10}},
	} {
		// run ends the context at the given report of progress, and counts the reports.
		run := func(last int) (result tyler.Result, reports int, err error) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			c.options.Progress = func(scaling.Sample) {
				reports++
				if reports == last {
					cancel()
				}
			}
			result, err = tyler.Estimate(ctx, c.x, c.options)
			return result, reports, err
		}
		_, all, _ := run(0)
		require.Greater(t, all, 2, name)
		for last := 1; last < all; last++ {
			result, reports, err := run(last)
			require.ErrorIs(t, err, context.Canceled, "%s at %d", name, last)
			assert.Equal(t, scaling.Canceled, result.Status, name)
			assert.Equal(t, last, reports, name)
			assert.Equal(t, c.x.Cols, result.Shape.Rows, name)
		}
	}
}

// lateContext ends just after its first check, so within the step that follows.
type lateContext struct {
	context.Context
	isEnding, hasEnded bool
}

func (c *lateContext) Err() error {
	if c.hasEnded {
		return context.Canceled
	}
	c.hasEnded = c.isEnding
	return nil
}

func TestAJointCentreIsNotPinnedAfterTheEndOfTheContext(t *testing.T) {
	x := dense.FromRows([][]float64{{1, 0}, {-2, 0.1}, {0.1, 1}, {0, -3}, {2, 2}, {-1, -1.2}, {0, 0}})
	for last := range 60 {
		ctx := &lateContext{Context: t.Context()}
		options := tyler.Options{Center: tyler.Joint}
		options.Progress = func(s scaling.Sample) {
			assert.False(t, ctx.hasEnded && s.Iteration == 0, "a solve started after the end")
			ctx.isEnding = ctx.isEnding || s.Iteration == last
		}
		_, err := tyler.Estimate(ctx, x, options)
		if err != nil {
			require.ErrorIs(t, err, context.Canceled)
		}
	}
}
