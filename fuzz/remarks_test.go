package fuzz_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

// requireSolves runs a variant with the paper's ω, and compares its X with Algorithm 2's.
// The claim is local. An ω near 2, estimated on an early plateau, can make these
// variants diverge, so the warm-up is the longer of the paper's two.
func requireSolves(t *rapid.T, p problem, options scaling.Options) scaling.Result {
	options.Warmup = 20
	result, err := scaling.Solve(context.Background(), p.a, options)
	require.NoError(t, err)
	requireSameSolution(t, p, solve(t, p.a, scaling.Options{Method: scaling.OSI}), result)
	return result
}

func TestRemark23AdditiveSORWithSquareRootsSolvesTheProblem(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 30)
		requireSolves(t, p, scaling.Options{Method: scaling.OSICholeskySOR, Factor: scaling.Sqrt})
		result := requireSolves(t, p, scaling.Options{Method: scaling.FPICholeskySOR, Factor: scaling.Sqrt})
		require.Equal(t, result.L.Transposed(), result.L, "the FPI form's factors stay symmetric")
	})
}

// Square roots have no Lemma 2.1: the two forms share the first sweep and part at the second.
func TestRemark23TheOSIAndFPIFormsDiffer(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 3, 30)
		omega := drawBetween(t, "omega", 1.2, 1.6)
		options := scaling.Options{Method: scaling.OSICholeskySOR, Factor: scaling.Sqrt, Omega: omega}
		osi := iterates(t, p.a, options, 2)
		options.Method = scaling.FPICholeskySOR
		fpi, tols := iterates(t, p.a, options, 2), tolerances(t, p, osi)
		requireClose(t, square(fpi[1].L), square(osi[1].L), tols[1], "X₁")
		require.Greater(t, relativeError(square(fpi[2].L), square(osi[2].L)), tols[2], "X₂")
	})
}

func TestRemark25GeodesicSORWithTriangularPowersSolvesTheProblem(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 1e4)
		result := requireSolves(t, p, scaling.Options{Method: scaling.OSIGeodesicSOR, Factor: scaling.Cholesky})
		for i := range p.m {
			require.Equal(t, make([]float64, p.m-1-i), result.L.Row(i)[i+1:], "L is lower triangular")
		}
	})
}

// With ω = a/b, the step L̄ = (C̄⁻¹/√m)^ω has L̄ᵇ = (C̄⁻¹/√m)ᵃ.
func TestRemark25TheStepIsAPowerOfTheTriangularFactor(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 10)
		b := rapid.IntRange(2, 4).Draw(t, "denominator")
		a := rapid.IntRange(1, 2*b-1).Draw(t, "numerator")
		omega := float64(a) / float64(b)
		plain := iterates(t, p.a, scaling.Options{Method: scaling.OSI}, 1)[1].StepL
		options := scaling.Options{Method: scaling.OSIGeodesicSOR, Factor: scaling.Cholesky, Omega: omega}
		step := iterates(t, p.a, options, 1)[1].StepL
		raised := func(x dense.Matrix, times int) dense.Matrix {
			product := x
			for range times - 1 {
				product = mul(product, x)
			}
			return product
		}
		require.True(t, hasPositiveDiagonal(step))
		requireClose(t, raised(plain, a), raised(step, b), rounding(p.m*(a+b), math.Pow(condition(t, plain), 2)), "L̄ᵇ")
	})
}
