package kronecker_test

import (
	"context"
	"math"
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
	samples := []dense.Matrix{dense.FromSlice(1, 1, []float64{offset}), dense.FromSlice(1, 1, []float64{offset}), dense.FromSlice(1, 1, []float64{offset + 1})}
	fit, err := kronecker.Estimate(t.Context(), samples, kronecker.Options{})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	require.ErrorContains(t, err, "cannot hold the mean")
	delta := fit.Mean.At(0, 0) - offset - 1.0/3
	assert.InDelta(t, delta*delta/(2.0/9), fit.Residual, 16*0x1p-52)
}

func TestDependentAndBlankLinesAreNamedWithAnyOffsetOrUnits(t *testing.T) {
	for message, edit := range map[string]func(x dense.Matrix, at int){
		"linear dependence among rows 1, 2 and 4": func(x dense.Matrix, at int) { x.Set(3, at, x.At(0, at)+x.At(1, at)) },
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
