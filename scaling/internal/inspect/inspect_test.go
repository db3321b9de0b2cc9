package inspect_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/inspect"
)

func TestPeaksAreTheLargestMagnitudesInsideEachView(t *testing.T) {
	padded := dense.FromRows([][]float64{{1, -5, math.NaN()}, {0, 2, math.Inf(1)}})
	peaks, err := inspect.Stack([]dense.Matrix{padded.View(0, 0, 2, 2), dense.FromRows([][]float64{{-3, 4}, {0, -1}})},
		0, nil)
	require.NoError(t, err)
	assert.Equal(t, []float64{3, 5, 0, 2}, peaks.Data)
}

func TestALargerEntryDoesNotHideANaN(t *testing.T) {
	huge := dense.FromRows([][]float64{{1, math.MaxFloat64}})
	_, err := inspect.Stack([]dense.Matrix{huge, dense.FromRows([][]float64{{1, math.NaN()}}), huge}, 0, nil)
	assert.EqualError(t, err, "matrix 2, entry (1, 2) is NaN")
}

func TestPeaksOfLongRunsSeeEveryPlace(t *testing.T) {
	const length = 23 // vectors and a rest
	for at := range length {
		stack := []dense.Matrix{dense.New(1, length), dense.New(1, length), dense.New(1, length)}
		stack[1].Data[at] = -3
		stack[2].Data[at] = 2
		want := make([]float64, length)
		want[at] = 3
		peaks, err := inspect.Stack(stack, 0, nil)
		require.NoError(t, err)
		require.Equal(t, want, peaks.Data)

		stack[1].Data[at] = math.NaN()
		_, err = inspect.Stack(stack, 0, nil)
		require.EqualError(t, err, fmt.Sprintf("matrix 2, entry (1, %d) is NaN", at+1))
	}
}

func TestDimAllowsItsLimitAndNoMore(t *testing.T) {
	for limit, largest := range map[int]int{0: inspect.DefaultMaxDim, 7: 7, math.MaxInt: inspect.LargestDim} {
		require.NoError(t, inspect.Dim(largest, limit))
		require.ErrorIs(t, inspect.Dim(largest+1, limit), inspect.ErrTooLarge)
	}
}

func TestATableMayBeLongButNotWideEmptyOrInfinite(t *testing.T) {
	require.NoError(t, inspect.Table(dense.New(9, 2), 2))
	require.ErrorIs(t, inspect.Table(dense.New(2, 3), 2), inspect.ErrTooLarge)
	require.EqualError(t, inspect.Table(dense.New(0, 2), 2), "the table is empty (0x2)")
	require.EqualError(t, inspect.Table(dense.FromRows([][]float64{{1}, {math.Inf(-1)}}), 2), "entry (2, 1) is -Inf")
}
