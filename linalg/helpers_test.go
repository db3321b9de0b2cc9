package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

// The limits of LAPACK's test suite on error / (size · norm · ε).
const (
	linearRatio = 30
	eigenRatio  = 60
	roundoff    = 0x1p-53 // LAPACK's ε
)

var (
	tinyTuning = tuning{depth: 7, packedEntries: 7 * 48, deepTerms: 16, leafRows: 2, parallelWork: 64}
	// edgeSizes lie around the tiles (2x6, 8x6, 4x12, 8x24), the leaves (8), Jacobi groups (16) and powers of two.
	edgeSizes = []int{1, 2, 3, 4, 5, 7, 8, 9, 11, 12, 13, 16, 17, 23, 24, 25, 31, 33, 47, 49, 63, 65}
	// scales put entries near underflow and overflow, a factor 1/ε inside the range as LAPACK does.
	scales = []float64{1, 0x1p-968, 0x1p968}
)

// underEachKernel runs test under every kernel: with the real block sizes, and
// with tiny ones on three threads.
func underEachKernel(t *testing.T, test func(*testing.T, *Workspace, *rand.Rand)) {
	for _, set := range kernel.Available() {
		for name, w := range map[string]*Workspace{
			"real blocks": {threads: 1, kernel: set, tuning: defaultTuning},
			"tiny blocks": {threads: 3, kernel: set, tuning: tinyTuning},
		} {
			t.Run(set.String()+"/"+name, func(t *testing.T) {
				t.Parallel()
				test(t, w, rand.New(rand.NewPCG(3, 4)))
			})
		}
	}
}

// sizesFor adds sizes around the real depth and breadth of a packed block.
func sizesFor(w *Workspace) []int {
	if w.tuning != defaultTuning || testing.Short() {
		return edgeSizes
	}
	return append([]int{255, 257}, edgeSizes...)
}

// fenced returns a strided view of NaNs inside a border of NaNs, which spoils
// any result that reads it.
func fenced(rows, cols int) dense.Matrix {
	frame := dense.New(rows+2, cols+3)
	for i := range frame.Data {
		frame.Data[i] = math.NaN()
	}
	return frame.View(1, 1, rows, cols)
}

func requireFenceIntact(t *testing.T, a dense.Matrix) {
	t.Helper()
	for i, v := range a.Data[:cap(a.Data)] {
		if (i%a.Stride >= a.Cols || i/a.Stride >= a.Rows) && !math.IsNaN(v) {
			require.Failf(t, "wrote outside the view", "offset %d of %dx%d", i, a.Rows, a.Cols)
		}
	}
}

func fencedCopy(a dense.Matrix, scale float64) dense.Matrix {
	c := fenced(a.Rows, a.Cols)
	c.CopyFrom(a)
	Scale(c, scale)
	return c
}

func gaussian(rng *rand.Rand, rows, cols int) dense.Matrix {
	a := fenced(rows, cols)
	for i := range rows {
		for j := range cols {
			a.Set(i, j, rng.NormFloat64())
		}
	}
	return a
}

func zeroAbove(a dense.Matrix) dense.Matrix {
	for i := range a.Rows {
		clear(a.Row(i)[min(i+1, a.Cols):])
	}
	return a
}

// withSpectrum returns a symmetric matrix with these eigenvalues, mixed by reflections.
func withSpectrum(rng *rand.Rand, values []float64) dense.Matrix {
	n := len(values)
	a := dense.New(n, n)
	for i, v := range values {
		a.Set(i, i, v)
	}
	for range 3 {
		v := gaussian(rng, n, 1)
		Scale(v, math.Sqrt2/Norm(v))
		for range 2 {
			AddScaled(a, -1, times(v, times(v.Transposed(), a)))
			a = a.Transposed()
		}
	}
	Mirror(a)
	return a
}

// geometric returns n numbers that fall evenly, on a log scale, from 1 to 1/condition.
func geometric(n int, condition float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Pow(condition, -float64(i)/float64(max(1, n-1)))
	}
	return values
}

// times is the product by its definition.
func times(a, b dense.Matrix) dense.Matrix {
	c := dense.New(a.Rows, b.Cols)
	for i := range a.Rows {
		row := c.Row(i)
		for p, x := range a.Row(i) {
			for j, y := range b.Row(p) {
				row[j] += x * y
			}
		}
	}
	return c
}

// distance returns ‖a − b‖₁.
func distance(a, b dense.Matrix) float64 {
	d := a.Clone()
	AddScaled(d, -1, b)
	return norm1(d)
}

func norm1(a dense.Matrix) float64 {
	var largest float64
	for j := range a.Cols {
		var sum float64
		for i := range a.Rows {
			sum += math.Abs(a.At(i, j))
		}
		largest = max(largest, sum)
	}
	return largest
}

// requireRatio fails on NaN too.
func requireRatio(t *testing.T, limit, err float64, n int, norm float64, what string) {
	t.Helper()
	ratio := err / norm / float64(n) / roundoff
	require.Truef(t, err == 0 || ratio < limit, "%s, n = %d: ratio %g", what, n, ratio)
}
