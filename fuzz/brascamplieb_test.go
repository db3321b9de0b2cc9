package fuzz_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/brascamplieb"
	"github.com/opscale/opscale/scaling/frame"
)

// classical is a datum whose constant is known.
type classical struct {
	maps      []dense.Matrix
	exponents []float64
	constant  float64
}

func young(p ...float64) classical {
	maps := []dense.Matrix{
		dense.FromRows([][]float64{{1, 0}}),
		dense.FromRows([][]float64{{0, 1}}),
		dense.FromRows([][]float64{{1, -1}}),
	}
	c := classical{maps, p, 1}
	for _, p := range p {
		c.constant *= math.Sqrt(math.Pow(1-p, 1-p) / math.Pow(p, p))
	}
	return c
}

func drawClassical(t *rapid.T) classical {
	a, b := drawBetween(t, "first", 0, 1), drawBetween(t, "second", 0, 1)
	n := rapid.IntRange(2, 5).Draw(t, "n")
	inequality := rapid.SampledFrom([]string{"Young", "Hölder", "Loomis-Whitney"}).Draw(t, "inequality")
	switch inequality {
	case "Hölder":
		maps := []dense.Matrix{dense.Identity(n), dense.Identity(n), dense.Identity(n)}
		return classical{maps, []float64{a * b, a * (1 - b), 1 - a}, 1}
	case "Loomis-Whitney":
		c := classical{exponents: slices.Repeat([]float64{1 / float64(n-1)}, n), constant: 1}
		for left := range n {
			plane := dense.New(n-1, n)
			for i := range n - 1 {
				plane.Set(i, (left+1+i)%n, 1)
			}
			c.maps = append(c.maps, plane)
		}
		return c
	}
	return young(1-a*b, 1-a*(1-b), a)
}

func TestClassicalConstantsWithExponentsOnTheBoundaryToo(t *testing.T) {
	check(t, func(t *rapid.T) {
		c := drawClassical(t)
		result, err := brascamplieb.Constant(t.Context(), c.maps, c.exponents, scaling.Options{})
		require.NoError(t, err)
		require.InEpsilon(t, c.constant, result.Constant, 1e-10)
	})
}

func logDet(t *rapid.T, x dense.Matrix) (sum float64) {
	c := cholesky(t, x)
	for i := range c.Rows {
		sum += 2 * math.Log(c.At(i, i))
	}
	return sum
}

// drawDatum has generic maps. Half of them have one row, which keeps the constant finite.
func drawDatum(t *rapid.T) (maps []dense.Matrix, exponents []float64, rng *rand.Rand) {
	n, rng := rapid.IntRange(1, 5).Draw(t, "n"), drawRand(t)
	var sum float64
	for j := range 6*n + 4 {
		maps = append(maps, gaussian(rng, 1+j%2*rng.IntN(n), n))
		exponents = append(exponents, 1+rng.Float64())
		sum += exponents[j] * float64(maps[j].Rows)
	}
	for j := range exponents {
		exponents[j] *= float64(n) / sum
	}
	return maps, exponents, rng
}

func TestTheMapsAreInGeometricPositionAndTheConstantIsAttained(t *testing.T) {
	check(t, func(t *rapid.T) {
		maps, exponents, _ := drawDatum(t)
		method := scaling.Method(rapid.IntRange(0, 6).Draw(t, "method"))
		result, err := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{Method: method})
		require.NoError(t, err)
		n := maps[0].Cols
		sum := dense.New(n, n)
		denominator := dense.New(n, n)
		numerator := 0.0
		for j, b := range result.Maps {
			requireClose(t, dense.Identity(b.Rows), square(b.Transposed()), 8*scaling.DefaultTol, "B·Bᵀ = I")
			pulled := congruent(maps[j].Transposed(), result.X[j])
			inBasis := congruent(result.Basis.Transposed(), pulled)
			tol := rounding(n, condition(t, result.X[j], result.Basis))
			requireClose(t, square(b), inBasis, tol, "the map")
			sum = plus(sum, exponents[j], square(b))
			denominator = plus(denominator, exponents[j], pulled)
			numerator += exponents[j] * logDet(t, result.X[j])
		}
		requireClose(t, dense.Identity(n), sum, scaling.DefaultTol+rounding(n, 1), "Σ p·BᵀB = I")
		logConstant := (numerator - logDet(t, denominator)) / 2
		require.InDelta(t, logConstant, result.LogConstant, rounding(n, condition(t, result.X...)))
	})
}

// Replacing each B_j by C_j·B_j·M divides the constant by |det M|·Π|det C_j|^p_j.
func TestTheConstantFollowsAChangeOfBasisOrUnits(t *testing.T) {
	check(t, func(t *rapid.T) {
		maps, exponents, rng := drawDatum(t)
		want, _ := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{})
		change := func(n int) (dense.Matrix, float64) {
			basis := invertible(rng, n, 10)
			units := oddUnits(rng, []int{1, n}, 100)[0]
			log := 0.0
			for i := range n {
				log += math.Log(units.At(i, i))
			}
			return mul(units, basis), log + logDet(t, square(basis))/2
		}
		m, log := change(maps[0].Cols)
		for j, b := range maps {
			c, own := change(b.Rows)
			maps[j], log = mul(c, b, m.Transposed()), log+exponents[j]*own
		}
		got, err := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{})
		require.NoError(t, err)
		require.InDelta(t, want.LogConstant-log, got.LogConstant, 1e-10)
	})
}

func TestRankOneMapsWithEqualExponentsAgreeWithFrame(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, _ := drawTable(t)
		var maps []dense.Matrix
		for i := range x.Rows {
			maps = append(maps, x.View(i, 0, 1, x.Cols))
		}
		p := float64(x.Cols) / float64(x.Rows)
		want, _ := frame.Solve(t.Context(), x, scaling.Options{Tol: tight})
		exponents := slices.Repeat([]float64{p}, x.Rows)
		got, err := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{Tol: tight})
		require.NoError(t, err)
		requireClose(t, want.Vectors, scaled(math.Sqrt(p), stacked(got.Maps)), moved, "the vectors")
	})
}

func TestAnInfiniteConstantComesWithItsSubspace(t *testing.T) {
	check(t, func(t *rapid.T) {
		maps, exponents, rng := drawDatum(t)
		n := maps[0].Cols
		if n == 1 {
			maps[0].SetZero()
		}
		// Shrink the images of the first d coordinates until they are too small.
		d, images := rapid.IntRange(1, max(1, n-1)).Draw(t, "d"), 0.0
		for j, b := range maps {
			rank := min(b.Rows, d)
			for rank > 0 && images+exponents[j]*float64(rank) > float64(d)-0.05 {
				rank--
			}
			b.View(rank, 0, b.Rows-rank, d).SetZero()
			images += exponents[j] * float64(rank)
		}
		basis := invertible(rng, n, 10)
		for j, b := range maps {
			maps[j] = exactProduct(bench.Haar(rng, b.Rows), b, basis)
		}
		result, err := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{})
		require.ErrorIs(t, err, scaling.ErrNotScalable)
		requireBreach(t, maps, exponents, result)
	})
}

// requireBreach checks that the result's subspace has dim U > Σ p_j·dim B_j·U.
func requireBreach(t *rapid.T, maps []dense.Matrix, exponents []float64, result brascamplieb.Result) {
	n, u := maps[0].Cols, result.Subspace
	require.True(t, math.IsInf(result.Constant, 1))
	requireClose(t, dense.Identity(u.Cols), square(u), rounding(n, 1), "UᵀU = I")
	var images float64
	for j, b := range maps {
		image, values := dense.New(n, n), make([]float64, n)
		image.View(0, 0, b.Rows, u.Cols).CopyFrom(mul(b, u))
		require.NoError(t, linalg.NewWorkspace(1).Singular(values, image, image))
		isZero := func(v float64) bool { return v <= rounding(2*n, linalg.Norm(b)) }
		images += exponents[j] * float64(len(slices.DeleteFunc(values, isZero)))
	}
	require.Greater(t, float64(u.Cols), images+rounding(n, 1))
}

func TestExponentsThatAreRoundedOrWrong(t *testing.T) {
	for _, c := range [][2]classical{
		{young(0.666667, 0.666667, 0.6666665), young(2.0/3, 2.0/3, 2.0/3)},
		{young(1, 0.333333, 0.6666666), young(1, 1.0/3, 2.0/3)},
	} {
		result, err := brascamplieb.Constant(t.Context(), c[0].maps, c[0].exponents, scaling.Options{})
		require.NoError(t, err)
		assert.InEpsilon(t, c[1].constant, result.Constant, 1e-10)
		assert.Contains(t, strings.Join(result.Warnings, "\n"), "took that for rounding")
	}
	maps := young(1, 1, 0).maps
	for message, exponents := range map[string][]float64{
		"sum to 2.01, and not to the dimension 2": {0.67, 0.67, 0.67},
		"a subspace U of dimension 1":             {1.2, 0.4, 0.4},
		"every map vanishes":                      {2, 0, 0},
		"exponent 3 is -1":                        {1, 2, -1},
		"3 maps and 2 exponents":                  {1, 1},
	} {
		_, err := brascamplieb.Constant(t.Context(), maps, exponents, scaling.Options{})
		require.ErrorContains(t, err, message)
	}
}
