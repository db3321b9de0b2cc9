package brascamplieb_test

import (
	"context"
	"math"
	"math/big"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/brascamplieb"
)

const epsilon = 0x1p-52

// rankOne makes a map of each row.
func rankOne(rows ...[]float64) (maps []dense.Matrix) {
	for _, row := range rows {
		maps = append(maps, dense.FromSlice(1, len(row), row))
	}
	return maps
}

func young() ([]dense.Matrix, []float64) {
	return rankOne([]float64{1, 0}, []float64{0, 1}, []float64{1, -1}), []float64{2.0 / 3, 2.0 / 3, 2.0 / 3}
}

// generic returns k Gaussian maps on n dimensions, whose sizes take turns, and unequal exponents.
func generic(k, n int, sizes ...int) (maps []dense.Matrix, exponents []float64) {
	rng := bench.NewRand(1)
	var sum float64
	for j := range k {
		maps = append(maps, bench.Gaussian(rng, 1, sizes[j%len(sizes)], n)[0])
		exponents = append(exponents, 1+rng.Float64())
		sum += exponents[j] * float64(maps[j].Rows)
	}
	linalg.Scale(dense.FromSlice(1, k, exponents), float64(n)/sum)
	return maps, exponents
}

func product(a, b dense.Matrix) dense.Matrix {
	c := dense.New(a.Rows, b.Cols)
	for at := range c.Data {
		for p := range a.Cols {
			c.Data[at] += a.At(at/c.Cols, p) * b.At(p, at%c.Cols)
		}
	}
	return c
}

func TestManyMapsOfMixedSizesReachGeometricPositionByEveryMethod(t *testing.T) {
	const n = 40 // so that the maps fill several blocks
	maps, exponents := generic(250, n, 7, 1, 3, 2, 4, 5, 2)
	for method := range scaling.Method(7) {
		result, err := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{Method: method, Threads: 1})
		require.NoError(t, err, method)
		tol := scaling.DefaultTol + n*epsilon
		sum := dense.New(n, n)
		for j, b := range maps {
			moved := product(b, result.Basis)
			white := product(result.X[j], product(moved, moved.Transposed()))
			require.InDeltaSlice(t, dense.Identity(b.Rows).Data, white.Data, n*tol, method)
			placed := result.Maps[j]
			require.InDeltaSlice(t, dense.Identity(b.Rows).Data, product(placed, placed.Transposed()).Data, tol, method)
			linalg.AddScaled(sum, exponents[j], product(moved.Transposed(), product(result.X[j], moved)))
		}
		require.InDeltaSlice(t, dense.Identity(n).Data, sum.Data, tol, method)
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	maps, exponents := generic(2000, 40, 2, 5, 1)
	one, err := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{Threads: 1})
	require.NoError(t, err)
	three, _ := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{Threads: 3})
	three.Elapsed = one.Elapsed
	assert.True(t, assert.ObjectsAreEqual(one, three))
}

func TestMemoryIsAFewTimesTheInputAndTheResults(t *testing.T) {
	const k, size, n = 3000, 2, 20
	maps, exponents := generic(k, n, size)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{Threads: 1})
	runtime.ReadMemStats(&after)
	require.NoError(t, err)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20+4*8*k*size*(2*n+size)))
}

func TestInfiniteConstantsAndTheirSubspaces(t *testing.T) {
	for reason, c := range map[string]struct {
		maps                 []dense.Matrix
		exponents, projector []float64 // onto the subspace
	}{
		"dimension 1 has images whose dimensions, times the exponents, sum to at most 0.9": {
			rankOne([]float64{1, 1}, []float64{1, 0}, []float64{1, 0}), []float64{0.9, 0.3, 0.8}, []float64{0, 0, 0, 1},
		},
		"sum to at most 0.333333": {
			rankOne([]float64{2, -1, 0}, []float64{-2, 0, -2}, []float64{2, 1, 0}, []float64{1, 0, 0}),
			[]float64{2.0 / 3, 1.0 / 3, 1, 1}, []float64{0, 0, 0, 0, 0, 0, 0, 0, 1},
		},
		"sum to at most 0.9999999": {
			rankOne([]float64{1, 0}, []float64{0, 1}), []float64{1 + 1e-7, 1 - 1e-7}, []float64{0, 0, 0, 1},
		},
		"every map vanishes on a subspace U of dimension 1": {
			rankOne([]float64{0x1p60, 1}, []float64{-0x1p61, -2}), []float64{1, 1},
			[]float64{0x1p-120, -0x1p-60, -0x1p-60, 1},
		},
		"the rows of map 2 are dependent": {
			[]dense.Matrix{dense.Identity(2), dense.FromRows([][]float64{{1, 2}, {3, 6}})}, []float64{0.5, 0.5},
			[]float64{1, 0, 0, 1},
		},
		"the rows of map 3 are dependent": {
			rankOne([]float64{1, 0}, []float64{0, 1}, []float64{0, 0}), []float64{0.8, 0.8, 0.4}, []float64{1, 0, 0, 1},
		},
		"the rows of map 1 are dependent": {
			[]dense.Matrix{dense.FromSlice(2, 1, []float64{1, 2})}, []float64{0.5}, []float64{1},
		},
	} {
		result, err := brascamplieb.Constant(t.Context(), c.maps, c.exponents, scaling.Options{})
		require.ErrorIs(t, err, scaling.ErrNotScalable, reason)
		require.ErrorContains(t, err, reason)
		assert.Equal(t, math.Inf(1), result.Constant)
		for at, v := range product(result.Subspace, result.Subspace.Transposed()).Data {
			assert.InDelta(t, c.projector[at], v, 8*epsilon*math.Abs(c.projector[at]), reason)
		}
	}
}

// Each datum is finite, and would be infinite if its first two rows were parallel.
func TestNearlyParallelRowsAreNoProof(t *testing.T) {
	for name, maps := range map[string][]dense.Matrix{
		"a small angle": rankOne([]float64{1, 1}, []float64{1, 1 + 0x1p-43}, []float64{1, -1}, []float64{1, 2}),
		"a small entry": rankOne([]float64{1, 0}, []float64{1, 0x1p-300}, []float64{1, -1}, []float64{1, 2}),
	} {
		_, err := brascamplieb.Constant(t.Context(), maps, []float64{0.9, 0.3, 0.4, 0.4}, scaling.Options{})
		assert.NotErrorIs(t, err, scaling.ErrNotScalable, name)
	}
}

// The rows of the first map are nearly parallel, so their Gram matrix is singular to working precision.
func TestAnIllConditionedMapKeepsItsConstant(t *testing.T) {
	b := dense.FromRows([][]float64{{0.3, 0.7}, {0.3 + 1e-10, 0.7 - 1e-10}})
	result, err := brascamplieb.Constant(t.Context(), []dense.Matrix{b}, []float64{1}, scaling.Options{Tol: 1e-5})
	require.NoError(t, err)
	exact := func(i, j int) *big.Rat { return new(big.Rat).SetFloat64(b.At(i, j)) }
	det := new(big.Rat).Mul(exact(0, 0), exact(1, 1))
	want, _ := det.Sub(det, new(big.Rat).Mul(exact(0, 1), exact(1, 0))).Abs(det).Inv(det).Float64()
	assert.InEpsilon(t, want, result.Constant, 1e10*epsilon)
}

func TestTheSumOfTheExponentsHasASlackOfAMillionth(t *testing.T) {
	for excess, isRounding := range map[float64]bool{0.9e-6: true, -0.9e-6: true, 1.1e-6: false, -1.1e-6: false} {
		maps, exponents := young()
		linalg.Scale(dense.FromSlice(1, 3, exponents), 1+excess)
		result, err := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{})
		assert.Equal(t, isRounding, err == nil, excess)
		assert.Equal(t, isRounding, len(result.Warnings) == 1, excess)
		assert.Equal(t, isRounding, result.Constant < 1, excess)
	}
}

func TestTallMapsMayNotAskForMoreThanOneFactor(t *testing.T) {
	maps := []dense.Matrix{dense.Identity(1), dense.New(6, 1), dense.New(6, 1)}
	_, err := brascamplieb.Constant(t.Context(), maps, []float64{1, 0, 0}, scaling.Options{MaxDim: 12})
	require.NoError(t, err)
	_, err = brascamplieb.Constant(t.Context(), maps, []float64{1, 0, 0}, scaling.Options{MaxDim: 11})
	require.ErrorIs(t, err, scaling.ErrTooLarge)
}

func TestAHugeExponentMakesTheConstantInfinite(t *testing.T) {
	maps := []dense.Matrix{dense.FromRows([][]float64{{1, 2}, {3, 4}})}
	result, err := brascamplieb.Constant(t.Context(), maps, []float64{1e308}, scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	assert.Equal(t, math.Inf(1), result.Constant)
}

// The bound is the ratio at the returned X, with the denominator's determinant replaced by a power of its trace.
func TestAnUnfinishedRunGivesALowerBound(t *testing.T) {
	maps, exponents := young()
	linalg.Scale(maps[2], 3)
	best := math.Sqrt(3) / 2 / math.Pow(3, exponents[2])
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := scaling.Options{Progress: func(scaling.Sample) { cancel() }}
	result, err := brascamplieb.Constant(ctx, maps, exponents, options)
	require.ErrorIs(t, err, context.Canceled)

	basis := result.Basis.Data
	want, trace := math.Abs(basis[0]*basis[3]-basis[1]*basis[2]), 0.0
	for j, b := range maps {
		moved := product(b, result.Basis)
		want *= math.Pow(result.X[j].Data[0], exponents[j]/2)
		trace += exponents[j] * result.X[j].Data[0] * linalg.Dot(moved, moved)
	}
	require.Greater(t, math.Abs(trace-2), 0.1, "the start must be off target for the trace to count")
	assert.InEpsilon(t, want/(trace/2), result.Constant, 32*epsilon)
	assert.Less(t, result.Constant, best)
}

func TestAnEndedContextReturnsAfterTheChecks(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	maps, exponents := young()
	result, err := brascamplieb.Constant(ctx, maps, exponents, scaling.Options{})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, scaling.Canceled, result.Status)
	assert.Zero(t, result.Constant)
	assert.Nil(t, result.Maps)
	_, err = brascamplieb.Constant(ctx, maps, exponents[1:], scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrInvalid)
}

func TestMapsNearTheEndsOfTheRange(t *testing.T) {
	for _, size := range []float64{1e-300, 1e300} {
		result, err := brascamplieb.Constant(t.Context(), rankOne([]float64{size}), []float64{1}, scaling.Options{})
		require.NoError(t, err)
		assert.InEpsilon(t, 1/size, result.Constant, 1000*epsilon)
	}
	// No X holds both of these, although the constant is 1.
	maps := rankOne([]float64{1e-300}, []float64{1e300})
	result, err := brascamplieb.Constant(t.Context(), maps, []float64{0.5, 0.5}, scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	assert.InDelta(t, 0, result.LogConstant, 1000*epsilon)
	assert.False(t, slices.ContainsFunc(result.X, func(x dense.Matrix) bool { return !linalg.IsFinite(x) }))
}

func TestATinyOrZeroExponentHardlyCounts(t *testing.T) {
	for _, tiny := range []float64{0, 1e-30, 1e-200} {
		maps, exponents := young()
		maps = append(maps, dense.FromRows([][]float64{{1, 2}, {3, 4}}))
		result, err := brascamplieb.Constant(t.Context(), maps, append(exponents, tiny), scaling.Options{})
		require.NoError(t, err, tiny)
		assert.InEpsilon(t, math.Sqrt(3)/2, result.Constant, 1000*epsilon)
	}
}
