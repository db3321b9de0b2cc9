package kronecker_test

import (
	"context"
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/kronecker"
)

func TestACommonOffsetCostsNoDigits(t *testing.T) {
	fit := func(offset float64) kronecker.Result {
		samples := bench.Gaussian(bench.NewRand(1), 10, 2, 3)
		for _, x := range samples {
			for i, v := range x.Data {
				x.Data[i] = math.Round(v*1024)/1024 + offset // exact
			}
		}
		result, err := kronecker.Estimate(t.Context(), samples, kronecker.Options{})
		require.NoError(t, err)
		return result
	}
	assert.Equal(t, fit(0).RowCov, fit(1.7e9).RowCov)
}

// The mean of 0, 0 and 1 is rounded by δ, and the variance around it is 2/9 + δ².
func TestTheResidualIsThatOfTheReturnedMean(t *testing.T) {
	const offset = 1e14
	samples := []dense.Matrix{
		dense.FromSlice(1, 1, []float64{offset}),
		dense.FromSlice(1, 1, []float64{offset}),
		dense.FromSlice(1, 1, []float64{offset + 1}),
	}
	fit, err := kronecker.Estimate(t.Context(), samples, kronecker.Options{})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	require.ErrorContains(t, err, "cannot hold the mean")
	delta := fit.Mean.At(0, 0) - offset - 1.0/3
	assert.InDelta(t, delta*delta/(2.0/9), fit.Residual, 16*0x1p-52)
}

func TestDependentAndBlankLinesAreNamedWithAnyOffsetOrUnits(t *testing.T) {
	for message, edit := range map[string]func(x dense.Matrix, at int){
		"linear dependence among rows 1, 2 and 4": func(x dense.Matrix, at int) {
			x.Set(3, at, x.At(0, at)+x.At(1, at))
		},
		"linear dependence among columns 2 and 3": func(x dense.Matrix, at int) { x.Set(at, 2, 3*x.At(at, 1)) },
		"(blank) in row 3":                        func(x dense.Matrix, at int) { x.Set(2, at, 7) },
		"(blank) in column 1":                     func(x dense.Matrix, at int) { x.Set(at, 0, 7) },
	} {
		for _, offset := range []float64{0, 1e9, 1e15} {
			samples := bench.Gaussian(bench.NewRand(1), 7, 4, 4)
			for _, x := range samples {
				for i, v := range x.Data {
					x.Data[i] = math.Round(2*v) + offset
				}
				for at := range 4 {
					edit(x, at)
				}
				linalg.Scale(x.View(1, 0, 1, 4), 0x1p100)
				linalg.Scale(x.View(0, 2, 4, 1), 0x1p-100)
			}
			_, err := kronecker.Estimate(t.Context(), samples, kronecker.Options{})
			require.ErrorIs(t, err, scaling.ErrNotScalable, "offset %g", offset)
			require.ErrorContains(t, err, message, "offset %g", offset)
		}
	}
}

func TestACanceledContextReturnsTheStart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	fit, err := kronecker.Estimate(ctx, bench.Gaussian(bench.NewRand(1), 5, 2, 3), kronecker.Options{})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, scaling.Canceled, fit.Status)
	assert.Zero(t, fit.Iterations)
	assert.Len(t, fit.Mean.Data, 6)
}

// With D₃ + D₄ ≈ 5·D₂, the first contrast is mostly rounding error, which obeys no dependence.
func TestATensorsWitnessIsForTheExactDifferences(t *testing.T) {
	const size = 3 * 2 * 2
	rng := bench.NewRand(1)
	samples := dense.Tensor{Shape: []int{4, 3, 2, 2}, Data: make([]float64, 4*size)}
	second, third, fourth := samples.Data[size:], samples.Data[2*size:], samples.Data[3*size:]
	for at := range size {
		second[at] = float64(rng.IntN(1 << 20))
		third[at] = float64(rng.IntN(1 << 20))
		if at >= 8 { // along the first axis, slice 3 is 3·(slice 1) + slice 2
			second[at], third[at] = 3*second[at-8]+second[at-4], 3*third[at-8]+third[at-4]
		}
		fourth[at] = 5*second[at] - third[at]
	}
	fourth[0], fourth[8] = fourth[0]+0x1p-20, fourth[8]+3*0x1p-20
	fit, err := kronecker.EstimateTensor(t.Context(), samples, kronecker.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	require.Equal(t, [2]int{0, 1}, fit.Axes)
	normal := []float64{3, 1, -1}
	assert.InDelta(t, math.Sqrt(11), math.Abs(linalg.Dot(fit.Witness.V, dense.FromSlice(3, 1, normal))), 64*0x1p-52)
}

// With one row, the estimate is the second moment of the samples.
func TestTheComplexCovarianceIsAsDocumented(t *testing.T) {
	rows := [][]complex128{{1, 2i}, {1i, 1 - 1i}, {2, 1 + 3i}}
	var samples []dense.Complex
	var want complex128
	for _, row := range rows {
		samples = append(samples, dense.ComplexFromRows([][]complex128{row}))
		want += row[0] * cmplx.Conj(row[1]) / 3
	}
	fit, err := kronecker.EstimateComplex(t.Context(), samples, kronecker.Options{ZeroMean: true})
	require.NoError(t, err)
	const a, b, c, d = 0, 0, 0, 1
	assert.Less(t, cmplx.Abs(fit.RowCov.At(a, c)*fit.ColCov.At(d, b)-want), scaling.DefaultTol*cmplx.Abs(want))
}
