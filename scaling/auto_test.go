package scaling_test

import (
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

func transposed(matrices []dense.Matrix) []dense.Matrix {
	flipped := make([]dense.Matrix, len(matrices))
	for i, a := range matrices {
		flipped[i] = a.Transposed()
	}
	return flipped
}

func TestHilbertInstancesEndPromptlyWithinKappaEpsilon(t *testing.T) {
	for n, kappa := range map[int]float64{5: 4.8e5, 6: 1.5e7, 7: 4.8e8, 8: 1.5e10, 9: 4.9e11, 10: 1.6e13} {
		for _, matrices := range [][]dense.Matrix{hilbert(n), transposed(hilbert(n)), hilbert(n)[:1]} {
			result, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
			if result.Residual > scaling.DefaultTol || n >= 9 {
				require.ErrorIs(t, err, scaling.ErrPrecisionLimit, "n = %d", n)
			}
			assert.LessOrEqual(t, result.Residual, max(scaling.DefaultTol, kappa*epsilon), "n = %d", n)
			assert.Less(t, result.Passes, 30, "n = %d", n)
		}
	}
}

func TestNumericallySingularHilbertInstancesLeaveTheQuestionOpen(t *testing.T) {
	for n := 12; n <= 20; n++ {
		for _, matrices := range [][]dense.Matrix{hilbert(n), transposed(hilbert(n))} {
			result, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
			require.ErrorIs(t, err, scaling.ErrPrecisionLimit, "n = %d", n)
			require.ErrorContains(t, err, "leaves open")
			assert.Nil(t, result.Witness)
		}
	}
}

func TestNeverScalableShapesGetAWitness(t *testing.T) {
	for _, shape := range [][3]int{{2, 5, 7}, {2, 7, 5}, {1, 3, 4}, {2, 2, 5}, {3, 4, 11}, {2, 19, 21}} {
		matrices := gaussian(shape[0], shape[1], shape[2])
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
		require.ErrorIs(t, err, scaling.ErrNotScalable, "%v", shape)
		require.NoError(t, result.Witness.Check(matrices))
		assert.True(t, math.IsInf(result.LogCapacity(), -1))
		requireHonest(t, matrices, result)
	}
}

func TestVerdictsAreInPlainWords(t *testing.T) {
	for message, rows := range map[string][][]float64{
		"every matrix is zero in row 2":           {{1, 1}, {0, 0}},
		"every matrix is zero in column 1":        {{0, 1}, {0, 2}},
		"zero in rows 2 and 3 of columns 2 and 3": {{1, 1, 1}, {1, 0, 0}, {2, 0, 0}},
		"the 2 rows are linearly dependent":       {{1, 2}, {3, 6}},
		"every matrix is zero in row 1":           {{0}},
	} {
		matrices := []dense.Matrix{dense.FromRows(rows)}
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
		require.ErrorContains(t, err, message)
		require.NoError(t, result.Witness.Check(matrices))
	}
}

func TestConditionAndLogCapacityOfOneMatrix(t *testing.T) {
	a := dense.FromRows([][]float64{{5, 4}, {4, 5}}) // eigenvalues 9 and 1
	for _, method := range allMethods {
		result, err := scaling.Solve(t.Context(), []dense.Matrix{a}, scaling.Options{Method: method})
		require.NoError(t, err)
		left, right := result.Condition()
		assert.InEpsilon(t, 9, left*right, 30*2*81*epsilon, method)
		assert.InEpsilon(t, math.Log(81)/2, result.LogCapacity(), 30*2*81*epsilon, "det(A·Y·Aᵀ)/det Y = 81")
	}
}

func TestAutoAllocatesLessThanThreeCopiesOfTheInput(t *testing.T) {
	const k, m, n = 400, 24, 24
	matrices := gaussian(k, m, n)
	for _, a := range matrices { // weak coupling, so that Newton's method runs
		linalg.Scale(a.View(0, 12, 12, 12), 1e-2)
		linalg.Scale(a.View(12, 0, 12, 12), 1e-3)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Threads: 1})
	runtime.ReadMemStats(&after)
	require.NoError(t, err)
	assert.Greater(t, result.Passes, result.Iterations)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(3*8*k*m*n))
}

func TestInputThatCannotBeBalancedGetsNoVerdict(t *testing.T) {
	a := dense.Identity(8)
	for i := range 7 {
		a.Set(i, i+1, 1e100) // invertible, but its factors would span 1e700
	}
	matrices := []dense.Matrix{a}
	witness := scaling.Witness{U: dense.Identity(8).View(0, 0, 8, 1), V: dense.Identity(8)}
	require.ErrorContains(t, witness.Check(matrices), "only because of the units")
	_, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
}
