package fuzz_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
)

// drawPair returns two positive definite matrices, and the tolerance for a point on
// their geodesic. Between ω = −1 and 2, its condition is at most κ(X)²κ(Y)².
func drawPair(t *rapid.T) (x, y dense.Matrix, tol float64) {
	n, rng := rapid.IntRange(1, 20).Draw(t, "n"), drawRand(t)
	x = positiveDefinite(rng, n, drawCondition(t, "X", 100))
	y = positiveDefinite(rng, n, drawCondition(t, "Y", 100))
	return x, y, rounding(n, math.Pow(condition(t, x, y), 2))
}

func TestGeodesicEndPoints(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, y, _ := drawPair(t)
		requireClose(t, x, geodesic(t, x, y, 0), rounding(x.Rows, 1), "X #0 Y")
		requireClose(t, y, geodesic(t, x, y, 1), rounding(x.Rows, condition(t, x)), "X #1 Y")
	})
}

func TestGeodesicIsThePapersFormula(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, y, tol := drawPair(t)
		omega := drawBetween(t, "omega", -1, 2)
		want := congruent(power(t, x, 0.5), power(t, congruent(power(t, x, -0.5), y), omega))
		requireClose(t, want, geodesic(t, x, y, omega), tol, "X #ω Y")
	})
}

func TestGeodesicSymmetry(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, y, tol := drawPair(t)
		omega := drawBetween(t, "omega", -1, 2)
		requireClose(t, geodesic(t, x, y, omega), geodesic(t, y, x, 1-omega), tol, "X #ω Y = Y #(1−ω) X")
	})
}

func TestGeodesicAndDistanceAreInvariantUnderCongruence(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, y, tol := drawPair(t)
		omega := drawBetween(t, "omega", -1, 2)
		p := invertible(drawRand(t), x.Rows, drawCondition(t, "P", 10))
		tol *= condition(t, p, p)
		want := congruent(p, geodesic(t, x, y, omega))
		got := geodesic(t, congruent(p, x), congruent(p, y), omega)
		requireClose(t, want, got, tol, "P(X #ω Y)Pᵀ")
		distance := hilbertDistance(t, congruent(p, x), scaled(3, congruent(p, y)))
		require.InDelta(t, hilbertDistance(t, x, y), distance, tol)
	})
}

func TestGeodesicHasConstantSpeedInHilbertsMetric(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, y, tol := drawPair(t)
		omega := drawBetween(t, "omega", -1, 2)
		travelled := hilbertDistance(t, x, geodesic(t, x, y, omega))
		require.InDelta(t, math.Abs(omega)*hilbertDistance(t, x, y), travelled, tol)
	})
}

func TestLawsOfPowers(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, _, _ := drawPair(t)
		p, q := drawBetween(t, "p", -2, 2), drawBetween(t, "q", -2, 2)
		tol := rounding(x.Rows, math.Pow(condition(t, x), max(1, math.Abs(p), math.Abs(q))))
		requireClose(t, x, power(t, x, 1), tol, "X¹ = X")
		requireClose(t, power(t, x, p+q), mul(power(t, x, p), power(t, x, q)), tol, "XᵖXᑫ = Xᵖ⁺ᑫ")
		requireClose(t, power(t, x, p*q), power(t, power(t, x, p), q), tol, "(Xᵖ)ᑫ = Xᵖᑫ")

		log := dense.New(x.Rows, x.Rows)
		require.NoError(t, cone().Log(log, x))
		exp := scaled(p, log)
		require.NoError(t, cone().Exp(exp, exp))
		requireClose(t, power(t, x, p), exp, tol, "exp(p·log X) = Xᵖ")
	})
}
