package tyler_test

import (
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
	"github.com/opscale/opscale/scaling/tyler"
)

func complexTable(seed uint64, n int) dense.Complex {
	const k = 60
	rng := bench.NewRand(seed)
	x := dense.NewComplex(k, n)
	for i := range x.Data {
		x.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return x
}

// complexSequence returns a table, the same again, one that differs by a relative 1e-5, and an unrelated one.
func complexSequence() []dense.Complex {
	const n = 4
	x, nudged := complexTable(1, n), complexTable(2, n)
	for i, v := range x.Data {
		nudged.Data[i] = v * (1 + 1e-5*nudged.Data[i])
	}
	return []dense.Complex{x, x, nudged, complexTable(3, n)}
}

func assertWarmPasses(t *testing.T, passes []int) {
	t.Helper()
	assert.LessOrEqual(t, passes[1], 2)
	assert.LessOrEqual(t, float64(passes[2]), 0.6*float64(passes[0]))
}

func TestAWarmComplexEstimateSavesPassesAndKeepsTheAnswer(t *testing.T) {
	for _, options := range []tyler.Options{{}, {Center: tyler.None}, {Center: tyler.Joint}, {Shrink: 0.1}} {
		w := tyler.Workspace{Warm: true}
		var passes []int
		for _, x := range complexSequence() {
			got, err := w.EstimateComplex(t.Context(), x, options)
			require.NoError(t, err)
			want, err := tyler.EstimateComplex(t.Context(), x, options)
			require.NoError(t, err)
			// Both are within the tolerance. A sweep halves the error at least, and the shape has norm 4 at most.
			const bound = 2 * 2 * 4 * scaling.DefaultTol
			for i, v := range want.Shape.Data {
				assert.LessOrEqual(t, cmplx.Abs(got.Shape.Data[i]-v), bound)
			}
			passes = append(passes, got.Passes)
		}
		assertWarmPasses(t, passes)
	}
}

func TestAWarmComplexFrameSavesPasses(t *testing.T) {
	w := frame.Workspace{Warm: true}
	var passes []int
	for _, x := range complexSequence() {
		result, err := w.SolveComplex(t.Context(), x, scaling.Options{})
		require.NoError(t, err)
		passes = append(passes, result.Passes)
	}
	assertWarmPasses(t, passes)
}

// The parts of k x n complex samples have the size of a real k x 2n table.
func TestARealAnswerStartsNoComplexEstimate(t *testing.T) {
	x := complexTable(1, 2)
	w := tyler.Workspace{Warm: true}
	_, err := w.Estimate(t.Context(), table(60, 4), tyler.Options{})
	require.NoError(t, err)
	got, err := w.EstimateComplex(t.Context(), x, tyler.Options{})
	require.NoError(t, err)
	want, err := tyler.EstimateComplex(t.Context(), x, tyler.Options{})
	require.NoError(t, err)
	assert.Equal(t, want.Shape, got.Shape)
}
