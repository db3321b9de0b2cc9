package kronecker

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// centered is k samples, taken apart into a mean and the deviations from it.
type centered struct {
	mean dense.Matrix
	// deviations has the same Gram sums as the samples less their exact mean.
	deviations []dense.Matrix

	// The rest is empty if the mean is taken to be zero.
	differences []dense.Matrix // X_i − X_1: they span what the deviations do, and are exact for ties
	shift       dense.Matrix   // √k·δ, where δ is the exact mean less the rounded one
}

// center takes Helmert's k − 1 contrasts for the deviations. Subtracting the mean would
// leave a k-th matrix of pure rounding error, which could hide that there are too few samples.
func center(samples []dense.Matrix) centered {
	// Working from the first sample keeps a large common offset out of every sum.
	origin, m, n := samples[0], samples[0].Rows, samples[0].Cols
	c := centered{
		mean: dense.New(m, n), shift: dense.New(m, n),
		deviations: newMatrices(len(samples)-1, m, n), differences: newMatrices(len(samples)-1, m, n),
	}
	for i, x := range samples[1:] {
		difference, z, seen := c.differences[i], c.deviations[i], float64(i+1)
		difference.CopyFrom(x)
		linalg.AddScaled(difference, -1, origin)
		z.CopyFrom(difference)
		linalg.AddScaled(z, -1, c.mean)
		linalg.AddScaled(c.mean, 1/(seen+1), z)
		linalg.Scale(z, math.Sqrt(seen/(seen+1)))
	}
	for i := range m {
		for j, v := range origin.Row(i) {
			c.mean.Row(i)[j], c.shift.Row(i)[j] = precise.TwoSum(c.mean.At(i, j), v)
		}
	}
	linalg.Scale(c.shift, math.Sqrt(float64(len(samples))))
	return c
}

func newMatrices(k, m, n int) []dense.Matrix {
	matrices, data := make([]dense.Matrix, k), make([]float64, k*m*n)
	for i := range matrices {
		matrices[i] = dense.FromSlice(m, n, data[i*m*n:][:m*n])
	}
	return matrices
}
