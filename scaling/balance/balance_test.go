package balance_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

func triangularOnes(n int) dense.Matrix {
	a := dense.New(n, n)
	for i := range a.Data {
		a.Data[i] = float64(min(1, max(0, i%n-i/n+1)))
	}
	return a
}

func TestALongChainOfBlocksMeetsTheToleranceWhileItsFactorsFit(t *testing.T) {
	result, err := balance.Dense(t.Context(), triangularOnes(40), balance.Options{})
	require.NoError(t, err)
	assert.InDeltaSlice(t, dense.Identity(40).Data, result.Scaled.Data, scaling.DefaultTol)

	result, err = balance.Dense(t.Context(), triangularOnes(200), balance.Options{})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	require.ErrorContains(t, err, "outside the range of float64")
	assert.Contains(t, result.Warnings[0], "limit")
	assert.Less(t, result.Residual, 0.01, "each of 200 blocks can still take a factor of 1000")
	assert.True(t, linalg.IsFinite(dense.FromSlice(1, 200, result.Row)))
}

func TestEveryMethodBalances(t *testing.T) {
	a := dense.FromRows([][]float64{{1, 2, 0}, {0, 3, 4}, {5, 0, 6}})
	want, err := balance.Dense(t.Context(), a, balance.Options{})
	require.NoError(t, err)
	for method := scaling.FPI; method <= scaling.OSIGeodesicSOR; method++ {
		got, err := balance.Dense(t.Context(), a, balance.Options{Options: scaling.Options{Method: method}})
		require.NoError(t, err)
		assert.InDeltaSlice(t, want.Scaled.Data, got.Scaled.Data, 4*scaling.DefaultTol, method)
	}
}

func TestTargetsOfVeryDifferentSize(t *testing.T) {
	sums := []float64{1, 1e-20, 1e-40}
	result, err := balance.Dense(t.Context(), dense.FromRows([][]float64{{1, 1e-3, 1}, {1e-3, 1, 2}, {1, 0, 1}}),
		balance.Options{RowSums: sums, ColSums: sums})
	require.NoError(t, err)
	row := result.Scaled.Row(2)
	assert.InEpsilon(t, 1e-40, row[0]+row[2], scaling.DefaultTol)
}

func TestAMalformedSparseMatrixIsRefused(t *testing.T) {
	for _, a := range []sparse.Matrix{
		{},
		{Rows: 1, Cols: 1, Start: []int{0, 1}, Col: []int32{1}, Values: []float64{1}},
		{Rows: 2, Cols: 1, Start: []int{0, 2, 1}, Col: []int32{0}, Values: []float64{1}},
	} {
		_, err := balance.Sparse(t.Context(), a, balance.Options{})
		require.ErrorIs(t, err, scaling.ErrInvalid)
	}
}

func TestATargetThatTheFlowCannotResolve(t *testing.T) {
	a := dense.FromRows([][]float64{{1, 1, 0}, {1, 1, 1}, {0, 1, 1}})
	result, err := balance.Dense(t.Context(), a, balance.Options{RowSums: []float64{1, 2, 1e-17}})
	require.NoError(t, err)
	assert.InEpsilon(t, 1e-17, result.Scaled.At(2, 1)+result.Scaled.At(2, 2), scaling.DefaultTol)
}

func TestBadOptionsComeBeforeAVerdict(t *testing.T) {
	_, err := balance.Dense(t.Context(), dense.New(2, 2), balance.Options{Options: scaling.Options{Tol: -5}})
	require.ErrorIs(t, err, scaling.ErrInvalid)
}

func TestEntriesSpreadOverAHundredDecades(t *testing.T) {
	a := bench.Gaussian(bench.NewRand(1), 1, 200, 200)[0]
	for i, v := range a.Data {
		a.Data[i] = math.Exp(40 * v)
	}
	result, err := balance.Dense(t.Context(), a, balance.Options{})
	require.NoError(t, err)
	assert.Less(t, result.Passes, 5000, "without its preconditioner, Newton's method takes tens of thousands")
}

func TestEntrySaysWhenThereAreNoFactors(t *testing.T) {
	result, err := balance.Dense(t.Context(), dense.New(2, 2), balance.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	assert.PanicsWithValue(t, "balance: Entry needs factors, and a result with status not_scalable has none",
		func() { result.Entry(0, 0, 1) })
}
