package linalg

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

// BenchmarkKernels runs one product under every kernel. "go" is what -tags purego builds.
func BenchmarkKernels(b *testing.B) {
	const n = 256
	x := gaussian(rand.New(rand.NewPCG(1, 1)), n, n).Clone()
	c := dense.New(n, n)
	var pureSeconds float64
	for _, set := range kernel.Available() {
		w := &Workspace{threads: 1, kernel: set, tuning: defaultTuning}
		b.Run(set.String(), func(b *testing.B) {
			for b.Loop() {
				w.Mul(c, General(x), General(x))
			}
			seconds := b.Elapsed().Seconds() / float64(b.N)
			if set == kernel.Go {
				pureSeconds = seconds
			}
			b.ReportMetric(2*n*n*n/seconds/1e9, "GFLOP/s")
			b.ReportMetric(pureSeconds/seconds, "x-purego")
		})
	}
}

func BenchmarkRoutines(b *testing.B) {
	for _, n := range []int{5, 16, 64, 256, 1024} {
		w := NewWorkspace(0)
		x := gaussian(rand.New(rand.NewPCG(1, 1)), n, n).Clone()
		gram := dense.New(n, n)
		c := dense.New(n, n)
		out := dense.New(n, n)
		values := make([]float64, n)
		w.Gram(gram, General(gaussian(rand.New(rand.NewPCG(1, 2)), n, 2*n)))
		err := w.Cholesky(c, gram)
		if err != nil {
			b.Fatal(err)
		}
		run := func(name string, routine func() error) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					err := routine()
					if err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		run("Mul", func() error { w.Mul(out, General(x), General(gram)); return nil })
		run("Gram", func() error { w.Gram(out, General(x)); return nil })
		run("Cholesky", func() error { return w.Cholesky(out, gram) })
		run("Solve", func() error { out.CopyFrom(x); return w.Solve(out, Lower(c)) })
		run("InvertLower", func() error { return w.InvertLower(out, c) })
		if n <= 256 {
			run("Eigen", func() error { return w.Eigen(values, out, gram) })
		}
	}
}
