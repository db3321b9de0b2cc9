package fuzz_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/kronecker"
)

// The other properties draw matrices that are too small for sweeps in float32. These are large enough.
const draftSide = 32

func TestLargeMatricesGetTrueVerdictsInAnyBasisAndUnits(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		zeroRows int // of a block that is half as wide as the matrices
		want     scaling.Status
		warnings int
	}{
		"generic":           {0, scaling.Converged, 0},
		"barely scalable":   {draftSide/2 - 1, scaling.Converged, 0},
		"only in the limit": {draftSide / 2, scaling.Converged, 1},
		"barely unscalable": {draftSide/2 + 1, scaling.NotScalable, 0},
	} {
		rng := bench.NewRand(uint64(c.zeroRows))
		matrices := bench.Gaussian(rng, 6, draftSide, draftSide)
		for _, a := range matrices {
			a.View(0, 0, c.zeroRows, draftSide/2).SetZero()
		}
		matrices = exactTransform(invertible(rng, draftSide, 10), matrices, invertible(rng, draftSide, 10))
		matrices = inOddUnits(rng, matrices)

		result, _ := scaling.Solve(t.Context(), matrices, scaling.Options{})
		require.Equal(t, c.want, result.Status, name)
		assert.Len(t, result.Warnings, c.warnings, name)
		if c.want == scaling.NotScalable {
			requireWitness(t, matrices, result.Witness)
		} else {
			assert.LessOrEqual(t, exactResidual(t, matrices, result), scaling.DefaultTol+rounding(1, 1), name)
		}
	}
}

func TestNeitherThreadsNorAHistoryChangeABitOfALargeSolve(t *testing.T) {
	t.Parallel()
	for _, matrices := range [][]dense.Matrix{
		bench.Gaussian(bench.NewRand(1), 96, draftSide, 48), // threads take chunks of their own
		bench.Gaussian(bench.NewRand(1), 3, 176, 176),       // they share each product
	} {
		want := solve(t, matrices, scaling.Options{Threads: 1, Tol: 1e-6})
		got := solve(t, matrices, scaling.Options{Threads: 3, Tol: 1e-6, History: true})
		assert.Equal(t, want.L, got.L)
		assert.Equal(t, want.R, got.R)
	}
}

// Algorithm 2 works in float64 alone.
// The covariances are near I, so each fit is within about the tolerance of the true one.
func TestALargeKroneckerFitIsThatOfFloat64InNoMoreSweeps(t *testing.T) {
	t.Parallel()
	const tol = 1e-12
	samples := bench.Gaussian(bench.NewRand(1), 30, draftSide, 48)
	fit := func(method scaling.Method) kronecker.Result {
		options := kronecker.Options{Options: scaling.Options{Method: method, Tol: tol}}
		result, err := kronecker.Estimate(t.Context(), samples, options)
		require.NoError(t, err)
		return result
	}
	want, got := fit(scaling.OSI), fit(scaling.Auto)
	assert.InDeltaSlice(t, want.RowCov.Data, got.RowCov.Data, 4*tol)
	assert.InDeltaSlice(t, want.ColCov.Data, got.ColCov.Data, 4*tol)
	assert.LessOrEqual(t, got.Passes, want.Passes)
}
