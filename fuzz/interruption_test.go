package fuzz_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

// shortLived is a context that ends after it has been asked so many times.
type shortLived struct {
	context.Context
	answers int
}

func (c *shortLived) Err() error {
	c.answers--
	if c.answers < 0 {
		return context.Canceled
	}
	return nil
}

// The products in twice the precision stop half way when the context ends. Their remains must never count.
func TestAPreciseSolveIsTruthfulWhereverItIsInterrupted(t *testing.T) {
	matrices := bench.Hilbert(bench.NewRand(1), 7, 3)
	options := scaling.Options{Precise: true, Tol: fullAccuracy, Threads: 1}
	for answers := 0; ; answers++ {
		result, err := scaling.Solve(&shortLived{t.Context(), answers}, matrices, options)
		residual, miss := twoPartResidual(matrices, result, 1)
		if err == nil {
			require.LessOrEqual(t, residual, fullAccuracy)
			require.Greater(t, answers, result.Iterations+2, "the products ask too")
			return
		}
		require.ErrorIs(t, err, context.Canceled, "after %d answers", answers)
		left, right := result.Condition()
		noise := rounding(7, left*right)
		require.InDelta(t, residual, result.Residual, noise*max(1, residual), "after %d answers", answers)
		require.LessOrEqual(t, miss, noise, "after %d answers", answers)
	}
}

// Ordinary products see a residual here that is too small by chance, and only the precise one can tell.
func TestAnInterruptedCertificateIsNoConvergence(t *testing.T) {
	for seed := range uint64(20) {
		matrices := bench.Hilbert(bench.NewRand(seed), 7, 3)
		whole, _ := scaling.Solve(t.Context(), matrices, scaling.Options{Tol: 1e-12})
		for _, isPrecise := range []bool{false, true} {
			options := scaling.Options{Tol: 1.001 * whole.Residual, Threads: 1, Precise: isPrecise}
			for answers := range whole.Iterations + 40 {
				result, err := scaling.Solve(&shortLived{t.Context(), answers}, matrices, options)
				if err != nil {
					continue
				}
				if !options.Precise {
					result.LLow, result.RLow = dense.New(7, 7), dense.New(7, 7)
				}
				residual, _ := twoPartResidual(matrices, result, 1)
				require.LessOrEqual(t, residual, options.Tol+rounding(7, 1), "seed %d, after %d answers", seed, answers)
				break
			}
		}
	}
}

func TestAnEndedContextLeavesATensorAsItIs(t *testing.T) {
	x := gaussianTensor(bench.NewRand(1), 3, 2, 3, 2)
	for _, spectra := range [][][]float64{nil, {{1, 2}, {2, 3, 1}, {1, 1}}} {
		result, err := scaling.SolveTensor(&shortLived{t.Context(), 0}, x, scaling.Options{Spectra: spectra})
		require.ErrorIs(t, err, context.Canceled)
		require.Equal(t, x, result.Scaled)
		require.Equal(t, x, acted(x, result.Factors))
		require.InEpsilon(t, offSpectra(x, spectra), result.Residual, rounding(len(x.Data), 1))
	}
}
