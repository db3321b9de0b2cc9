package fuzz_test

import (
	"math"
	"math/big"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/spd"
)

// Small allocating helpers, so that a property reads like its formula.

const epsilon = 0x1p-52

// mul multiplies by the definition.
func mul(a dense.Matrix, rest ...dense.Matrix) dense.Matrix {
	for _, b := range rest {
		c := dense.New(a.Rows, b.Cols)
		for i := range a.Rows {
			row := c.Row(i)
			for p, x := range a.Row(i) {
				for j, y := range b.Row(p) {
					row[j] += x * y
				}
			}
		}
		a = c
	}
	return a
}

func scaled(alpha float64, a dense.Matrix) dense.Matrix {
	a = a.Clone()
	linalg.Scale(a, alpha)
	return a
}

// plus returns a + β·b.
func plus(a dense.Matrix, beta float64, b dense.Matrix) dense.Matrix {
	a = a.Clone()
	linalg.AddScaled(a, beta, b)
	return a
}

func diagonal(values []float64) dense.Matrix {
	d := dense.New(len(values), len(values))
	for i, v := range values {
		d.Set(i, i, v)
	}
	return d
}

// square returns X = LᵀL.
func square(l dense.Matrix) dense.Matrix { return mul(l.Transposed(), l) }

func congruent(p, x dense.Matrix) dense.Matrix { return mul(p, x, p.Transposed()) }

func transform(l dense.Matrix, matrices []dense.Matrix, r dense.Matrix) []dense.Matrix {
	out := make([]dense.Matrix, len(matrices))
	for i, a := range matrices {
		out[i] = mul(l, a, r.Transposed())
	}
	return out
}

// exactProduct returns L·A·Rᵀ, rounded only at the end.
func exactProduct(l, a, r dense.Matrix) dense.Matrix {
	number := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(1 << 13) }
	product := dense.New(l.Rows, r.Rows)
	for i := range l.Rows {
		half := make([]*big.Float, a.Cols)
		for q := range half {
			half[q] = number(0)
			for p := range a.Rows {
				half[q].Add(half[q], number(0).Mul(number(l.At(i, p)), number(a.At(p, q))))
			}
		}
		for j := range r.Rows {
			sum := number(0)
			for q, h := range half {
				sum.Add(sum, number(0).Mul(h, number(r.At(j, q))))
			}
			product.Row(i)[j], _ = sum.Float64()
		}
	}
	return product
}

func exactTransform(l dense.Matrix, matrices []dense.Matrix, r dense.Matrix) []dense.Matrix {
	out := make([]dense.Matrix, len(matrices))
	for i, a := range matrices {
		out[i] = exactProduct(l, a, r)
	}
	return out
}

// stacked puts matrices on top of each other, to compare them all at once.
func stacked(matrices []dense.Matrix) dense.Matrix {
	m, n := matrices[0].Rows, matrices[0].Cols
	all := dense.New(len(matrices)*m, n)
	for i, a := range matrices {
		all.View(i*m, 0, m, n).CopyFrom(a)
	}
	return all
}

func unit(a dense.Matrix) dense.Matrix { return scaled(1/linalg.Norm(a), a) }

func cone() *spd.Workspace { return spd.NewWorkspace(linalg.NewWorkspace(1)) }

func power(t require.TestingT, x dense.Matrix, p float64) dense.Matrix {
	dst := dense.New(x.Rows, x.Rows)
	require.NoError(t, cone().Power(dst, x, p))
	return dst
}

func geodesic(t require.TestingT, x, y dense.Matrix, omega float64) dense.Matrix {
	dst := dense.New(x.Rows, x.Rows)
	require.NoError(t, cone().Geodesic(dst, x, y, omega))
	return dst
}

func hilbertDistance(t require.TestingT, x, y dense.Matrix) float64 {
	distance, err := cone().Distance(x, y)
	require.NoError(t, err)
	return distance
}

func cholesky(t require.TestingT, a dense.Matrix) dense.Matrix {
	c := dense.New(a.Rows, a.Rows)
	require.NoError(t, linalg.NewWorkspace(1).Cholesky(c, a))
	return c
}

func inverseLower(t require.TestingT, c dense.Matrix) dense.Matrix {
	x := dense.New(c.Rows, c.Rows)
	require.NoError(t, linalg.NewWorkspace(1).InvertLower(x, c))
	return x
}

// condition returns the product of the matrices' condition numbers, in the 2-norm.
func condition(t require.TestingT, matrices ...dense.Matrix) float64 {
	product := 1.0
	for _, a := range matrices {
		values := make([]float64, a.Rows)
		require.NoError(t, linalg.NewWorkspace(1).Singular(values, dense.New(a.Rows, a.Rows), a))
		product *= values[a.Rows-1] / values[0]
	}
	return product
}

// rounding is every tolerance here: LAPACK's ratio of 30, times size, ε and condition.
func rounding(size int, condition float64) float64 { return 30 * float64(size) * epsilon * condition }

// loosest is the largest tolerance at which an equality still says something.
const loosest = 1e-3

func relativeError(want, got dense.Matrix) float64 {
	return linalg.Norm(plus(got, -1, want)) / math.Max(linalg.Norm(want), math.SmallestNonzeroFloat64)
}

// requireClose discards a draw so ill-conditioned that rounding alone could explain anything.
func requireClose(t *rapid.T, want, got dense.Matrix, tolerance float64, what string) {
	t.Helper()
	if tolerance > loosest {
		t.Skipf("%s: the tolerance would be %.1g", what, tolerance)
	}
	require.LessOrEqual(t, relativeError(want, got), tolerance, what)
}
