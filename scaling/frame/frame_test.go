package frame_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
)

// countdown is a context that ends once Err has been called so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

// flattened returns Gaussian rows, of which the first count have equal entries in columns 1 and 3.
func flattened(k, count int) dense.Matrix {
	x := bench.Gaussian(bench.NewRand(1), 1, k, 3)[0]
	x.View(0, 2, count, 1).CopyFrom(x.View(0, 0, count, 1))
	return x
}

func TestACanceledContextReturnsTheStart(t *testing.T) {
	result, err := frame.Solve(&countdown{t.Context(), 0}, flattened(9, 0), scaling.Options{})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, scaling.Canceled, result.Status)
	assert.Zero(t, result.Iterations)
	assert.NotEmpty(t, result.P.Data)
}

func TestTheSearchForAFaultHeedsTheContext(t *testing.T) {
	for name, tenths := range map[string]int{"rank": 10, "crowding": 9} {
		polls := func(x dense.Matrix) int {
			ctx := &countdown{t.Context(), math.MaxInt}
			_, err := frame.Solve(ctx, x, scaling.Options{})
			require.ErrorIs(t, err, scaling.ErrNotScalable, name)
			return math.MaxInt - ctx.left
		}
		x := flattened(20000, 2000*tenths)
		all := polls(x)
		fewer := polls(flattened(2000, 200*tenths))
		assert.Greater(t, all-fewer, 100, "%s: more rows must bring more looks at the context", name)
		for _, left := range []int{1, all / 2, all - 200, all - 10} {
			result, err := frame.Solve(&countdown{t.Context(), left}, x, scaling.Options{})
			require.ErrorIs(t, err, context.Canceled, "%s, after %d", name, left)
			assert.Nil(t, result.Fault)
		}
	}
}

func TestOddUnitsDoNotLowerTheRank(t *testing.T) {
	x := dense.FromRows([][]float64{
		{0x1p45, 0x1p-8, 0, -0x1p-4, 0}, {0, -0x1p-42, 0, 0, 0}, {-0x1p26, 0, 0, -0x1p-23, 0},
		{0, 0x1p-48, 0, 0, 0}, {0, 0, 0x1p6, 0x1p11, 0},
	})
	result, err := frame.Solve(t.Context(), x, scaling.Options{})
	require.ErrorContains(t, err, "rank 4, not 5")
	assert.Equal(t, []int{4}, result.Fault.Columns)
}

// The last row leaves the plane of the others by an entry that is tiny in any units, but exact.
func TestASmallEntryIsNotTakenForZero(t *testing.T) {
	x := flattened(40, 40)
	copy(x.Row(39), []float64{1e-30, 1, 0})
	result, err := frame.Solve(t.Context(), x, scaling.Options{})
	require.Error(t, err)
	if result.Fault != nil {
		assert.Empty(t, result.Fault.Columns, "the rank is full")
		assert.NotContains(t, result.Fault.Rows, 39)
	}
}
