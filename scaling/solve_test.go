package scaling_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

var allMethods = append([]scaling.Method{scaling.Auto}, namedMethods...)

// requireHonest checks a result against the input alone, whatever its status.
func requireHonest(t *testing.T, matrices []dense.Matrix, result scaling.Result) {
	t.Helper()
	scaled := transform(result.L, matrices, result.R)
	bound := noise(matrices, result.L, result.R)
	require.InDelta(t, gradNorm(scaled), result.Residual, bound*(1+result.Residual))
	require.Len(t, result.Scaled, len(matrices))
	for i := range scaled {
		require.LessOrEqual(t, distance(scaled[i], result.Scaled[i]), bound)
	}
}

func TestEveryMethodAndFactorConverges(t *testing.T) {
	for _, shape := range [][3]int{{1, 1, 1}, {1, 4, 4}, {5, 1, 3}, {4, 3, 7}, {6, 26, 9}, {700, 9, 4}} {
		for _, method := range allMethods {
			for _, factor := range []scaling.Factor{scaling.Cholesky, scaling.Sqrt} {
				t.Run(fmt.Sprint(shape, method, factor), func(t *testing.T) {
					matrices := gaussian(shape[0], shape[1], shape[2])
					result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Method: method, Factor: factor})
					require.NoError(t, err)
					assert.Equal(t, scaling.Converged, result.Status)
					assert.LessOrEqual(t, result.Residual, scaling.DefaultTol)
					requireHonest(t, matrices, result)
					assert.Equal(t, gaussian(shape[0], shape[1], shape[2]), matrices, "the input changed")
				})
			}
		}
	}
}

func TestTheReportedResidualIsTheTrueOne(t *testing.T) {
	matrices := hilbert(7)
	result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Method: scaling.OSI, Tol: 1e-13, History: true})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	require.ErrorContains(t, err, "ill-conditioned")
	requireHonest(t, matrices, result)

	options := scaling.Options{Method: scaling.OSI, Tol: scaling.NoTol, MaxIter: 100, History: true}
	result, _ = scaling.Solve(t.Context(), matrices, options)
	last := result.History[100]
	assert.LessOrEqual(t, last.Running, 1e-13)
	assert.Greater(t, result.Residual, 1e-11, "κ·ε is 1e-7 here")
	assert.Equal(t, last.Residual, result.Residual)
}

func TestAToleranceBelowRoundingEndsPromptly(t *testing.T) {
	for _, method := range allMethods {
		result, err := scaling.Solve(t.Context(), gaussian(8, 6, 5), scaling.Options{Method: method, Tol: 1e-30})
		require.ErrorIs(t, err, scaling.ErrPrecisionLimit, method)
		assert.Less(t, result.Iterations, 300, method)
	}
}

func TestNoTolRunsExactlyMaxIterSweepsAndReturnsTheLast(t *testing.T) {
	for _, method := range namedMethods {
		options := scaling.Options{Method: method, Tol: scaling.NoTol, MaxIter: 80, History: true}
		calls := 0
		options.Progress = func(scaling.Sample) { calls++ }
		result, err := scaling.Solve(t.Context(), hilbert(5), options)
		require.ErrorIs(t, err, scaling.ErrIterationLimit)
		assert.Equal(t, 80, result.Iterations)
		assert.Equal(t, 81, calls)
		require.Len(t, result.History, 81)
		assert.Equal(t, result.History[80].Residual, result.Residual)
	}
}

func TestOmegaFollowsThePaper(t *testing.T) {
	solve := func(options scaling.Options) scaling.Result {
		options.Method, options.Tol, options.History = scaling.OSICholeskySOR, scaling.NoTol, true
		result, _ := scaling.Solve(t.Context(), gaussian(3, 8, 8), options)
		return result
	}
	assert.Equal(t, 1.0, solve(scaling.Options{MaxIter: 5}).Omega)
	estimated := solve(scaling.Options{MaxIter: 9})
	betaSquared := math.Sqrt(estimated.History[5].Running / estimated.History[3].Running)
	assert.Equal(t, 2/(1+math.Sqrt(1-betaSquared)), estimated.Omega)
	assert.Equal(t, 1.3, solve(scaling.Options{MaxIter: 1, Omega: 1.3}).Omega)
	assert.Equal(t, 1.0, solve(scaling.Options{MaxIter: 3, Omega: 1.3, Warmup: 3}).Omega)
}

func TestOmegaIsNeverEstimatedFromARisingResidual(t *testing.T) {
	// Algorithm 5 has stalled long before sweep 40, so its residual goes up and down.
	for warmup := 40; warmup < 50; warmup++ {
		options := scaling.Options{Method: scaling.FPIGeodesicSOR, Warmup: warmup, MaxIter: warmup + 1}
		result, _ := scaling.Solve(t.Context(), hilbert(5), options)
		assert.True(t, result.Omega >= 1 && result.Omega < 2, "ω = %v", result.Omega)
	}
}

func TestStartingAtASolutionTakesNoSweep(t *testing.T) {
	matrices := gaussian(5, 3, 4)
	solved, err := scaling.Solve(t.Context(), matrices, scaling.Options{Tol: 1e-12})
	require.NoError(t, err)
	for _, method := range namedMethods {
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Method: method, L0: solved.L, R0: solved.R})
		require.NoError(t, err)
		assert.Zero(t, result.Iterations)
		requireHonest(t, matrices, result)
	}
}

func TestHugeAndTinyInput(t *testing.T) {
	for _, method := range allMethods {
		for _, scale := range []float64{1e200, 1e-200, 1e307, 1e-310} {
			matrices := gaussian(5, 3, 4)
			for _, a := range matrices {
				linalg.Scale(a, scale)
			}
			result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Method: method})
			require.NoError(t, err, "%v at %g", method, scale)
			requireHonest(t, matrices, result)
		}
	}
}

func TestCancellationReturnsTheBestIterate(t *testing.T) {
	for _, method := range allMethods {
		ctx, cancel := context.WithCancel(t.Context())
		matrices := gaussian(3, 10, 10)
		result, err := scaling.Solve(ctx, matrices, scaling.Options{Method: method, Progress: func(s scaling.Sample) {
			if s.Iteration == 3 {
				cancel()
			}
		}})
		cancel()
		require.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, scaling.Canceled, result.Status)
		assert.Equal(t, 3, result.Iterations)
		requireHonest(t, matrices, result)
	}
}

func TestASingularGramMatrixIsABreakdownThatNamesSideAndPivot(t *testing.T) {
	matrices := gaussian(4, 3, 3)
	for _, a := range matrices {
		a.View(0, 1, 3, 1).SetZero()
	}
	for _, method := range namedMethods {
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Method: method})
		require.ErrorIs(t, err, scaling.ErrBreakdown)
		require.ErrorContains(t, err, "in sweep 1, the right Gram matrix")
		requireHonest(t, matrices, result)
		if method != scaling.OSIGeodesicSOR {
			var pivot *linalg.PivotError
			require.ErrorAs(t, err, &pivot)
			assert.Equal(t, 1, pivot.Index)
		}
	}
}

func TestNamedMethodsReturnASaneIterateWhenNoScalingExists(t *testing.T) {
	matrices := gaussian(2, 5, 7)
	for _, method := range namedMethods {
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Method: method})
		require.Error(t, err, method)
		assert.Less(t, result.Residual, 1.0, method)
		assert.True(t, linalg.IsFinite(result.L) && linalg.IsFinite(result.R), method)
	}
}

func TestThreadsDoNotChangeABit(t *testing.T) {
	for _, shape := range [][3]int{{30000, 9, 4}, {24, 70, 80}, {3, 260, 270}} {
		matrices := gaussian(shape[0], shape[1], shape[2])
		solve := func(threads int) scaling.Result {
			result, _ := scaling.Solve(t.Context(), matrices, scaling.Options{Threads: threads, MaxIter: 3})
			return result
		}
		want := solve(1)
		for _, threads := range []int{2, 5} {
			got := solve(threads)
			assert.Equal(t, want.Residual, got.Residual)
			assert.Zero(t, distance(want.L, got.L)+distance(want.R, got.R), "%v on %d threads", shape, threads)
		}
	}
}

func TestASweepAllocatesNothingOnOneThread(t *testing.T) {
	for _, method := range namedMethods {
		for _, factor := range []scaling.Factor{scaling.Cholesky, scaling.Sqrt} {
			options := scaling.Options{Method: method, Factor: factor, Omega: 1.1, Threads: 1}
			it, err := scaling.NewIteration(gaussian(40, 20, 30), options)
			require.NoError(t, err)
			allocations := testing.AllocsPerRun(3, func() { err = it.Step() })
			require.NoError(t, err)
			assert.Zero(t, allocations, "%v, factor %d", method, factor)
		}
	}
}
