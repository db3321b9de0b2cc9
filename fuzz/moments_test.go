package fuzz_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/filter"
	"github.com/opscale/opscale/scaling/kronecker"
)

// shardedMoments returns the means of z and of z·zᵀ, for z = vec(X − origin), from the sums of each shard.
func shardedMoments(samples []dense.Matrix, origin dense.Matrix, shardSize int) (first, second dense.Matrix) {
	size, weight := len(origin.Data), 1/float64(len(samples))
	first, second = dense.New(size, 1), dense.New(size, size)
	for shard := range slices.Chunk(samples, shardSize) {
		sum, products := dense.New(size, 1), dense.New(size, size)
		for _, x := range shard {
			z := dense.FromSlice(size, 1, plus(x, -1, origin).Data)
			sum = plus(sum, 1, z)
			products = plus(products, 1, mul(z, z.Transposed()))
		}
		first = plus(first, weight, sum)
		second = plus(second, weight, products)
	}
	return first, second
}

// covariancesOf returns U = t/(mn²)·(LᵀL)⁻¹ and V = n/t·(RᵀR)⁻¹, where t is the trace of (RᵀR)⁻¹.
func covariancesOf(t *rapid.T, filters filter.Result) (u, v dense.Matrix) {
	u = power(t, square(filters.L), -1)
	v = power(t, square(filters.R), -1)
	m, n, trace := float64(u.Rows), float64(v.Rows), 0.0
	for j := range v.Rows {
		trace += v.At(j, j)
	}
	return scaled(trace/(m*n*n), u), scaled(n/trace, v)
}

func TestFilteringTheSecondMomentsGivesTheKroneckerFactors(t *testing.T) {
	check(t, func(t *rapid.T) {
		m := rapid.IntRange(1, 5).Draw(t, "m")
		n := rapid.IntRange(1, 5).Draw(t, "n")
		rng := drawRand(t)
		// With this many samples the equations are well conditioned: a residual r moves a factor by a few r.
		k := 4*m*n + rapid.IntRange(8, 40).Draw(t, "spare samples")
		samples := disguise(t, rng, bench.Gaussian(rng, k, m, n), 1e3)
		origin, isCentred := dense.New(m, n), rapid.Bool().Draw(t, "centred")
		if isCentred {
			mean := scaled(drawCondition(t, "mean", 1e4), gaussian(rng, m, n))
			for i, x := range samples {
				samples[i] = plus(x, 1, mean)
			}
			origin = samples[0]
		}
		want, err := kronecker.Estimate(t.Context(), samples, kronecker.Options{ZeroMean: !isCentred})
		require.NoError(t, err)

		offset, moments := shardedMoments(samples, origin, rapid.IntRange(1, k).Draw(t, "shard size"))
		if isCentred {
			moments = plus(moments, -1, mul(offset, offset.Transposed()))
		}
		filters, err := filter.Solve(t.Context(), moments, m, n, scaling.Options{})
		require.NoError(t, err)
		u, v := covariancesOf(t, filters)

		// Rounding the moments costs the condition number of U ⊗ V, which is the square of the samples'.
		tol := 4*float64(m+n)*scaling.DefaultTol + rounding(m*n, condition(t, want.RowCov)*condition(t, want.ColCov))
		requireClose(t, dense.Identity(m), congruent(power(t, want.RowCov, -0.5), u), tol, "U, whitened")
		requireClose(t, dense.Identity(n), congruent(power(t, want.ColCov, -0.5), v), tol, "V, whitened")
	})
}
