package kernel

import (
	"fmt"
	"slices"
	"testing"
)

// perEntry times a pass over so many entries.
func perEntry(b *testing.B, name string, entries int, pass func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			pass()
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(entries), "ns/entry")
	})
}

func BenchmarkDensePass(b *testing.B) {
	const n = 2000
	s := Preferred()
	matrix := slices.Repeat([]float64{0.5}, n*n)
	y := slices.Repeat([]float64{0.25}, n)
	sums := make([]float64, n)
	perEntry(b, "Exp", n*n, func() {
		for row := range slices.Chunk(matrix, n) {
			s.Exp(sums, row, y, -100, 1)
		}
	})
	perEntry(b, "Dot,AddScaled", n*n, func() {
		for row := range slices.Chunk(matrix, n) {
			s.AddScaled(sums, row, 1/s.Dot(row, y))
		}
	})
	perEntry(b, "DotsAndAdd", n*n, func() {
		last := matrix
		for next := range slices.Chunk(matrix, Abreast*n) {
			s.DotsAndAdd(next, y, sums, last, n, PerRow{1, 1, 1, 1})
			last = next
		}
	})
}

func BenchmarkSparsePass(b *testing.B) {
	const entries, width = 8_000_000, 20_000
	s := Preferred()
	values := slices.Repeat([]float64{0.5}, entries)
	cols := make([]int32, entries)
	y := slices.Repeat([]float64{0.25}, width)
	sums := make([]float64, width)
	for _, length := range []int{4, 20, 400} {
		for e := range cols {
			cols[e] = int32((e/length + e%length) % width)
		}
		perEntry(b, fmt.Sprint("SparseDot/", length), entries, func() {
			for at := 0; at < entries; at += length {
				sums[0] = s.SparseDot(values[at:at+length], cols[at:], y)
			}
		})
		perEntry(b, fmt.Sprint("SparseAdd/", length), entries, func() {
			for at := 0; at < entries; at += length {
				s.SparseAdd(sums, values[at:at+length], cols[at:], 2)
			}
		})
	}
}

func BenchmarkRaisePeaks(b *testing.B) {
	x := slices.Repeat([]float64{-0.5}, 1<<20)
	for _, s := range Available() {
		for _, length := range []int{4, 9, 16, 25, 36, 1024} {
			peaks := make([]float64, length)
			perEntry(b, fmt.Sprint(s, "/", length), len(x), func() {
				for at := 0; at+length <= len(x); at += length {
					s.RaisePeaks(peaks, x[at:])
				}
			})
		}
	}
}
