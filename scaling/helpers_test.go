package scaling_test

import (
	"math"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

const epsilon = 0x1p-52

var namedMethods = []scaling.Method{
	scaling.FPI, scaling.OSI,
	scaling.FPICholeskySOR, scaling.OSICholeskySOR,
	scaling.FPIGeodesicSOR, scaling.OSIGeodesicSOR,
}

func gaussian(k, m, n int) []dense.Matrix { return bench.Gaussian(bench.NewRand(1), k, m, n) }

func hilbert(n int) []dense.Matrix { return bench.Hilbert(bench.NewRand(1), n, 7) }

// times is the product by its definition, so that no check rests on the code under test.
func times(a, b dense.Matrix) dense.Matrix {
	c := dense.New(a.Rows, b.Cols)
	for i := range a.Rows {
		for p, x := range a.Row(i) {
			for j, y := range b.Row(p) {
				c.Row(i)[j] += x * y
			}
		}
	}
	return c
}

func transform(l dense.Matrix, matrices []dense.Matrix, r dense.Matrix) []dense.Matrix {
	scaled := make([]dense.Matrix, len(matrices))
	for i, a := range matrices {
		scaled[i] = times(times(l, a), r.Transposed())
	}
	return scaled
}

func gradNorm(matrices []dense.Matrix) float64 {
	m, n := matrices[0].Rows, matrices[0].Cols
	left, right := dense.Identity(m), dense.Identity(n)
	linalg.Scale(left, -1/float64(m))
	linalg.Scale(right, -1/float64(n))
	for _, a := range matrices {
		linalg.AddScaled(left, 1, times(a, a.Transposed()))
		linalg.AddScaled(right, 1, times(a.Transposed(), a))
	}
	return math.Hypot(linalg.Norm(left), linalg.Norm(right))
}

func absolute(a dense.Matrix) dense.Matrix {
	a = a.Clone()
	for i, v := range a.Data {
		a.Data[i] = math.Abs(v)
	}
	return a
}

// noise bounds the rounding error in L·A·Rᵀ, (m + n)·ε·‖|L||A||R|ᵀ‖, and in its grad norm.
func noise(matrices []dense.Matrix, l, r dense.Matrix) float64 {
	var size float64
	for _, a := range matrices {
		size = math.Hypot(size, linalg.Norm(times(times(absolute(l), absolute(a)), absolute(r).Transposed())))
	}
	return 4 * float64(l.Rows+r.Rows) * epsilon * size
}

func distance(a, b dense.Matrix) float64 {
	d := a.Clone()
	linalg.AddScaled(d, -1, b)
	return linalg.Norm(d)
}
