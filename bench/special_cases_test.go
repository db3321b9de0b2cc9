package bench_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
	"github.com/opscale/opscale/scaling/frame"
	"github.com/opscale/opscale/scaling/tyler"
)

// BenchmarkFrame solves the paper's frame instance through package frame, and with
// Algorithm 4 on the dense matrices, interleaved on one thread.
func BenchmarkFrame(b *testing.B) {
	x := bench.Experiments()[1].Vectors(0)
	matrices := bench.RankOne(x)
	var ratios []float64
	for b.Loop() {
		structured, err := frame.Solve(b.Context(), x, scaling.Options{Threads: 1})
		require.NoError(b, err)
		general, err := scaling.Solve(b.Context(), matrices,
			scaling.Options{Method: scaling.OSICholeskySOR, Warmup: 20, Threads: 1})
		require.NoError(b, err)
		ratios = append(ratios, float64(general.Elapsed)/float64(structured.Elapsed))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(ratios), "x-dense")
}

// growth solves at a tenth of the size and at the full size. prepare returns the
// input's bytes and a solve. The memory counts the input and all that a solve
// allocates, so it bounds the peak from above.
func growth(b *testing.B, size int, prepare func(size int) (int, func(scaling.Options) (scaling.Report, error))) {
	var perPass [2]time.Duration
	for b.Loop() {
		for i, size := range []int{size / 10, size} {
			inputBytes, solve := prepare(size)
			var first, last scaling.Sample
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			report, err := solve(scaling.Options{Progress: func(s scaling.Sample) {
				last = s
				if s.Iteration == 1 {
					first = s
				}
			}})
			runtime.ReadMemStats(&after)
			require.NoError(b, err)
			perPass[i] = (last.Elapsed - first.Elapsed) / time.Duration(last.Passes-first.Passes)
			b.ReportMetric(1+float64(after.TotalAlloc-before.TotalAlloc)/float64(inputBytes), "x-input-memory")
			b.ReportMetric(report.Elapsed.Seconds(), "s/solve")
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(perPass[1].Seconds()*1e3, "ms/pass")
	b.ReportMetric(float64(perPass[1])/float64(perPass[0]), "x-pass-at-a-tenth")
}

func BenchmarkTyler(b *testing.B) {
	growth(b, 1_000_000, func(rows int) (int, func(scaling.Options) (scaling.Report, error)) {
		x := bench.Gaussian(bench.NewRand(1), 1, rows, 20)[0]
		return 8 * len(x.Data), func(options scaling.Options) (scaling.Report, error) {
			result, err := tyler.Estimate(b.Context(), x, tyler.Options{Options: options})
			return result.Report, err
		}
	})
}

func BenchmarkBalance(b *testing.B) {
	for name, perRow := range map[string]int{"10-a-row": 10, "100-a-row": 100} {
		b.Run(name, func(b *testing.B) {
			growth(b, 10_000_000, func(entries int) (int, func(scaling.Options) (scaling.Report, error)) {
				a := sparseNonnegative(bench.NewRand(1), entries/perRow, perRow)
				return 12*entries + 8*len(a.Start), func(options scaling.Options) (scaling.Report, error) {
					result, err := balance.Sparse(b.Context(), a, balance.Options{Options: options})
					return result.Report, err
				}
			})
		})
	}
}
