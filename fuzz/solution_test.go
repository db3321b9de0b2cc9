package fuzz_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

// requireSameSolution requires X' = cX and Y' = Y/c. A residual e is a relative
// error of size·e in a Gram sum, which moves the solution by 1/(1 − β²) times that.
func requireSameSolution(t *rapid.T, p problem, want, got scaling.Result) {
	p.a = want.Scaled
	unconverged := 4 * float64(p.size()) * (want.Residual + got.Residual)
	noise := rounding(p.size(), math.Pow(condition(t, want.L, want.R), 2))
	tol := (unconverged + noise) / (1 - p.plainRate(t))
	c := linalg.Norm(square(got.L)) / linalg.Norm(square(want.L))
	requireClose(t, scaled(c, square(want.L)), square(got.L), tol, "X' = cX")
	requireClose(t, scaled(1/c, square(want.R)), square(got.R), tol, "Y' = Y/c")
	require.LessOrEqual(t, hilbertDistance(t, square(want.L), square(got.L)), tol)
}

// ⟨X, Φ(Y)⟩ = ⟨Φ*(X), Y⟩.
func TestPhiAdjointIsTheAdjointOfPhi(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 1e8)
		x := unit(gaussian(p.rng, p.m, p.m))
		y := unit(gaussian(p.rng, p.n, p.n))
		require.InDelta(t, linalg.Dot(x, phi(t, p.a, y)), linalg.Dot(phiAdjoint(t, p.a, x), y), rounding(p.size(), 1))
	})
}

func TestTheSolutionIsUniqueUpToAScalar(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 1e2)
		methods := []scaling.Method{scaling.OSI, scaling.OSIGeodesicSOR, scaling.FPI}
		elsewhere := scaling.Options{
			Method: rapid.SampledFrom(methods).Draw(t, "method"),
			L0:     invertible(p.rng, p.m, 10), R0: scaled(7, invertible(p.rng, p.n, 10)), MaxIter: 300,
		}
		got, _ := scaling.Solve(t.Context(), p.a, elsewhere)
		requireSameSolution(t, p, solve(t, p.a, scaling.Options{}), got)
	})
}

// If L and R scale P·A·Qᵀ, then L·P and R·Q scale A.
func TestTheSolutionFollowsAChangeOfBasis(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 10)
		left := invertible(p.rng, p.m, drawCondition(t, "left", 1e3))
		right := invertible(p.rng, p.n, drawCondition(t, "right", 1e3))
		moved := solve(t, transform(left, p.a, right), scaling.Options{})
		moved.L, moved.R = mul(moved.L, left), mul(moved.R, right)
		moved.Residual += rounding(1, condition(t, left, right)) // from forming P·A·Qᵀ
		requireSameSolution(t, p, solve(t, p.a, scaling.Options{}), moved)
	})
}
