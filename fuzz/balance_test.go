package fuzz_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

// drawNonnegative draws entries that differ by up to the given ratio, and some zeros.
func drawNonnegative(t *rapid.T, zeroShare, ratio float64) dense.Matrix {
	a, rng := dense.New(rapid.IntRange(1, 6).Draw(t, "m"), rapid.IntRange(1, 6).Draw(t, "n")), drawRand(t)
	for i := range a.Data {
		if rng.Float64() >= zeroShare {
			a.Data[i] = math.Pow(ratio, rng.Float64()-0.5)
		}
	}
	return a
}

func compressed(t *rapid.T, a dense.Matrix) sparse.Matrix {
	var rows, cols []int32
	var values []float64
	for at, v := range a.Data {
		if v != 0 {
			rows, cols, values = append(rows, int32(at/a.Cols)), append(cols, int32(at%a.Cols)), append(values, v)
		}
	}
	s, err := sparse.FromEntries(a.Rows, a.Cols, rows, cols, values)
	require.NoError(t, err)
	return s
}

// With a matrix √a_ij·e_i·e_jᵀ for each entry, the scaled matrices hold the roots of the balanced entries over m.
func TestBalanceMatchesTheDenseOperatorForm(t *testing.T) {
	check(t, func(t *rapid.T) {
		a := drawNonnegative(t, drawBetween(t, "zeros", 0, 0.5), 10)
		matrices := make([]dense.Matrix, len(a.Data))
		for at, v := range a.Data {
			matrices[at] = dense.New(a.Rows, a.Cols)
			matrices[at].Data[at] = math.Sqrt(v)
		}
		options := scaling.Options{Tol: tight}
		want, _ := scaling.Solve(t.Context(), matrices, options)
		got, _ := balance.Dense(t.Context(), a, balance.Options{Options: options})
		require.Equal(t, want.Status, got.Status)
		if got.Status == scaling.Converged {
			for at, v := range got.Scaled.Data {
				require.InDelta(t, float64(a.Rows)*math.Pow(want.Scaled[at].At(at/a.Cols, at%a.Cols), 2), v, moved)
			}
		}
	})
}

// classify tries every set of rows. A scaling is impossible if a set needs more than
// its columns hold, and only a limit if it needs exactly that while other rows reach in.
func classify(a dense.Matrix, rowSums, colSums []int) (isPossible, isLimit bool) {
	for set := 1; set < 1<<a.Rows; set++ {
		slack, isShared := 0, false
		for j, sum := range colSums {
			var inside, outside bool
			for i, target := range rowSums {
				if a.At(i, j) > 0 && target > 0 && sum > 0 {
					inside, outside = inside || set>>i&1 == 1, outside || set>>i&1 == 0
				}
			}
			if inside {
				slack, isShared = slack+sum, isShared || outside
			}
		}
		for i, target := range rowSums {
			slack -= target * (set >> i & 1)
		}
		if slack < 0 {
			return false, false
		}
		isLimit = isLimit || (slack == 0 && isShared)
	}
	return true, isLimit
}

func TestBalanceDecidesEveryPatternAsEnumerationDoes(t *testing.T) {
	check(t, func(t *rapid.T) {
		a, rng := drawNonnegative(t, drawBetween(t, "zeros", 0, 0.7), drawCondition(t, "ratio", 1e30)), drawRand(t)
		// Sums of tenths, which float64 does not add up exactly.
		rowSums, colSums := make([]int, a.Rows), make([]int, a.Cols)
		options := balance.Options{RowSums: make([]float64, a.Rows), ColSums: make([]float64, a.Cols)}
		for range rapid.IntRange(1, 20).Draw(t, "total") {
			i, j := rng.IntN(a.Rows), rng.IntN(a.Cols)
			rowSums[i], colSums[j] = rowSums[i]+1, colSums[j]+1
			options.RowSums[i], options.ColSums[j] = float64(rowSums[i])/10, float64(colSums[j])/10
		}
		result, err := balance.Sparse(t.Context(), compressed(t, a), options)
		fromDense, _ := balance.Dense(t.Context(), a, options)
		require.Equal(t, result.Status, fromDense.Status)

		isPossible, isLimit := classify(a, rowSums, colSums)
		if !isPossible {
			require.ErrorIs(t, err, scaling.ErrNotScalable)
			require.NotEmpty(t, slices.Concat(result.Fault.Rows, result.Fault.Columns))
			return
		}
		require.NoError(t, err)
		require.Equal(t, isLimit, len(result.Warnings) > 0, "%v", result.Warnings)
		balanced := mul(diagonal(result.Row), a, diagonal(result.Col))
		for side, want := range [][]float64{options.RowSums, options.ColSums} {
			for i, target := range want {
				var sum float64
				for _, v := range []dense.Matrix{balanced, balanced.Transposed()}[side].Row(i) {
					sum += v
				}
				require.InDelta(t, target, sum, target*(scaling.DefaultTol+rounding(1, 1)))
			}
		}
	})
}
