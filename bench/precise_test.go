package bench_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
)

// BenchmarkPrecise compares a precise solve to 1e-14 with an ordinary one to the default tolerance, on the
// frame instance as matrices and as vectors. They are interleaved on one thread, with the median over five seeds.
func BenchmarkPrecise(b *testing.B) {
	e := bench.Experiments()[1]
	for _, form := range []string{"solve", "frame"} {
		b.Run(form, func(b *testing.B) {
			var ratios []float64
			for b.Loop() {
				for seed := range uint64(5) {
					matrices := e.Matrices(seed)
					vectors := e.Vectors(seed)
					fastest := [2]time.Duration{time.Hour, time.Hour}
					for range 5 {
						for i, options := range []scaling.Options{
							{Threads: 1}, {Threads: 1, Precise: true, Tol: 1e-14},
						} {
							var err error
							started := time.Now()
							if form == "solve" {
								_, err = scaling.Solve(b.Context(), matrices, options)
							} else {
								_, err = frame.Solve(b.Context(), vectors, options)
							}
							fastest[i] = min(fastest[i], time.Since(started))
							require.NoError(b, err)
						}
					}
					ratios = append(ratios, float64(fastest[1])/float64(fastest[0]))
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(ratios), "time-ratio")
		})
	}
}
