package draft

import (
	"fmt"
	"slices"
	"testing"

	"github.com/opscale/opscale/dense"
)

func BenchmarkHalfStep(b *testing.B) {
	for _, shape := range [][2]int{{16, 32}, {32, 128}, {4, 512}} {
		k, n := shape[0], shape[1]
		b.Run(fmt.Sprintf("%dx%dx%d", k, n, n), func(b *testing.B) {
			ones := filled(n, n, func(_, _ int) float64 { return 1 })
			s := draftOf(slices.Repeat([]dense.Matrix{ones}, k), 1)
			f, gram := dense.Identity(n), dense.New(n, n)
			for b.Loop() {
				s.Absorb(f, gram)
			}
			b.ReportMetric(2*float64(k*n*n)*float64(n)*float64(b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
		})
	}
}
