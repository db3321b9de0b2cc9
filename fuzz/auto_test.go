package fuzz_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

func exactResidual(t require.TestingT, matrices []dense.Matrix, result scaling.Result) float64 {
	residual, err := scaling.GradNorm(exactTransform(result.L, matrices, result.R))
	require.NoError(t, err)
	return residual
}

// solveHonestly runs the default solver and requires what holds for any input: no
// NaN, a checked witness with every verdict, and a tolerance that is truly met.
func solveHonestly(t *rapid.T, matrices []dense.Matrix) scaling.Result {
	tol := rapid.SampledFrom([]float64{1e-8, 1e-6, 1e-11}).Draw(t, "tol")
	result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Tol: tol})
	require.Equal(t, err == nil, result.Status == scaling.Converged)
	honest := []scaling.Status{scaling.Converged, scaling.PrecisionLimit, scaling.NotScalable}
	require.Contains(t, honest, result.Status, "%v", err)
	require.True(t, linalg.IsFinite(result.L) && linalg.IsFinite(result.R) && linalg.IsFinite(stacked(result.Scaled)))
	require.Less(t, result.Residual, math.MaxFloat64)
	require.Equal(t, result.Status == scaling.NotScalable, result.Witness != nil)
	if w := result.Witness; w != nil {
		requireWitness(t, matrices, w)
	}
	if err == nil {
		require.LessOrEqual(t, exactResidual(t, matrices, result), tol+rounding(1, 1))
	}
	return result
}

// inOddUnits multiplies each row and each column by a number from 1e-100 to 1e100.
func inOddUnits(rng *rand.Rand, matrices []dense.Matrix) []dense.Matrix {
	units := func(d int) dense.Matrix {
		values := make([]float64, d)
		for i := range values {
			values[i] = math.Pow(10, 200*rng.Float64()-100)
		}
		return diagonal(values)
	}
	return transform(units(matrices[0].Rows), matrices, units(matrices[0].Cols))
}

// hide changes basis, with a condition number up to most, or units, or both, or neither.
func hide(t *rapid.T, rng *rand.Rand, matrices []dense.Matrix, most float64) []dense.Matrix {
	if rapid.IntRange(0, 3).Draw(t, "change basis") < 3 {
		matrices = disguise(t, rng, matrices, most)
	}
	if rapid.Bool().Draw(t, "change units") {
		matrices = inOddUnits(rng, matrices)
	}
	return matrices
}

// planted draws Gaussian matrices with a zero block of v rows and u columns.
func planted(t *rapid.T, rng *rand.Rand, m, n, v, u int) []dense.Matrix {
	matrices := bench.Gaussian(rng, rapid.IntRange(3, 6).Draw(t, "k"), m, n)
	for _, a := range matrices {
		a.View(0, 0, v, u).SetZero()
	}
	return matrices
}

func drawUnscalable(t *rapid.T, rng *rand.Rand) []dense.Matrix {
	m := rapid.IntRange(2, 10).Draw(t, "m")
	n := rapid.IntRange(2, 10).Draw(t, "n")
	u := rapid.IntRange(1, n).Draw(t, "u")
	return planted(t, rng, m, n, m*(n-u)/n+1, u)
}

// drawLimitOnly plants a block with u/n + v/m = 1 exactly.
func drawLimitOnly(t *rapid.T, rng *rand.Rand) []dense.Matrix {
	n := rapid.IntRange(2, 10).Draw(t, "n")
	u := rapid.IntRange(1, n-1).Draw(t, "u")
	return planted(t, rng, n, n, n-u, u)
}

func TestScalableInputIsNeverCalledUnscalable(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 1)
		require.NotEqual(t, scaling.NotScalable, solveHonestly(t, hide(t, p.rng, p.a, 1e12)).Status)
	})
}

// The first matrix alone has no scaling, and the second is below its rounding errors.
func TestATinyMatrixThatMakesTheInputScalableIsNotIgnored(t *testing.T) {
	check(t, func(t *rapid.T) {
		tiny := scaled(1/drawCondition(t, "smallness", 1e40), dense.Identity(2))
		ones := dense.FromRows([][]float64{{1, 1}, {1, 1}})
		require.NotEqual(t, scaling.NotScalable, solveHonestly(t, []dense.Matrix{ones, tiny}).Status)
	})
}

func TestScalableInputConvergesInAnyUnits(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 1e3)
		result := solveHonestly(t, inOddUnits(p.rng, p.a))
		require.Equal(t, scaling.Converged, result.Status)
		require.Empty(t, result.Warnings)
	})
}

func TestUnscalableInputNeverConverges(t *testing.T) {
	check(t, func(t *rapid.T) {
		rng := drawRand(t)
		require.NotEqual(t, scaling.Converged, solveHonestly(t, hide(t, rng, drawUnscalable(t, rng), 1e12)).Status)
	})
}

func TestAHiddenBlockIsFoundUnlessRoundingHidesIt(t *testing.T) {
	check(t, func(t *rapid.T) {
		rng := drawRand(t)
		matrices := hide(t, rng, drawUnscalable(t, rng), 1e4)
		for _, a := range matrices {
			linalg.Scale(a, math.Ldexp(1, rapid.SampledFrom([]int{0, 0, -30, 100}).Draw(t, "size")))
		}
		require.Equal(t, scaling.NotScalable, solveHonestly(t, matrices).Status)
	})
}

func TestLimitOnlyInputIsNeverCalledUnscalable(t *testing.T) {
	check(t, func(t *rapid.T) {
		rng := drawRand(t)
		require.NotEqual(t, scaling.NotScalable, solveHonestly(t, hide(t, rng, drawLimitOnly(t, rng), 1e12)).Status)
	})
}

func TestLimitOnlyInputConvergesWithAWarning(t *testing.T) {
	check(t, func(t *rapid.T) {
		rng := drawRand(t)
		matrices := disguise(t, rng, drawLimitOnly(t, rng), 100)
		// Plain sweeps, from the right as the default solver's go, gain only 1/t on a limit.
		var transposed []dense.Matrix
		for _, a := range matrices {
			transposed = append(transposed, a.Transposed())
		}
		plain := scaling.Options{Method: scaling.OSI, Tol: 100 * scaling.DefaultTol, MaxIter: 100}
		_, err := scaling.Solve(t.Context(), transposed, plain)
		if err == nil {
			t.Skip("the blocks are so weakly coupled that the factors hardly need to grow")
		}
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
		require.NoError(t, err)
		require.Len(t, result.Warnings, 1)
		require.Contains(t, result.Warnings[0], "limit")
	})
}

func TestEveryStepOfTheDefaultSolverLowersThePotential(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 2, 1e3)
		if rapid.Bool().Draw(t, "limit only") {
			p.a = drawLimitOnly(t, p.rng)
			p.m, p.n = p.a[0].Rows, p.a[0].Cols
		}
		previous := math.Inf(1)
		for _, state := range iterates(t, p.a, scaling.Options{}, 14) {
			all := stacked(transform(state.L, p.a, state.R))
			potential := linalg.Dot(all, all)
			for _, factor := range []dense.Matrix{state.L, state.R} {
				for i := range factor.Rows { // triangular
					potential -= 2 * math.Log(factor.At(i, i)) / float64(factor.Rows)
				}
			}
			slack := rounding(p.size(), condition(t, state.L, state.R)+math.Abs(potential))
			require.LessOrEqual(t, potential, previous+slack)
			previous = potential
		}
	})
}
