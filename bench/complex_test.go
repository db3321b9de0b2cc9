package bench_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

// BenchmarkComplex reports the time of a complex solve over that of a real one of the same shape, on one thread.
func BenchmarkComplex(b *testing.B) {
	for _, shape := range [][3]int{{7, 5, 5}, {16, 32, 32}, {32, 128, 128}, {20000, 9, 4}} {
		b.Run(fmt.Sprintf("%dx%dx%d", shape[0], shape[1], shape[2]), func(b *testing.B) {
			parts := bench.Gaussian(bench.NewRand(1), 2*shape[0], shape[1], shape[2])
			matrices := make([]dense.Complex, shape[0])
			for i := range matrices {
				matrices[i] = dense.NewComplex(shape[1], shape[2])
				for at, v := range parts[i].Data {
					matrices[i].Data[at] = complex(v, parts[shape[0]+i].Data[at])
				}
			}
			fastest := [2]time.Duration{time.Hour, time.Hour}
			for b.Loop() {
				for range 7 {
					ofReal, realErr := scaling.Solve(b.Context(), parts[:shape[0]], scaling.Options{Threads: 1})
					ofComplex, err := scaling.SolveComplex(b.Context(), matrices, scaling.Options{Threads: 1})
					err = errors.Join(realErr, err)
					if err != nil {
						b.Fatal(err)
					}
					fastest = [2]time.Duration{min(fastest[0], ofReal.Elapsed), min(fastest[1], ofComplex.Elapsed)}
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(fastest[1])/float64(fastest[0]), "x-real")
		})
	}
}
