package fuzz_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
	"github.com/opscale/opscale/scaling/kronecker"
	"github.com/opscale/opscale/scaling/tyler"
)

// tight is the tolerance of the solves below, and moved how far it may leave a
// solution from the exact one: well-spread samples keep 1/(1 − β²) below 100.
const (
	tight = 1e-11
	moved = 100 * tight
)

// drawTable returns at least four times as many rows as columns.
func drawTable(t *rapid.T) (dense.Matrix, *rand.Rand) {
	n, rng := rapid.IntRange(1, 7).Draw(t, "n"), drawRand(t)
	return gaussian(rng, 4*n+rapid.IntRange(4, 40).Draw(t, "spare rows"), n), rng
}

func TestFrameTakesTheSameStepsAsTheDenseOperatorForm(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, rng := drawTable(t)
		x = mul(x, invertible(rng, x.Cols, drawCondition(t, "condition", 30)))
		options := scaling.Options{
			Method:  rapid.SampledFrom(namedMethods).Draw(t, "method"),
			Factor:  rapid.SampledFrom(bothFactors).Draw(t, "factor"),
			Omega:   drawOmega(t),
			Warmup:  2,
			Tol:     scaling.NoTol,
			MaxIter: drawSweeps(t),
		}
		isGeodesic := options.Method == scaling.OSIGeodesicSOR
		if isGeodesic && rapid.Bool().Draw(t, "estimate ω") && x.Cols > 1 {
			options.Omega = 0
		}
		want, _ := scaling.Solve(t.Context(), bench.RankOne(x), options)
		got, _ := frame.Solve(t.Context(), x, options)
		require.Equal(t, options.MaxIter, got.Iterations)
		tol := float64(options.MaxIter) * rounding(x.Rows+x.Cols, math.Pow(condition(t, want.L, want.R), 2))
		requireClose(t, want.L, got.P, tol, "P = L")
		requireClose(t, scaled(math.Sqrt(float64(x.Cols)), want.R), diagonal(got.Alpha), tol, "α = √n·R")
		requireClose(t, mul(diagonal(got.Alpha), x, got.P.Transposed()), got.Vectors, tol, "y = α·P·x")
	})
}

func TestFrameIsTightAndEqualNormInAnyUnits(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, rng := drawTable(t)
		x = hide(t, rng, []dense.Matrix{x}, 1e3)[0]
		result, err := frame.Solve(t.Context(), x, scaling.Options{})
		require.NoError(t, err)
		y := exactProduct(diagonal(result.Alpha), x, result.P)
		requireClose(t, dense.Identity(x.Cols), square(y), scaling.DefaultTol+rounding(x.Cols, 1), "Σ y·yᵀ = I")
		for i := range y.Rows {
			row := y.View(i, 0, 1, y.Cols)
			want := float64(x.Cols) / float64(x.Rows)
			require.InEpsilon(t, want, linalg.Dot(row, row), scaling.DefaultTol+rounding(x.Cols, 1))
		}
	})
}

// A subspace of dimension d rules a solution out exactly when it holds more than k·d/n rows.
func TestFrameNamesACrowdedSubspaceAndNoOther(t *testing.T) {
	check(t, func(t *rapid.T) {
		n, rng := rapid.IntRange(2, 7).Draw(t, "n"), drawRand(t)
		k := rapid.IntRange(2*n, 40).Draw(t, "k")
		d := rapid.IntRange(1, n-1).Draw(t, "d")
		count := k*d/n + rapid.IntRange(-1, 1).Draw(t, "surplus")
		x := gaussian(rng, k, n)
		x.View(0, d, count, n-d).SetZero()
		if rapid.Bool().Draw(t, "change basis") {
			// Reaching 1e-8 in the limit multiplies the condition number by 1e4 or more.
			x = mul(x, invertible(rng, n, drawCondition(t, "condition", 30)))
		}
		hasOddUnits := rapid.Bool().Draw(t, "change units")
		if hasOddUnits {
			x = inOddUnits(rng, []dense.Matrix{x})[0]
		}
		result, err := frame.Solve(t.Context(), x, scaling.Options{})
		if count*n <= k*d {
			require.NoError(t, err)
			if !hasOddUnits { // balancing those may already take the factors to the limit
				require.Equal(t, count*n == k*d, len(result.Warnings) == 1, "%v", result.Warnings)
			}
			return
		}
		require.ErrorIs(t, err, scaling.ErrNotScalable)
		require.Len(t, result.Fault.Rows, count)
		require.Equal(t, count-1, slices.Max(result.Fault.Rows))
	})
}

func estimate(t *rapid.T, x dense.Matrix, options tyler.Options) tyler.Result {
	options.Tol = tight
	result, err := tyler.Estimate(t.Context(), x, options)
	isStuck := errors.Is(err, scaling.ErrPrecisionLimit) || errors.Is(err, scaling.ErrBreakdown)
	if options.Center == tyler.Joint && isStuck {
		t.Skip("the centre is at a row, or so near one that its last bit moves that row's direction")
	}
	if options.Center == tyler.Joint && errors.Is(err, scaling.ErrIterationLimit) {
		// A step gains at most the share of the weights 1/d_i that the other rows hold.
		nearest, total := 1/slices.Min(result.Distances), 0.0
		for _, d := range result.Distances {
			total += 1 / d
		}
		if nearest > 0.99*total {
			t.Skip("the centre is so near a row that Weiszfeld's steps crawl")
		}
	}
	require.NoError(t, err)
	return result
}

func TestTylersShapeIsAffineEquivariant(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, rng := drawTable(t)
		center := rapid.SampledFrom([]tyler.Centering{tyler.Mean, tyler.None, tyler.Joint}).Draw(t, "center")
		options := tyler.Options{Center: center}
		if x.Cols == 1 && options.Center == tyler.Joint {
			options.Center = tyler.Mean // the median of an even number of points is not unique
		}
		p := invertible(rng, x.Cols, drawCondition(t, "condition", 100))
		shift := dense.New(1, x.Cols)
		if options.Center != tyler.None {
			shift = gaussian(rng, 1, x.Cols)
		}
		ones := dense.FromSlice(x.Rows, 1, slices.Repeat([]float64{1}, x.Rows))
		before := estimate(t, x, options)
		image := plus(mul(x, p.Transposed()), 1, mul(ones, shift))
		after := estimate(t, image, options)
		requireClose(t, unit(congruent(p, before.Shape)), unit(after.Shape), moved, "the shape")
		wantCenter := plus(mul(dense.FromSlice(1, x.Cols, before.Center), p.Transposed()), 1, shift).Data
		require.InDeltaSlice(t, wantCenter, after.Center, moved)
	})
}

func TestTylersUncentredShapeIsBlindToEachRowsLength(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, rng := drawTable(t)
		lengths := make([]float64, x.Rows)
		for i := range lengths {
			lengths[i] = math.Copysign(math.Pow(10, 200*rng.Float64()-100), rng.NormFloat64())
		}
		options := tyler.Options{Center: tyler.None, Shrink: rapid.SampledFrom([]float64{0, 0.2}).Draw(t, "shrink")}
		before := estimate(t, x, options)
		after := estimate(t, mul(diagonal(lengths), x), options)
		requireClose(t, before.Shape, after.Shape, moved, "the shape")
	})
}

func TestShrunkShapeSolvesChenWieselAndHerosEquation(t *testing.T) {
	check(t, func(t *rapid.T) {
		k := rapid.IntRange(1, 30).Draw(t, "k")
		n := rapid.IntRange(1, 12).Draw(t, "n")
		rng := drawRand(t)
		x := mul(gaussian(rng, k, n), invertible(rng, n, drawCondition(t, "condition", 1e6)))
		rho := drawBetween(t, "rho", 0.01, 1)
		result := estimate(t, x, tyler.Options{Center: tyler.None, Shrink: rho})
		inverse := power(t, result.Shape, -1)
		image := scaled(rho, dense.Identity(n))
		for i := range k {
			row := x.View(i, 0, 1, n)
			image = plus(image, (1-rho)*float64(n)/float64(k)/congruent(row, inverse).At(0, 0), square(row))
		}
		tol := float64(n)*tight + rounding(n, condition(t, result.Shape))
		requireClose(t, unit(result.Shape), unit(image), tol, "the equation")
	})
}

func logLikelihood(t *rapid.T, samples []dense.Matrix, mean, u, v dense.Matrix) (sum float64) {
	left := inverseLower(t, cholesky(t, u))
	right := inverseLower(t, cholesky(t, v))
	for _, x := range samples {
		z := mul(left, plus(x, -1, mean), right.Transposed())
		for i, entry := range z.Data {
			logScale := math.Log(left.At(i/z.Cols, i/z.Cols) * right.At(i%z.Cols, i%z.Cols))
			sum += logScale - entry*entry/2 - math.Log(2*math.Pi)/2
		}
	}
	return sum
}

// In whitened coordinates the gradients are Σ Z for the mean, Σ ZZᵀ − kn·I for U, and Σ ZᵀZ − km·I for V.
func TestTheKroneckerEstimateHasZeroLikelihoodGradient(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 100)
		options := kronecker.Options{ZeroMean: rapid.Bool().Draw(t, "zero mean")}
		options.Tol = tight
		fit, err := kronecker.Estimate(t.Context(), p.a, options)
		require.NoError(t, err)
		k := float64(len(p.a))
		left := power(t, fit.RowCov, -0.5)
		right := power(t, fit.ColCov, -0.5)
		whitened, sum := make([]dense.Matrix, len(p.a)), dense.New(p.m, p.n)
		for i, x := range p.a {
			whitened[i] = mul(left, plus(x, -1, fit.Mean), right)
			sum = plus(sum, 1, whitened[i])
		}
		tol := tight + rounding(p.size(), condition(t, fit.RowCov, fit.ColCov))
		rowGram := phi(t, whitened, dense.Identity(p.n))
		requireClose(t, scaled(k*float64(p.n), dense.Identity(p.m)), rowGram, tol, "∂/∂U")
		colGram := phiAdjoint(t, whitened, dense.Identity(p.m))
		requireClose(t, scaled(k*float64(p.m), dense.Identity(p.n)), colGram, tol, "∂/∂V")
		require.True(t, options.ZeroMean || linalg.Norm(sum) <= tol*linalg.Norm(stacked(whitened)), "∂/∂M")
		want := logLikelihood(t, p.a, fit.Mean, fit.RowCov, fit.ColCov)
		require.InDelta(t, want, fit.LogLikelihood, k*float64(p.m*p.n)*tol)
	})
}

// The count that kronecker goes by must agree with what the solver finds on generic samples.
func TestTooFewSamplesIsExactlyWhenGenericOnesHaveAWitness(t *testing.T) {
	check(t, func(t *rapid.T) {
		k := rapid.IntRange(1, 4).Draw(t, "k")
		m := rapid.IntRange(1, 10).Draw(t, "m")
		n := rapid.IntRange(1, 10).Draw(t, "n")
		samples := bench.Gaussian(drawRand(t), k, m, n)
		_, want := scaling.Solve(t.Context(), samples, scaling.Options{})
		_, err := kronecker.Estimate(t.Context(), samples, kronecker.Options{ZeroMean: true})
		if errors.Is(want, scaling.ErrNotScalable) {
			require.ErrorContains(t, err, "too few samples")
		} else {
			require.NoError(t, err)
		}
	})
}

func TestKroneckerVerdictsOnIntegerSamplesAreTrue(t *testing.T) {
	counts := map[scaling.Status]int{}
	check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(drawRand(t).Uint64(), drawRand(t).Uint64()))
		k := 2 + rng.IntN(5)
		m := 1 + rng.IntN(4)
		n := 1 + rng.IntN(4)
		offset := []float64{0, 0, 1e6, 1e9, 1e12, 1e15}[rng.IntN(6)]
		rarity := 1 + rng.IntN(3)
		samples := make([]dense.Matrix, k)
		differences := make([]dense.Matrix, k)
		integers := make([][][]int, k)
		for i := range samples {
			samples[i] = dense.New(m, n)
			for at := range samples[i].Data {
				samples[i].Data[at] = offset
				if rng.IntN(rarity) == 0 {
					samples[i].Data[at] += float64(rng.IntN(3))
				}
			}
			differences[i] = plus(samples[i], -1, samples[0])
			integers[i] = make([][]int, m)
			for at, v := range differences[i].Data {
				integers[i][at/n] = append(integers[i][at/n], int(v))
			}
		}
		fit, err := kronecker.Estimate(t.Context(), samples, kronecker.Options{})
		about := fmt.Sprint(integers, " plus ", offset, ": ", err)
		counts[fit.Status]++
		switch fit.Status {
		case scaling.Converged:
			require.True(t, hasScaling(rng, integers), about)
			requireLikelihoodEquations(t, samples, fit, about)
		case scaling.NotScalable:
			require.False(t, hasScaling(rng, integers), about)
			if fit.Witness != nil {
				require.NoError(t, fit.Witness.Check(differences), about)
			}
		default:
			require.True(t, hasScaling(rng, integers), "no witness was found for %s", about)
		}
	})
	t.Log(counts)
}

// requireLikelihoodEquations checks the returned covariances around the returned mean.
func requireLikelihoodEquations(t *rapid.T, samples []dense.Matrix, fit kronecker.Result, about string) {
	left, rowKappa := whitening(t, fit.RowCov)
	right, colKappa := whitening(t, fit.ColCov)
	k, m, n := len(samples), left.Rows, right.Rows
	whitened := make([]dense.Matrix, k)
	for i, x := range samples {
		whitened[i] = exactProduct(left, plus(x, -1, fit.Mean), right)
	}
	tol := scaling.DefaultTol + rounding(m+n, max(rowKappa, colKappa))
	rowGram := phi(t, whitened, dense.Identity(n))
	require.LessOrEqual(t, relativeError(scaled(float64(k*n), dense.Identity(m)), rowGram), tol, about)
	colGram := phiAdjoint(t, whitened, dense.Identity(m))
	require.LessOrEqual(t, relativeError(scaled(float64(k*m), dense.Identity(n)), colGram), tol, about)
}
