package fuzz_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

func drawRelaxedMethod(t *rapid.T) scaling.Options {
	return scaling.Options{
		Method: rapid.SampledFrom(namedMethods[2:]).Draw(t, "method"),
		Factor: rapid.SampledFrom(bothFactors).Draw(t, "factor"),
	}
}

// nudged moves a solved problem off its solution by factors at distance δ from the identity.
func (p problem) nudged(delta float64) []dense.Matrix {
	near := func(d int) dense.Matrix { return plus(dense.Identity(d), delta, unit(gaussian(p.rng, d, d))) }
	return transform(near(p.m), p.a, near(p.n))
}

func TestOmegaOneIsThePlainMethod(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 1e3)
		sweeps := drawSweeps(t)
		options := drawRelaxedMethod(t)
		options.Omega = 1
		plain := iterates(t, p.a, scaling.Options{Method: scaling.OSI}, sweeps)
		tols := tolerances(t, p, plain)
		for i, state := range iterates(t, p.a, options, sweeps) {
			requireClose(t, square(plain[i].L), square(state.L), tols[i], "X")
			requireClose(t, square(plain[i].R), square(state.R), tols[i], "Y")
		}
	})
}

func TestRelaxationKeepsFixedPoints(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 1e2)
		sweeps := drawSweeps(t)
		options := drawRelaxedMethod(t)
		// Algorithm 1's factors are the Cholesky factors, or the roots, of the fixed point.
		solution := solve(t, p.a, scaling.Options{Method: scaling.OSI})
		start := scaling.Options{Method: scaling.FPI, Factor: options.Factor, R0: solution.R}
		fixed := iterates(t, p.a, start, 1)[1]

		options.Omega = drawOmega(t)
		options.L0 = fixed.L
		options.R0 = fixed.R
		last := iterates(t, p.a, options, sweeps)[sweeps]
		// Each sweep adds its rounding, and a step as large as what was left of the residual.
		noise := rounding(p.size(), math.Pow(condition(t, fixed.L, fixed.R), 2))
		step := 4 * float64(p.size()) * solution.Residual
		tol := float64(sweeps) * (noise + step)
		requireClose(t, fixed.L, last.L, tol, "L")
		requireClose(t, fixed.R, last.R, tol, "R")
	})
}

// At a distance δ from a solution, a sweep of any of the relaxations moves X and
// Y by O(δ), and any two of them differ by O(δ²).
func TestRelaxationsAgreeToFirstOrderAtASolution(t *testing.T) {
	check(t, func(t *rapid.T) {
		p, omega := drawProblem(t, 1, 1).solved(t), drawOmega(t)
		nudged := p.nudged(math.Pow(10, -drawBetween(t, "digits", 4, 6)))
		other := drawRelaxedMethod(t)
		other.Omega = omega
		run := iterates(t, nudged, scaling.Options{Method: scaling.OSICholeskySOR, Omega: omega}, 1)
		additive, got := run[1], iterates(t, nudged, other, 1)[1]

		// The Gram sums that the sweep factors are within e of their targets, relatively. For
		// ω < 2 the second-order terms of the updates are below 4e², and e itself carries them on.
		e := (1 + 2*omega) * float64(max(p.m, p.n)) * run[0].Residual
		tol := 4*e*e + rounding(p.size(), 1)
		require.LessOrEqual(t, linalg.Norm(plus(square(additive.L), -1, square(got.L))), tol)
		require.LessOrEqual(t, linalg.Norm(plus(square(additive.R), -1, square(got.R))), tol)
		moved := linalg.Norm(plus(square(got.L), -1, dense.Identity(p.m)))
		if moved < 2*tol {
			t.Skip("the first-order term is too small to tell")
		}
	})
}

// With plain rate β², the best ω is 2/(1 + √(1 − β²)), and its rate is ω − 1.
func TestTheRateAtTheBestOmegaIsOmegaMinusOne(t *testing.T) {
	check(t, func(t *rapid.T) {
		p, options := drawProblem(t, 4, 1).solved(t), drawRelaxedMethod(t)
		plain := p.plainRate(t)
		options.Omega = 2 / (1 + math.Sqrt(1-plain))
		// Eight decades, from where the iteration is linear down to well above rounding.
		sweeps := int(math.Log(1e-8) / math.Log(options.Omega-1))
		run := iterates(t, p.nudged(1e-4), options, sweeps)
		observed := math.Pow(run[sweeps].Residual/run[1].Residual, 1/float64(sweeps-1))

		// At the best ω the slowest eigenvalue is defective, so the error is c·t·(ω − 1)ᵗ,
		// where c depends on the start. This allows c·t from 1/4 to 4t.
		steps := float64(sweeps - 1)
		require.Greater(t, observed, (options.Omega-1)*math.Pow(0.25, 1/steps))
		require.Less(t, observed, (options.Omega-1)*math.Pow(4*steps, 1/steps))
		require.Less(t, observed, plain)
	})
}
