package scaling_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

func leastResidual(samples []scaling.Sample) float64 {
	least := math.Inf(1)
	for _, s := range samples {
		least = min(least, s.Residual)
	}
	return least
}

func TestARunEndsAtTheFirstIterateWithinTheTolerance(t *testing.T) {
	matrices := gaussian(3, 4, 4)
	for _, method := range allMethods {
		for tol := 1e-2; tol > 1e-10; tol /= 7 {
			options := scaling.Options{Method: method, Tol: tol, History: true}
			result, err := scaling.Solve(t.Context(), matrices, options)
			require.NoError(t, err)
			requireNoFalseConvergence(t, matrices, result, tol)
			require.Greater(t, leastResidual(result.History[:result.Iterations]), tol, method)
		}
	}
}

func TestTheLimitCountsIterationsExactly(t *testing.T) {
	matrices := gaussian(3, 4, 4)
	for _, method := range allMethods {
		free, err := scaling.Solve(t.Context(), matrices, scaling.Options{Method: method})
		require.NoError(t, err)
		_, err = scaling.Solve(t.Context(), matrices, scaling.Options{Method: method, MaxIter: free.Iterations})
		require.NoError(t, err, method)
		cut, err := scaling.Solve(t.Context(), matrices, scaling.Options{Method: method, MaxIter: free.Iterations - 1})
		require.ErrorIs(t, err, scaling.ErrIterationLimit, method)
		assert.Equal(t, free.Iterations-1, cut.Iterations, method)
	}
}

func TestTheLimitReturnsTheBestIterateAndNotTheLast(t *testing.T) {
	matrices := gaussian(3, 4, 4)
	var setbacks int
	for limit := 2; limit < 30; limit++ {
		options := scaling.Options{Method: scaling.OSIGeodesicSOR, Omega: 1.9, Warmup: 2, MaxIter: limit, History: true}
		result, err := scaling.Solve(t.Context(), matrices, options)
		require.ErrorIs(t, err, scaling.ErrIterationLimit)
		residual, slack := bigResidual(matrices, result)
		require.InDelta(t, leastResidual(result.History[1:]), residual, slack+noise(matrices, result.L, result.R))
		if result.History[limit].Residual > result.Residual {
			setbacks++
		}
	}
	assert.Positive(t, setbacks)
}

func TestTheStartIsNoRivalToAnIterate(t *testing.T) {
	// Small input has a small residual without being scaled at all, and this sweep overshoots.
	matrices := gaussian(3, 4, 4)
	for _, a := range matrices {
		linalg.Scale(a, 0.1)
	}
	options := scaling.Options{Method: scaling.OSIGeodesicSOR, Omega: 1.9, MaxIter: 1, History: true}
	result, err := scaling.Solve(t.Context(), matrices, options)
	require.ErrorIs(t, err, scaling.ErrIterationLimit)
	require.Less(t, result.History[0].Residual, result.History[1].Residual)
	assert.Equal(t, result.History[1].Residual, result.Residual)
}

func TestSlowProgressIsNoStall(t *testing.T) {
	// Near ω = 2 the residual swings for many sweeps between one record and the next.
	for _, omega := range []float64{1.9, 1.99} {
		options := scaling.Options{Method: scaling.OSIGeodesicSOR, Omega: omega, Warmup: 20, Tol: 1e-11}
		_, err := scaling.Solve(t.Context(), gaussian(3, 4, 4), options)
		require.NoError(t, err, "ω = %v", omega)
	}
	// Below 1e-12 a long wait for a record is a stall, but a swing is not.
	options := scaling.Options{Method: scaling.OSIGeodesicSOR, Omega: 1.9, Warmup: 20, Tol: 3e-14}
	_, err := scaling.Solve(t.Context(), gaussian(3, 4, 4), options)
	require.NoError(t, err)
}

func TestPrecisionLimitMeansThatMoreSweepsDoNotHelp(t *testing.T) {
	for n := 5; n <= 7; n++ {
		matrices := hilbert(n)
		options := scaling.Options{Method: scaling.OSI, Tol: 1e-15, History: true}
		result, err := scaling.Solve(t.Context(), matrices, options)
		require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
		last, rounding := result.History[result.Iterations], typicalRounding(result.L, matrices, result.R)
		assert.Less(t, last.Running, last.Residual/4, "what is left to gain is small beside the rounding error")
		assert.Greater(t, last.Running, rounding/1e4, "it did not go on long after that")
		residual, _ := bigResidual(matrices, result)
		assert.Less(t, residual, 4*rounding)
	}
}

func TestTheWorkingCopysOldErrorsDoNotStopTheDefaultSolver(t *testing.T) {
	// The factors grow to make up for the weak block. That magnifies the working
	// copy's rounding errors, but not those of a fresh L·A·Rᵀ.
	const tol = 1e-12
	for seed := range uint64(4) {
		matrices := bench.Gaussian(bench.NewRand(seed), 3, 4, 4)
		for _, a := range matrices {
			linalg.Scale(a.View(0, 2, 2, 2), 1e-10)
		}
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Tol: tol})
		require.NoError(t, err, "seed %d", seed)
		requireNoFalseConvergence(t, matrices, result, tol)
	}
}

func TestAnIterateThatOnlyTheWorkingCopyFavoursIsNotReturned(t *testing.T) {
	// No scaling exists, so the factors grow until the working copy is all rounding
	// error. Its residual then goes on falling, while the true one rises.
	for seed := range uint64(4) {
		matrices := bench.Gaussian(bench.NewRand(seed), 2, 7, 5)
		for _, method := range []scaling.Method{scaling.OSI, scaling.OSIGeodesicSOR} {
			result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Method: method, History: true})
			require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
			// The true residual is checked each time that the rounding error has doubled.
			assert.LessOrEqual(t, result.Residual, 2*leastResidual(result.History[1:]), "seed %d, %v", seed, method)
		}
	}
}
