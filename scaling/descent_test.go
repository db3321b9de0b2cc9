package scaling_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

// entryByEntry returns the matrices √a_ij·q_i·e_jᵀ, whose scaling balances a. The
// q_i are orthonormal, and keep the solver's choice of units from doing the work.
func entryByEntry(a dense.Matrix) []dense.Matrix {
	matrices := make([]dense.Matrix, len(a.Data))
	q := bench.Haar(bench.NewRand(1), a.Rows)
	for at, v := range a.Data {
		matrices[at] = dense.New(a.Rows, a.Cols)
		for i, weight := range q.Row(at / a.Cols) {
			matrices[at].Set(i, at%a.Cols, weight*math.Sqrt(v))
		}
	}
	return matrices
}

// Column 1 holds two of the three rows and then lets one go, which looks like a fast rate. It
// still holds n/3 times its share, so the plain step is w = √(3/n), and 1 − ω + ωw is negative.
func TestOverrelaxationStopsShortOfASingularFactor(t *testing.T) {
	const n = 180
	a := dense.New(3, n)
	for i, rest := range []float64{1e-16, 5e-7, 1} {
		for j := range n {
			a.Set(i, j, rest)
		}
		a.Set(i, 0, 1)
	}
	it, err := scaling.NewIteration(entryByEntry(a), scaling.Options{Threads: 1})
	require.NoError(t, err)
	for range 4 {
		require.NoError(t, it.Step())
	}
	state := it.Iterate()
	require.Negative(t, 1-state.Omega+state.Omega*math.Sqrt(3.0/n), "the instance no longer needs the guard")
	assert.Positive(t, state.StepR.At(0, 0))
}

func TestNewtonSettlesTargetsThatThePotentialHardlySees(t *testing.T) {
	for name, c := range map[string]struct {
		a          [][]float64
		rows, cols []float64
	}{
		"an uphill step is tiny": {
			[][]float64{{0, 1}, {1, 1}, {1, 0}, {1, 0}},
			[]float64{1e6, 2, 1e9, 1}, []float64{1e9 + 2, 1e6 + 1},
		},
		"a long step leaves no trace above rounding": {
			[][]float64{{0, 4e-5}, {0, 0.08}, {0.003, 0}, {2, 1.7}, {0.17, 0}, {0, 8000}},
			[]float64{1e12 - 22, 1, 1, 2, 1, 1}, []float64{3, 1e12 - 19},
		},
		"a loose solve sends a light column the wrong way": {
			[][]float64{
				{273176, 10470, 1.8e-4, 7.64e-6, 430612},
				{24.31, 0, 175800, 0.2957, 51142},
				{8.485e-4, 10038, 0.1855, 0, 0.1644},
				{6.888e-4, 1.121e-3, 0, 0, 0.03524},
				{40.57, 0, 0.07919, 1.474e-3, 3.797e-4},
			},
			[]float64{1e12 - 19, 1e12 - 20, 1, 1e12 - 20, 1e12 - 20},
			[]float64{1e12 - 19, 1e12 - 20, 1e12 - 21, 1e12 - 19, 1},
		},
		"a light column overshoots": {
			[][]float64{
				{0, 1, 1, 0, 0}, {0, 0, 0, 0, 1}, {0, 1, 0, 0, 1}, {1, 1, 0, 0, 0}, {0, 0, 1, 0, 0}, {0, 1, 0, 1, 0},
			},
			[]float64{1e12 - 20, 1, 2, 1e9 + 1, 1e9, 1e12 - 20}, []float64{1e9, 1e12 - 17, 1e9, 1e12 - 21, 2},
		},
	} {
		options := balance.Options{RowSums: c.rows, ColSums: c.cols}
		result, err := balance.Dense(t.Context(), dense.FromRows(c.a), options)
		require.NoError(t, err, name)
		assert.Less(t, result.Passes, 400, name)
	}
}

func TestANewtonStepHeedsTheContextAfterEveryProduct(t *testing.T) {
	const n = 30
	a, logs := dense.New(n, n), gaussian(1, n, n)[0]
	for i := range a.Data {
		if offset := i/n - i%n; offset*offset <= 1 {
			a.Data[i] = math.Exp(logs.Data[i])
		}
	}
	// A step also takes a pass for the preconditioner, five at most to halve its length from 12 to 0.5, and a sweep.
	const mostUnasked = 1 + 1 + 5 + 1
	var result balance.Result
	for patience := 0; result.Status != scaling.Converged; patience++ {
		passes := result.Passes
		var err error
		ctx := &fuse{Context: t.Context(), length: patience + 1}
		result, err = balance.Dense(ctx, a, balance.Options{})
		if err != nil {
			require.ErrorIs(t, err, context.Canceled)
		}
		require.LessOrEqual(t, result.Passes-passes, mostUnasked)
	}
	assert.Greater(t, result.Passes, mostUnasked*result.Iterations, "the instance no longer takes long solves")
}
