package bench_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/brascamplieb"
	"github.com/opscale/opscale/scaling/kronecker"
	"github.com/opscale/opscale/scaling/tyler"
)

// posed solves an instance that is already drawn.
type posed func(context.Context, scaling.Options) error

// BenchmarkGrowth reports the time of a pass at ten times the samples or maps, over
// that at the given count. Each is the best of three interleaved solves on one thread.
func BenchmarkGrowth(b *testing.B) {
	for _, c := range []struct {
		name  string
		count int
		draw  func(count int) posed
	}{
		{"complex", 100, complexStack},
		{"tensor", 200, tensorStack},
		{"kronecker", 200, matrixSamples},
		{"kronecker-tensor", 200, tensorSamples},
		{"tyler-complex", 5000, complexSamples},
		{"tyler-joint", 10_000, realSamples(tyler.Options{Center: tyler.Joint})},
		{"tyler-shrink", 10_000, realSamples(tyler.Options{Shrink: 0.1})},
		{"brascamp-lieb", 300, rankTwoMaps},
	} {
		b.Run(c.name, func(b *testing.B) {
			small, large := c.draw(c.count), c.draw(10*c.count)
			smallPass, largePass := math.Inf(1), math.Inf(1)
			for b.Loop() {
				for range 3 {
					smallPass = min(smallPass, secondsPerPass(b, small))
					largePass = min(largePass, secondsPerPass(b, large))
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(largePass*1e3, "ms/pass")
			b.ReportMetric(largePass/smallPass, "x-pass-at-a-tenth")
		})
	}
}

// secondsPerPass leaves out the setup and the first iteration, which may take a safer and slower step.
func secondsPerPass(b *testing.B, solve posed) float64 {
	var first, last scaling.Sample
	record := func(s scaling.Sample) {
		if s.Iteration == 1 {
			first = s
		}
		last = s
	}
	require.NoError(b, solve(b.Context(), scaling.Options{Threads: 1, Progress: record}))
	require.Greater(b, last.Iteration, 1)
	return (last.Elapsed - first.Elapsed).Seconds() / float64(last.Passes-first.Passes)
}

// unbalanced returns Gaussian rows with a log-normal scale for each column. The scales
// do not depend on the count, so a problem is about as hard at either size.
func unbalanced(count, length int) dense.Matrix {
	rng := bench.NewRand(1)
	scales := make([]float64, length)
	for j := range scales {
		scales[j] = math.Exp(rng.NormFloat64())
	}
	x := dense.New(count, length)
	for at := range x.Data {
		x.Data[at] = scales[at%length] * rng.NormFloat64()
	}
	return x
}

func unbalancedMatrices(count, rows, cols int) []dense.Matrix {
	x := unbalanced(count, rows*cols)
	matrices := make([]dense.Matrix, count)
	for i := range matrices {
		matrices[i] = dense.FromSlice(rows, cols, x.Row(i))
	}
	return matrices
}

func unbalancedTensors(count int) dense.Tensor {
	return dense.Tensor{Shape: []int{count, 8, 9, 10}, Data: unbalanced(count, 8*9*10).Data}
}

// pairUp reads each two neighbours in a row as one complex number.
func pairUp(parts dense.Matrix) dense.Complex {
	z := dense.NewComplex(parts.Rows, parts.Cols/2)
	for at := range z.Data {
		z.Data[at] = complex(parts.Data[2*at], parts.Data[2*at+1])
	}
	return z
}

func complexStack(count int) posed {
	var matrices []dense.Complex
	for _, parts := range unbalancedMatrices(count, 16, 2*16) {
		matrices = append(matrices, pairUp(parts))
	}
	return func(ctx context.Context, options scaling.Options) error {
		_, err := scaling.SolveComplex(ctx, matrices, options)
		return err
	}
}

func tensorStack(count int) posed {
	tensors := unbalancedTensors(count)
	return func(ctx context.Context, options scaling.Options) error {
		_, err := scaling.SolveTensor(ctx, tensors, options)
		return err
	}
}

func matrixSamples(count int) posed {
	samples := unbalancedMatrices(count, 16, 32)
	return func(ctx context.Context, options scaling.Options) error {
		_, err := kronecker.Estimate(ctx, samples, kronecker.Options{Options: options})
		return err
	}
}

func tensorSamples(count int) posed {
	samples := unbalancedTensors(count)
	return func(ctx context.Context, options scaling.Options) error {
		_, err := kronecker.EstimateTensor(ctx, samples, kronecker.Options{Options: options})
		return err
	}
}

func complexSamples(count int) posed {
	x := pairUp(unbalanced(count, 2*16))
	return func(ctx context.Context, options scaling.Options) error {
		_, err := tyler.EstimateComplex(ctx, x, tyler.Options{Options: options})
		return err
	}
}

func realSamples(estimator tyler.Options) func(count int) posed {
	return func(count int) posed {
		x := unbalanced(count, 20)
		return func(ctx context.Context, options scaling.Options) error {
			estimator.Options = options
			_, err := tyler.Estimate(ctx, x, estimator)
			return err
		}
	}
}

func rankTwoMaps(count int) posed {
	const rank, dim = 2, 20
	maps := unbalancedMatrices(count, rank, dim)
	exponents := slices.Repeat([]float64{dim / float64(rank*count)}, count)
	return func(ctx context.Context, options scaling.Options) error {
		_, err := brascamplieb.Constant(ctx, maps, exponents, options)
		return err
	}
}
