package matio_test

import (
	"bytes"
	"fmt"
	"io"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

// BenchmarkRead reads 1,000,000 and 10,000,000 numbers from a stream. Linear
// growth shows as 10 in both ratios.
func BenchmarkRead(b *testing.B) {
	const cols = 20
	for _, format := range []struct {
		name  string
		write func(io.Writer, dense.Matrix) error
	}{
		{"npy", func(w io.Writer, a dense.Matrix) error { return matio.WriteNPY(w, matio.Matrix("a", a)) }},
		{"npz", func(w io.Writer, a dense.Matrix) error { return matio.WriteNPZ(w, matio.Matrix("a", a)) }},
		{"json", func(w io.Writer, a dense.Matrix) error { return matio.WriteJSON(w, matio.Matrix("a", a)) }},
		{"csv", func(w io.Writer, a dense.Matrix) error { return matio.WriteCSV(w, nil, a) }},
		{"mtx", func(w io.Writer, a dense.Matrix) error {
			fmt.Fprintln(w, banner+"coordinate real general\n", a.Rows, a.Cols, len(a.Data))
			for at, v := range a.Data {
				fmt.Fprintln(w, at/cols+1, at%cols+1, v)
			}
			return nil
		}},
	} {
		b.Run(format.name, func(b *testing.B) {
			var seconds, allocated [2]float64
			for b.Loop() {
				for i, numbers := range []int{1_000_000, 10_000_000} {
					var file bytes.Buffer
					require.NoError(b, format.write(&file, bench.Gaussian(bench.NewRand(1), 1, numbers/cols, cols)[0]))
					var before, after runtime.MemStats
					runtime.GC()
					runtime.ReadMemStats(&before)
					start := time.Now()
					_, err := matio.Read(&file, matio.Options{})
					seconds[i] = time.Since(start).Seconds()
					runtime.ReadMemStats(&after)
					require.NoError(b, err)
					allocated[i] = float64(after.TotalAlloc - before.TotalAlloc)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(seconds[1]*100, "ns/number")
			b.ReportMetric(allocated[1]/1e7, "B/number")
			b.ReportMetric(seconds[1]/seconds[0], "x-time")
			b.ReportMetric(allocated[1]/allocated[0], "x-memory")
		})
	}
}
