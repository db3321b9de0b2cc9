package kronecker_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/kronecker"
)

func TestReusedWorkspaceGivesTheSameBits(t *testing.T) {
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	rapid.Check(t, func(t *rapid.T) {
		var w kronecker.Workspace
		var last kronecker.Result
		for range 5 {
			side := rapid.IntRange(1, 5)
			rng := bench.NewRand(rapid.Uint64().Draw(t, "seed"))
			samples := bench.Gaussian(rng, side.Draw(t, "k"), side.Draw(t, "m"), side.Draw(t, "n"))
			options := kronecker.Options{ZeroMean: rapid.Bool().Draw(t, "zero mean")}
			ctx := context.Background()
			event := rapid.IntRange(0, 4).Draw(t, "event")
			switch {
			case event == 0:
				samples[0].Data[0] = math.NaN()
			case event == 1:
				ctx = canceled
			case event == 2 && last.RowCov.Rows > 0:
				samples = append(bench.Gaussian(rng, 6, last.Mean.Rows, last.Mean.Cols), last.Mean)
			}
			want, wantErr := kronecker.Estimate(ctx, samples, options)
			var err error
			last, err = w.Estimate(ctx, samples, options)
			want.Elapsed = last.Elapsed
			require.Equal(t, want, last)
			require.Equal(t, fmt.Sprint(wantErr), fmt.Sprint(err))
		}
	})
}

func TestWarmStart(t *testing.T) {
	samples := bench.Gaussian(bench.NewRand(1), 6, 4, 5)
	w := kronecker.Workspace{Warm: true}
	passes := func() int {
		result, err := w.Estimate(t.Context(), samples, kronecker.Options{})
		require.NoError(t, err)
		return result.Passes
	}
	cold := passes()
	require.LessOrEqual(t, passes(), 2)
	for i, a := range samples {
		a.Data[i] *= 1 + 1e-5
	}
	require.LessOrEqual(t, 10*passes(), 6*cold)

	for _, a := range samples {
		copy(a.Row(0), a.Row(1))
	}
	want, _ := kronecker.Estimate(t.Context(), samples, kronecker.Options{})
	got, err := w.Estimate(t.Context(), samples, kronecker.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
	require.Equal(t, want.Witness, got.Witness)
	require.Equal(t, want.RowCov, got.RowCov)
}

func TestRepeatedFitAllocatesNothing(t *testing.T) {
	samples := bench.Gaussian(bench.NewRand(1), 9, 4, 5)
	tensor := dense.Tensor{Shape: []int{9, 2, 3, 4}, Data: bench.Gaussian(bench.NewRand(1), 1, 9, 24)[0].Data}
	for _, method := range []scaling.Method{scaling.Auto, scaling.OSIGeodesicSOR} {
		var w kronecker.Workspace
		options := kronecker.Options{Options: scaling.Options{Method: method, Threads: 1}}
		var ofMatrices, ofTensor error
		require.Zero(t, testing.AllocsPerRun(2, func() { _, ofMatrices = w.Estimate(t.Context(), samples, options) }))
		require.Zero(t,
			testing.AllocsPerRun(2, func() { _, ofTensor = w.EstimateTensor(t.Context(), tensor, options) }))
		require.NoError(t, errors.Join(ofMatrices, ofTensor))
	}
}
