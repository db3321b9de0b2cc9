package auto_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/units"
)

// uneven returns the input of the solve rows in "make bench": Gaussian, times a lognormal weight at each position.
func uneven(seed uint64, k, n int) []dense.Matrix {
	rng := bench.NewRand(seed)
	input := bench.Gaussian(rng, k, n, n)
	for at := range n * n {
		weight := math.Exp(rng.NormFloat64())
		for _, a := range input {
			a.Data[at] *= weight
		}
	}
	return input
}

// timeToSolve takes the steps of scaling.Solve, on one thread.
func timeToSolve(b *testing.B, input []dense.Matrix, hasDraft bool) time.Duration {
	start := time.Now()
	w := linalg.NewWorkspace(1)
	checked, _ := array.OfMatrices(input, 0, nil)
	chosen := units.Choose(b.Context(), checked.Field, checked.Peaks, w)
	options := array.Options{Units: chosen, MayApproximate: hasDraft, KeepsScaled: true}
	posed := array.New(b.Context(), checked, options, w)
	limits := loop.Limits{Tol: 1e-8, MaxIterations: 100, MaxPasses: 1000}
	end := loop.Run(b.Context(), auto.New(posed, limits), limits, nil)
	require.Equal(b, loop.Converged, end.Status)
	return time.Since(start)
}

// BenchmarkDraft reports the time of a whole solve in float64 over that with a draft: the least,
// the median and the greatest over seven inputs. The median's target is 1.3.
func BenchmarkDraft(b *testing.B) {
	const seeds = 7
	for _, c := range []struct{ k, n, rounds int }{{32, 128, 6}, {16, 512, 2}} {
		b.Run(fmt.Sprintf("%dx%dx%d", c.k, c.n, c.n), func(b *testing.B) {
			var gains []float64
			for seed := range uint64(seeds) {
				input := uneven(seed, c.k, c.n)
				without, with := time.Hour, time.Hour
				for range c.rounds * b.N {
					without = min(without, timeToSolve(b, input, false))
					with = min(with, timeToSolve(b, input, true))
				}
				gains = append(gains, without.Seconds()/with.Seconds())
			}
			slices.Sort(gains)
			b.ReportMetric(gains[0], "least")
			b.ReportMetric(gains[seeds/2], "median")
			b.ReportMetric(gains[seeds-1], "greatest")
		})
	}
}
