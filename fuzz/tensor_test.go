package fuzz_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/kronecker"
)

// The oracle for tensors works index by index.

func gaussianTensor(rng *rand.Rand, shape ...int) dense.Tensor {
	size := 1
	for _, n := range shape {
		size *= n
	}
	return dense.Tensor{Shape: shape, Data: gaussian(rng, 1, size).Data}
}

// unfolded returns the matrix whose rows run along an axis, and where each of its entries came from.
func unfolded(t dense.Tensor, axis int) (a dense.Matrix, places []int) {
	step := 1
	for _, n := range t.Shape[axis+1:] {
		step *= n
	}
	a = dense.New(t.Shape[axis], len(t.Data)/t.Shape[axis])
	places = make([]int, len(t.Data))
	for at, v := range t.Data {
		i, j := at/step%a.Rows, at/step/a.Rows*step+at%step
		a.Data[i*a.Cols+j], places[i*a.Cols+j] = v, at
	}
	return a, places
}

// acted applies a matrix to each axis but the first.
func acted(t dense.Tensor, factors []dense.Matrix) dense.Tensor {
	for side, f := range factors {
		a, places := unfolded(t, side+1)
		t = dense.Tensor{Shape: t.Shape, Data: make([]float64, len(t.Data))}
		for at, v := range mul(f, a).Data {
			t.Data[places[at]] = v
		}
	}
	return t
}

func gramOfAxis(t dense.Tensor, axis int) dense.Matrix {
	a, _ := unfolded(t, axis)
	return square(a.Transposed())
}

// offSpectra takes nil for uniform spectra.
func offSpectra(t dense.Tensor, spectra [][]float64) (distance float64) {
	for side, n := range t.Shape[1:] {
		target := dense.Identity(n)
		if spectra != nil {
			target = diagonal(spectra[side])
		}
		gap := plus(gramOfAxis(t, side+1), -1/linalg.Dot(target, dense.Identity(n)), target)
		distance = math.Hypot(distance, linalg.Norm(gap))
	}
	return distance
}

// drawTensor draws enough tensors to have a solution that is well conditioned.
func drawTensor(t *rapid.T) (dense.Tensor, *rand.Rand) {
	shape := rapid.SliceOfN(rapid.SampledFrom([]int{3, 2, 1, 4, 7, 9}), 2, 4).Draw(t, "shape")
	rng := drawRand(t)
	return gaussianTensor(rng, append([]int{2*slices.Max(shape) + 3}, shape...)...), rng
}

func oddUnits(rng *rand.Rand, shape []int, most int) (factors []dense.Matrix) {
	for _, n := range shape[1:] {
		f := dense.Identity(n)
		for i := range n {
			f.Set(i, i, math.Ldexp(1, rng.IntN(2*most+1)-most))
		}
		factors = append(factors, f)
	}
	return factors
}

var absorbingMethods = []scaling.Method{scaling.Auto, scaling.OSI, scaling.OSICholeskySOR, scaling.OSIGeodesicSOR}

func TestEveryAxisOfATensorGetsItsSpectrumInAnyUnits(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, rng := drawTensor(t)
		x = acted(x, oddUnits(rng, x.Shape, rapid.SampledFrom([]int{0, 200}).Draw(t, "units")))
		options := scaling.Options{Method: rapid.SampledFrom(absorbingMethods).Draw(t, "method")}
		for side, hasSpectra := 0, rapid.Bool().Draw(t, "spectra"); hasSpectra && side < len(x.Shape)-1; side++ {
			options.Spectra = append(options.Spectra, nil)
			for range x.Shape[side+1] {
				options.Spectra[side] = append(options.Spectra[side], float64(1+rng.IntN(4)))
			}
		}
		result, err := scaling.SolveTensor(t.Context(), x, options)
		require.NoError(t, err)
		want := acted(x, result.Factors)
		require.InDeltaSlice(t, want.Data, result.Scaled.Data, rounding(len(x.Shape), 1e3))
		require.InDelta(t, offSpectra(want, options.Spectra), result.Residual, rounding(len(x.Shape), 1e3))
		require.LessOrEqual(t, result.Residual, scaling.DefaultTol)
	})
}

func asTensor(matrices []dense.Matrix) dense.Tensor {
	return dense.Tensor{Shape: []int{len(matrices), matrices[0].Rows, matrices[0].Cols}, Data: stacked(matrices).Data}
}

func TestATensorWithTwoAxesHasTheAnswerForMatrices(t *testing.T) {
	check(t, func(t *rapid.T) {
		p, options := drawProblem(t, 1, 100), scaling.Options{Tol: tight}
		want, _ := scaling.Solve(t.Context(), p.a, options)
		got, err := scaling.SolveTensor(t.Context(), asTensor(p.a), options)
		require.NoError(t, err)
		require.InDeltaSlice(t, stacked(want.Scaled).Data, got.Scaled.Data, moved)

		fit, _ := kronecker.Estimate(t.Context(), p.a, kronecker.Options{Options: options})
		tensorFit, err := kronecker.EstimateTensor(t.Context(), asTensor(p.a), kronecker.Options{Options: options})
		require.NoError(t, err)
		requireClose(t, fit.RowCov, tensorFit.Covariances[0], moved, "U")
		requireClose(t, fit.ColCov, tensorFit.Covariances[1], moved, "V")
		require.InDelta(t, fit.LogLikelihood, tensorFit.LogLikelihood, moved*float64(len(got.Scaled.Data)))
	})
}

// An axis of length 1 in the middle changes nothing, so the oracle for matrices applies.
func TestTensorVerdictsAgreeWithTheExactOracleInAnyUnits(t *testing.T) {
	t.Parallel()
	var undecided uint64
	for seed := range *stackCount {
		rng := bench.NewRand(seed)
		integers := sparseStack(rng, 1)
		most := []int{0, 200}[seed%2]
		matrices := inUnits(rng, integers, [3]int{0, most, most})
		x := asTensor(matrices)
		x.Shape = slices.Insert(x.Shape, 2, 1)
		result, err := scaling.SolveTensor(t.Context(), x, scaling.Options{Threads: 1})
		if errors.Is(err, scaling.ErrPrecisionLimit) {
			undecided++
			continue
		}
		require.Equal(t, hasScaling(rng, integers), err == nil, "seed %d: %v", seed, err)
		if err != nil {
			require.ErrorIs(t, err, scaling.ErrNotScalable, "seed %d", seed)
			if result.Axes == [2]int{0, 2} {
				requireWitness(t, matrices, result.Witness)
			}
		}
	}
	t.Logf("%d of %d undecided", undecided, *stackCount)
	require.LessOrEqual(t, undecided, *stackCount/100)
}

func TestTheWStateAndUnreachableSpectraEndPromptly(t *testing.T) {
	check(t, func(t *rapid.T) {
		rng := drawRand(t)
		x, options := dense.Tensor{Shape: []int{1, 2, 2, 2}, Data: []float64{0, 1, 1, 0, 1, 0, 0, 0}}, scaling.Options{}
		if rapid.Bool().Draw(t, "spectra") { // one matrix has the same spectrum on both sides
			x = gaussianTensor(rng, 1, 3, 3)
			options.Spectra = [][]float64{{3, 2, 1}, {1, 1, drawBetween(t, "third", 1, 9)}}
		} else if rapid.Bool().Draw(t, "change basis") {
			x = acted(x, []dense.Matrix{invertible(rng, 2, 3), invertible(rng, 2, 3), invertible(rng, 2, 3)})
		}
		result, err := scaling.SolveTensor(t.Context(), x, options)
		require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
		require.ErrorContains(t, err, "probably does not exist")
		require.Less(t, result.Passes, 3000)
		require.Less(t, result.Residual, 1.0)
	})
}

// Diagonal factors keep the entries of weight 0, and shrink those of positive weight without removing them.
func TestATensorThatScalesOnlyInTheLimitIsNotGuessedToHaveNoSolution(t *testing.T) {
	var stopped int
	for seed := range uint64(40) {
		rng := bench.NewRand(seed)
		x := dense.Tensor{Shape: []int{1, 3, 3, 3}, Data: make([]float64, 27)}
		for at := range x.Data {
			if weight := at/9 + at/3%3 + at%3 - 3; weight >= 0 {
				x.Data[at] = rng.NormFloat64()
			}
		}
		x = acted(x, []dense.Matrix{invertible(rng, 3, 3), invertible(rng, 3, 3), invertible(rng, 3, 3)})
		result, err := scaling.SolveTensor(t.Context(), x, scaling.Options{Tol: 1e-12})
		if err != nil {
			require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
			require.NotContains(t, err.Error(), "probably", "seed %d", seed)
		}
		if result.Residual > 1e-6 {
			stopped++
		}
	}
	require.Positive(t, stopped, "some runs must stop far from a solution")
}

// The W state's marginals may be any with λ₁ + λ₂ + λ₃ ≥ 2 for the greater eigenvalues. Its
// basis is special, and triangular factors reach such spectra only from a generic one.
func TestSpectraAreReachedFromASpecialBasis(t *testing.T) {
	for _, data := range [][]float64{{0, 1, 1, 0, 1, 0, 0, 0}, {0, 0, 0, 1, 0, 1, 1, 0}} {
		spectra := [][]float64{{1, 3}, {3, 1}, {4, 1}}
		x := dense.Tensor{Shape: []int{1, 2, 2, 2}, Data: data}
		result, err := scaling.SolveTensor(t.Context(), x, scaling.Options{Spectra: spectra})
		require.NoError(t, err)
		assert.LessOrEqual(t, offSpectra(result.Scaled, spectra), scaling.DefaultTol)
	}
	// Rows 2 and 3 reach only column 1. That rules out equal spectra, but not these.
	arrow := []dense.Matrix{
		dense.FromRows([][]float64{{1, 1, 0}, {1, 0, 0}, {0, 0, 0}}),
		dense.FromRows([][]float64{{0, 0, 1}, {0, 0, 0}, {1, 0, 0}}),
	}
	_, err := scaling.Solve(t.Context(), arrow, scaling.Options{Spectra: [][]float64{{3, 1, 1}, {3, 1, 1}}})
	require.NoError(t, err)
	result, err := scaling.Solve(t.Context(), arrow, scaling.Options{Spectra: [][]float64{{4, 3, 3}, {4, 3, 3}}})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	requireWitness(t, arrow, result.Witness)
}

func TestAnIllConditionedTensorConvergesOnlyIfItTrulyDoes(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 2, 1e11)
		x := asTensor(p.a)
		x.Shape = append(x.Shape, 1)
		result, err := scaling.SolveTensor(t.Context(), x, scaling.Options{})
		if err == nil {
			left := scaled(result.Factors[2].At(0, 0), result.Factors[0])
			residual, _ := scaling.GradNorm(exactTransform(left, p.a, result.Factors[1]))
			// Folding the third factor into the first rounds it, unless that is a power of two.
			require.LessOrEqual(t, residual, scaling.DefaultTol+rounding(1, condition(t, result.Factors[0]))/30)
		} else {
			require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
			require.NotContains(t, err.Error(), "probably")
		}
	})
}

// Whitened by the estimate, the deviations have the Gram sum (entries/n_j)·I along each axis.
func TestTheTensorNormalEstimateHasZeroLikelihoodGradient(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, _ := drawTensor(t)
		fit, err := kronecker.EstimateTensor(t.Context(), x, kronecker.Options{Options: scaling.Options{Tol: tight}})
		require.NoError(t, err)
		z, entries := dense.Tensor{Shape: x.Shape, Data: slices.Clone(x.Data)}, float64(len(x.Data))
		for at := range z.Data {
			z.Data[at] -= fit.Mean.Data[at%len(fit.Mean.Data)]
		}
		var whiteners []dense.Matrix
		want := -entries / 2 * (math.Log(2*math.Pi) + 1)
		for side, covariance := range fit.Covariances {
			c := cholesky(t, covariance)
			whiteners = append(whiteners, inverseLower(t, c))
			for i := range c.Rows {
				want -= entries / float64(c.Rows) * math.Log(c.At(i, i))
			}
			require.True(t, side == 0 || math.Abs(linalg.Dot(c, c)/float64(c.Rows)-1) < moved, "the trace")
		}
		for side, n := range x.Shape[1:] {
			gram := gramOfAxis(acted(z, whiteners), side+1)
			requireClose(t, scaled(entries/float64(n), dense.Identity(n)), gram, moved, "the gradient")
		}
		require.InDelta(t, want, fit.LogLikelihood, entries*moved)
	})
}

func TestBadTensorsAndSpectraAreNamed(t *testing.T) {
	good := gaussianTensor(bench.NewRand(1), 2, 2, 3, 2)
	for message, c := range map[string]struct {
		x       dense.Tensor
		options scaling.Options
	}{
		"at least two more":              {x: dense.Tensor{Shape: []int{2, 2}, Data: make([]float64, 4)}},
		"3 numbers do not fill":          {x: dense.Tensor{Shape: []int{1, 2, 2}, Data: make([]float64, 3)}},
		"is empty":                       {x: dense.Tensor{Shape: []int{1, 0, 2}}},
		"entry (1, 2, 1, 1) is NaN":      {x: dense.Tensor{Shape: []int{1, 2, 1, 1}, Data: []float64{1, math.NaN()}}},
		"fpi-cholesky-sor does not":      {good, scaling.Options{Method: scaling.FPICholeskySOR}},
		"2 spectra for 3 axes":           {good, scaling.Options{Spectra: [][]float64{{1, 1}, {1, 1, 1}}}},
		"spectrum 2 has 2 entries":       {good, scaling.Options{Spectra: [][]float64{{1, 1}, {1, 1}, {1, 1}}}},
		"entry 2 of spectrum 3 is 0; it": {good, scaling.Options{Spectra: [][]float64{{1, 1}, {1, 1, 1}, {1, 0}}}},
	} {
		_, err := scaling.SolveTensor(t.Context(), c.x, c.options)
		require.ErrorContains(t, err, message)
		require.ErrorIs(t, err, scaling.ErrInvalid)
	}
	zero := dense.Tensor{Shape: good.Shape, Data: make([]float64, len(good.Data))}
	_, err := scaling.SolveTensor(t.Context(), zero, scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
}
