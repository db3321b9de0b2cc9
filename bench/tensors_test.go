package bench_test

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

// Each budget is twice the passes of the best of plain sweeps, SOR and Newton's method in a prototype.
func TestTensorsAndSpectraStayWithinTheirBudgetsOfPasses(t *testing.T) {
	for _, c := range []struct {
		shape          []int
		spread, budget float64
	}{
		{[]int{20, 8, 9, 10}, 1, 14}, {[]int{1, 10, 10, 10}, 1, 40}, {[]int{1, 3, 4, 5}, 1, 108},
		{[]int{1, 4, 5, 17}, 1, 308}, {[]int{1, 3, 20, 50}, 1, 240}, {[]int{1, 2, 20, 20}, 1, 594},
		{[]int{3, 40, 40}, 10, 52}, {[]int{2, 30, 30}, 3, 64}, {[]int{4, 30, 30}, 1000, 78},
	} {
		var options scaling.Options
		size := c.shape[0]
		for _, n := range c.shape[1:] {
			spectrum := make([]float64, n)
			for i := range spectrum {
				spectrum[i] = math.Pow(c.spread, float64(i)/float64(n-1))
			}
			size, options.Spectra = size*n, append(options.Spectra, spectrum)
		}
		var passes []int
		for seed := range uint64(5) {
			x := dense.Tensor{Shape: c.shape, Data: bench.Gaussian(bench.NewRand(seed), 1, 1, size)[0].Data}
			result, err := scaling.SolveTensor(t.Context(), x, options)
			require.NoError(t, err, "%v, seed %d", c.shape, seed)
			passes = append(passes, result.Passes)
		}
		t.Log(c.shape, c.spread, median(passes))
		assert.LessOrEqual(t, median(passes), c.budget, c.shape)
	}
}

// BenchmarkTensor reports the rate of a sweep's products, and all that a solve allocates, on one thread.
func BenchmarkTensor(b *testing.B) {
	for _, shape := range [][]int{
		{8, 25, 25, 25}, {8, 50, 50, 50}, {8, 100, 100, 100}, {2000, 8, 9, 10}, {1, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4},
	} {
		b.Run(strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", "x"), func(b *testing.B) {
			size, sides := shape[0], 0
			for _, n := range shape[1:] {
				size, sides = size*n, sides+n
			}
			x := dense.Tensor{Shape: shape, Data: bench.Gaussian(bench.NewRand(1), 1, 1, size)[0].Data}
			var before, after runtime.MemStats
			var samples []scaling.Sample
			options := scaling.Options{Threads: 1, Progress: func(s scaling.Sample) {
				samples = append(samples[:s.Iteration], s)
			}}
			for b.Loop() {
				runtime.ReadMemStats(&before)
				_, err := scaling.SolveTensor(b.Context(), x, options)
				if err != nil {
					b.Fatal(err)
				}
				runtime.ReadMemStats(&after)
			}
			sweep := (samples[2].Elapsed - samples[1].Elapsed).Seconds()
			b.ReportMetric(2*float64(size*sides)/sweep/1e9, "GFLOP/s")
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(8*size), "copies")
		})
	}
}
