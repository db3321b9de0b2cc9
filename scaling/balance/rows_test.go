package balance

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// lognormal returns entries exp(σ·N(0, 1)), with a NaN between the rows.
func lognormal(rng *rand.Rand, m, n int, sigma float64) dense.Matrix {
	a := dense.Matrix{Rows: m, Cols: n, Stride: n + 1, Data: slices.Repeat([]float64{math.NaN()}, m*(n+1))}
	for at := range m * n {
		a.Set(at/n, at%n, math.Exp(sigma*rng.NormFloat64()))
	}
	return a
}

// stored keeps the zeros too.
func stored(a dense.Matrix) sparse.Matrix {
	s := sparse.Matrix{Rows: a.Rows, Cols: a.Cols, Start: []int{0}}
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			s.Col, s.Values = append(s.Col, int32(j)), append(s.Values, v)
		}
		s.Start = append(s.Start, len(s.Col))
	}
	return s
}

func TestLongRowsOfAnyRangeAreBalanced(t *testing.T) {
	const m, n = 21, 43
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 1))
		a, reach := lognormal(rng, m, n, []float64{0.1, 1, 3, 20}[seed%4]), []int{1, 150, 300, 420, 490}[seed%5]
		shifts := make([]int, m+n)
		for i := range shifts {
			shifts[i] = rng.IntN(2*reach) - reach
		}
		for at := range m * n {
			i, j := at/n, at%n
			a.Set(i, j, min(math.Ldexp(a.At(i, j), shifts[i]+shifts[m+j]), math.MaxFloat64))
			if rng.IntN(50) == 0 {
				a.Set(i, j, 0)
			}
		}
		result, err := Dense(t.Context(), a, Options{})
		require.NoError(t, err, seed)
		sums := make([]float64, m+n)
		for at := range m * n {
			i, j := at/n, at%n
			exact := big.NewFloat(a.At(i, j))
			want, _ := exact.Mul(exact, big.NewFloat(result.Row[i])).Mul(exact, big.NewFloat(result.Col[j])).Float64()
			require.InDelta(t, want, result.Scaled.At(i, j), 4*precise.Epsilon*want+0x1p-1073, seed)
			require.Equal(t, result.Entry(i, j, a.At(i, j)), result.Scaled.At(i, j), seed)
			sums[i], sums[m+j] = sums[i]+want, sums[m+j]+want*n/m
		}
		worst := max(slices.Max(sums)-1, 1-slices.Min(sums))
		require.InDelta(t, worst, result.Residual, 2*n*precise.Epsilon, seed)
	}
}

func TestAnOverflowInAnUnfinishedRunIsCut(t *testing.T) {
	input := cells.DenseInput(dense.FromRows([][]float64{{1e200}}), 0, linalg.NewWorkspace(1))
	sums := targets{{1}, {1}}
	s := answer{pattern: newPattern(input, sums, 0), matrix: cells.NewMatrix(input, sums, nil)}
	s.Scaled = dense.New(1, 1)
	huge := &problem.Factor{Matrix: dense.FromSlice(1, 1, []float64{1e100})}
	s.Evaluate([][]float64{{0}, {0}}, []*problem.Factor{huge, huge}, false)
	assert.Equal(t, math.MaxFloat64, s.Scaled.At(0, 0))
}

func TestTheSurveyFindsABadEntryAnywhere(t *testing.T) {
	const n = 43
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), -5e-324} {
		for j := range n {
			a := lognormal(rand.New(rand.NewPCG(1, 2)), 3, n, 1)
			a.Set(2, j, bad)
			_, err := Dense(t.Context(), a, Options{})
			require.ErrorContains(t, err, fmt.Sprintf("entry (3, %d) is %v", j+1, bad))
			_, err = Sparse(t.Context(), stored(a), Options{})
			require.ErrorContains(t, err, fmt.Sprintf("entry (3, %d) is %v", j+1, bad))
		}
	}
}

func TestStoredZerosAreNoEntries(t *testing.T) {
	a := dense.FromRows([][]float64{{1, 1, 1}, {1, 0, 0}, {1, 0, 0}})
	_, err := Sparse(t.Context(), stored(a), Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	a.Set(1, 1, 1)
	result, err := Sparse(t.Context(), stored(a), Options{})
	require.NoError(t, err)
	assert.Contains(t, result.Warnings[0], "3 entries vanish")
}

func TestAnyOneChangeBreaksSymmetry(t *testing.T) {
	const n = 9
	for at := range n * n {
		a := dense.FromSlice(n, n, slices.Repeat([]float64{1}, n*n))
		a.Data[at] = 2
		s := cells.SparseInput(stored(a), 0, linalg.NewWorkspace(1))
		assert.Equal(t, at/n == at%n, s.IsSymmetric(), at)
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	const n = 520 // enough for two bands
	a := lognormal(rand.New(rand.NewPCG(1, 2)), n, n, 4)
	for at := range n * n {
		a.Set(at/n, at%n, a.At(at%n, at/n))
	}
	lopsided := a.Clone()
	for j := range n {
		lopsided.Set(0, j, 1e100*a.At(0, j))
	}
	for _, input := range []dense.Matrix{a, lopsided} {
		var results [2]Result
		for i := range results {
			var err error
			results[i], err = Dense(t.Context(), input, Options{Options: scaling.Options{Threads: 1 + 2*i}})
			require.NoError(t, err)
			results[i].Elapsed = 0
		}
		require.True(t, assert.ObjectsAreEqual(results[0], results[1]))
		assert.Equal(t, input.At(0, 1) == input.At(1, 0), slices.Equal(results[0].Row, results[0].Col))
	}
}
