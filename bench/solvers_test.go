package bench_test

import (
	"slices"
	"testing"
	"time"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

func median[T int | float64](values []T) float64 {
	slices.Sort(values)
	return float64(values[len(values)/2])
}

// BenchmarkAuto compares the default solver with Algorithm 4 and the paper's ω,
// interleaved on one thread, as medians over nine seeds. Algorithm 4 gets 1500
// sweeps, so where it does not converge the ratio is an upper bound.
func BenchmarkAuto(b *testing.B) {
	easy := family{Name: "16x32x32", Draw: func(seed uint64) []dense.Matrix {
		return bench.Gaussian(bench.NewRand(seed), 16, 32, 32)
	}}
	for _, family := range append(families(), easy) {
		b.Run(family.Name, func(b *testing.B) {
			paper := scaling.Options{Method: scaling.OSICholeskySOR, Warmup: 20, MaxIter: 1500, Threads: 1}
			if slices.Contains([]string{"hilbert", "3x40x40", easy.Name}, family.Name) {
				paper.Warmup = 5
			}
			var passes [2][]int
			var ratios []float64
			for b.Loop() {
				for seed := range uint64(9) {
					matrices, fastest := family.Draw(seed), [2]time.Duration{time.Hour, time.Hour}
					for range 3 {
						for i, options := range []scaling.Options{{Threads: 1}, paper} {
							result, _ := scaling.Solve(b.Context(), matrices, options)
							fastest[i], passes[i] = min(fastest[i], result.Elapsed), append(passes[i], result.Passes)
						}
					}
					ratios = append(ratios, float64(fastest[0])/float64(fastest[1]))
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(passes[0]), "auto-passes")
			b.ReportMetric(median(passes[1]), "alg4-sweeps")
			b.ReportMetric(median(ratios), "time-ratio")
		})
	}
}
