package fuzz_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

// If A = L₁L₁ᵀ and both L₁ and L₂ are lower triangular with a positive
// diagonal, then L₂L₁ is the Cholesky factor of L₂AL₂ᵀ.
func TestLemma21(t *testing.T) {
	check(t, func(t *rapid.T) {
		n, rng := rapid.IntRange(1, 30).Draw(t, "n"), drawRand(t)
		a := positiveDefinite(rng, n, drawCondition(t, "condition of A", 1e4))
		l1 := cholesky(t, a)
		l2 := cholesky(t, positiveDefinite(rng, n, drawCondition(t, "condition of L₂²", 1e4)))
		requireClose(t, mul(l2, l1), cholesky(t, congruent(l2, a)), rounding(n, condition(t, a, l2, l2)), "the factor")
	})
}

func TestAlgorithms1And2AreEqualWithTriangularFactors(t *testing.T) {
	check(t, func(t *rapid.T) {
		p, sweeps := drawProblem(t, 1, 1e3), drawSweeps(t)
		osi := iterates(t, p.a, scaling.Options{Method: scaling.OSI}, sweeps)
		fpi := iterates(t, p.a, scaling.Options{Method: scaling.FPI}, sweeps)
		for i, tol := range tolerances(t, p, osi) {
			requireClose(t, fpi[i].L, osi[i].L, tol, "L")
			requireClose(t, fpi[i].R, osi[i].R, tol, "R")
			requireClose(t, stacked(transform(fpi[i].L, p.a, fpi[i].R)), stacked(osi[i].Scaled), tol, "L A Rᵀ = Ā")
		}
	})
}

func TestAlgorithms1And2AreEqualUpToRotationsWithSquareRoots(t *testing.T) {
	check(t, func(t *rapid.T) {
		p, sweeps := drawProblem(t, 1, 1e3), drawSweeps(t)
		osi := iterates(t, p.a, scaling.Options{Method: scaling.OSI, Factor: scaling.Sqrt}, sweeps)
		fpi := iterates(t, p.a, scaling.Options{Method: scaling.FPI, Factor: scaling.Sqrt}, sweeps)
		for i, tol := range tolerances(t, p, osi) {
			// Algorithm 1's factors are symmetric, so Pᵀ = L̄_t⋯L̄_1·L_t⁻¹ is a power away.
			left := mul(osi[i].L, power(t, fpi[i].L, -1)).Transposed()
			right := mul(osi[i].R, power(t, fpi[i].R, -1)).Transposed()
			requireClose(t, dense.Identity(p.m), square(left), tol, "P is orthogonal")
			requireClose(t, dense.Identity(p.n), square(right), tol, "Q is orthogonal")
			want := stacked(transform(fpi[i].L, p.a, fpi[i].R))
			got := stacked(transform(left, osi[i].Scaled, right))
			requireClose(t, want, got, tol, "L A Rᵀ = P Ā Qᵀ")
		}
	})
}

func TestXAndYDoNotDependOnTheFactor(t *testing.T) {
	check(t, func(t *rapid.T) {
		p, sweeps := drawProblem(t, 1, 1e3), drawSweeps(t)
		method := rapid.SampledFrom([]scaling.Method{scaling.FPI, scaling.OSI}).Draw(t, "method")
		tols := tolerances(t, p, iterates(t, p.a, scaling.Options{Method: scaling.OSI}, sweeps))
		triangular := iterates(t, p.a, scaling.Options{Method: method, Factor: scaling.Cholesky}, sweeps)
		symmetric := iterates(t, p.a, scaling.Options{Method: method, Factor: scaling.Sqrt}, sweeps)
		for i, tol := range tols {
			requireClose(t, square(triangular[i].L), square(symmetric[i].L), tol, "X")
			requireClose(t, square(triangular[i].R), square(symmetric[i].R), tol, "Y")
		}
	})
}

func hasPositiveDiagonal(matrices ...dense.Matrix) bool {
	for _, a := range matrices {
		for i := range a.Rows {
			if a.At(i, i) <= 0 {
				return false
			}
		}
	}
	return true
}

// Algorithms 3 and 4 are equal, as long as every relaxed factor has a positive diagonal.
func TestProposition22(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 300)
		sweeps := drawSweeps(t)
		omega := drawOmega(t)
		osi := iterates(t, p.a, scaling.Options{Method: scaling.OSICholeskySOR, Omega: omega}, sweeps)
		for _, state := range osi {
			if !hasPositiveDiagonal(state.StepL, state.StepR) {
				t.Skip("the hypothesis fails")
			}
		}
		tols := tolerances(t, p, osi)
		fpi := iterates(t, p.a, scaling.Options{Method: scaling.FPICholeskySOR, Omega: omega}, sweeps)
		for i := 1; i <= sweeps; i++ {
			requireClose(t, fpi[i].L, mul(osi[i].StepL, fpi[i-1].L), tols[i], "L_t+1 = L̄_t+1 L_t")
			requireClose(t, fpi[i].R, mul(osi[i].StepR, fpi[i-1].R), tols[i], "R_t+1 = R̄_t+1 R_t")
			want := stacked(transform(fpi[i].L, p.a, fpi[i].R))
			requireClose(t, want, stacked(osi[i].Scaled), tols[i], "Ā_t = L_t A R_tᵀ")
		}
	})
}

// With A = 3 and ω = 1.8, both algorithms reach L₁ = −0.2 and R₁ = 2.2. Then
// Algorithm 4 factors (L₁AR₁)² and loses the sign of L₁; Algorithm 3 does not.
func TestProposition22FailsWithoutAPositiveDiagonal(t *testing.T) {
	a := []dense.Matrix{dense.FromRows([][]float64{{3}})}
	tol := rounding(2, 1)
	fpi := iterates(t, a, scaling.Options{Method: scaling.FPICholeskySOR, Omega: 1.8}, 2)
	osi := iterates(t, a, scaling.Options{Method: scaling.OSICholeskySOR, Omega: 1.8}, 2)
	for _, first := range []scaling.Iterate{fpi[1], osi[1]} {
		assert.InDelta(t, -0.2, first.L.At(0, 0), tol)
		assert.InDelta(t, 2.2, first.R.At(0, 0), tol)
	}
	assert.InDelta(t, 0.16+1.8/6.6, fpi[2].L.At(0, 0), tol)
	assert.InDelta(t, 0.16-1.8/6.6, osi[2].L.At(0, 0), tol)
	assert.Greater(t, math.Abs(fpi[2].Residual-osi[2].Residual), 0.01, "more than a sign differs")
}

// Algorithms 5 and 6 are equal, for every ω.
func TestProposition24(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 30)
		sweeps := drawSweeps(t)
		omega := drawOmega(t)
		osi := iterates(t, p.a, scaling.Options{Method: scaling.OSIGeodesicSOR, Omega: omega}, sweeps)
		tols := tolerances(t, p, osi)
		fpi := iterates(t, p.a, scaling.Options{Method: scaling.FPIGeodesicSOR, Omega: omega}, sweeps)
		l, r := dense.Identity(p.m), dense.Identity(p.n)
		for i, tol := range tols {
			l, r = mul(osi[i].StepL, l), mul(osi[i].StepR, r)
			requireClose(t, stacked(transform(l, p.a, r)), stacked(osi[i].Scaled), tol, "Ā_t = L_t A R_tᵀ")
			requireClose(t, square(fpi[i].L), square(l), tol, "X_t = L_tᵀL_t")
			requireClose(t, square(fpi[i].R), square(r), tol, "Y_t = R_tᵀR_t")
		}
	})
}

// Ā_t = L̄_t⋯L̄_1·A·R̄_1ᵀ⋯R̄_tᵀ, and those products are the L and R returned.
func TestBookKeeping(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 1e6)
		absorbing := []scaling.Method{scaling.OSI, scaling.OSICholeskySOR, scaling.OSIGeodesicSOR}
		options := scaling.Options{
			Method: rapid.SampledFrom(absorbing).Draw(t, "method"),
			Factor: rapid.SampledFrom(bothFactors).Draw(t, "factor"),
			Omega:  drawOmega(t),
			Warmup: 1,
		}
		run := iterates(t, p.a, options, drawSweeps(t))
		l := dense.Identity(p.m)
		r := dense.Identity(p.n)
		sum := 0.0
		for _, state := range run {
			l, r = mul(state.StepL, l), mul(state.StepR, r)
			sum += condition(t, l, r) // not squared: that is the point of absorbing
			tol := rounding(p.size(), sum)
			requireClose(t, l, state.L, tol, "L")
			requireClose(t, r, state.R, tol, "R")
			requireClose(t, stacked(transform(l, p.a, r)), stacked(state.Scaled), tol, "Ā")
		}
	})
}

// The equivalences would survive a mistake that both forms share. This ties the
// FPI forms to their boxes in the paper, from any starting factors.
func TestFPISweepsFollowTheirBoxes(t *testing.T) {
	check(t, func(t *rapid.T) {
		p, omega := drawProblem(t, 1, 30), drawOmega(t)
		l0, r0 := invertible(p.rng, p.m, 3), invertible(p.rng, p.n, 3)
		whitener := func(gram dense.Matrix) dense.Matrix {
			return scaled(1/math.Sqrt(float64(gram.Rows)), inverseLower(t, cholesky(t, gram)))
		}
		additive := func(omega float64) func(old, gram dense.Matrix) dense.Matrix {
			return func(old, gram dense.Matrix) dense.Matrix {
				return plus(scaled(1-omega, old), omega, whitener(gram))
			}
		}
		methods := []scaling.Method{scaling.FPI, scaling.FPICholeskySOR, scaling.FPIGeodesicSOR}
		method := rapid.SampledFrom(methods).Draw(t, "method")
		update := map[scaling.Method]func(old, gram dense.Matrix) dense.Matrix{
			scaling.FPI:            additive(1),
			scaling.FPICholeskySOR: additive(omega),
			scaling.FPIGeodesicSOR: func(old, gram dense.Matrix) dense.Matrix {
				return power(t, geodesic(t, square(old), scaled(1/float64(gram.Rows), power(t, gram, -1)), omega), 0.5)
			},
		}[method]
		left := phi(t, p.a, square(r0))
		l1 := update(l0, left)
		right := phiAdjoint(t, p.a, square(l1))
		r1 := update(r0, right)

		got := iterates(t, p.a, scaling.Options{Method: method, Omega: omega, L0: l0, R0: r0}, 1)[1]
		kappa := max(condition(t, left, right), math.Pow(condition(t, l1, r1), 2)) * condition(t, l0, r0)
		tol := rounding(p.size(), kappa)
		requireClose(t, l1, got.L, tol, "L₁")
		requireClose(t, r1, got.R, tol, "R₁")
		require.Equal(t, 1, got.Iterations)
	})
}
