package tiny_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/tiny"
)

const epsilon = 0x1p-52

// integers returns a matrix of small whole numbers, whose products are exact. The gaps between its rows hold NaN.
func integers(random *rand.Rand, rows, cols int) dense.Matrix {
	padded := dense.New(rows, cols+2)
	for i := range padded.Data {
		padded.Data[i] = math.NaN()
	}
	a := padded.View(0, 0, rows, cols)
	for i := range rows {
		for j := range cols {
			a.Set(i, j, float64(random.IntN(19)-9))
		}
	}
	return a
}

// product returns a·b + keep·c by the definition.
func product(c, a, b dense.Matrix, keep float64) dense.Matrix {
	result := dense.New(c.Rows, c.Cols)
	for i := range c.Rows {
		for j := range c.Cols {
			sum := keep * c.At(i, j)
			for p := range a.Cols {
				sum += a.At(i, p) * b.At(p, j)
			}
			result.Set(i, j, sum)
		}
	}
	return result
}

func TestProductsMatchTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		n, long := 1+random.IntN(tiny.Side), 1+random.IntN(tiny.Length)
		keep := float64(random.IntN(2))
		square := integers(random, n, n)
		wide := integers(random, n, long)
		otherWide := integers(random, n, long)
		tall := integers(random, long, n)
		otherTall := integers(random, long, n)

		want := product(otherWide, square, wide, keep)
		tiny.Mul(&otherWide, &square, &wide, keep)
		require.Equal(t, want, otherWide.Clone(), "Mul")

		want = product(otherTall, tall, square.Transposed(), keep)
		tiny.MulT(&otherTall, &tall, &square, keep)
		require.Equal(t, want, otherTall.Clone(), "MulT")

		want = product(square, tall.Transposed(), otherTall, keep)
		tiny.TMul(&square, &tall, &otherTall, keep)
		require.Equal(t, want, square.Clone(), "TMul")

		want = product(square, wide, otherWide.Transposed(), keep)
		tiny.Inner(&square, &wide, &otherWide, keep)
		tiny.Mirror(&square)
		for i := range n {
			for j := range n {
				require.Equal(t, want.At(max(i, j), min(i, j)), square.At(i, j), "Inner and Mirror")
			}
		}
	}
}

func TestWhitenInvertsTheCholeskyFactor(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	const scale = 4
	for range 500 {
		n := 1 + random.IntN(tiny.Side)
		c := dense.New(n, n)
		for i := range n {
			for j := range i {
				c.Set(i, j, float64(random.IntN(3)-1))
			}
			c.Set(i, i, float64(2*n+random.IntN(9))) // twice the rest of its row and column, so κ(C) < 12
		}
		a := product(c, c, c.Transposed(), 0)
		for i := range n {
			for j := i + 1; j < n; j++ {
				a.Set(i, j, math.NaN())
			}
		}
		dst := integers(random, n, n)
		require.True(t, tiny.Whiten(&dst, &a, scale))
		for at, v := range product(c, dst, c, 0).Data {
			want := dense.Identity(n).Data[at] / math.Sqrt(scale)
			require.InDelta(t, want, v, 12*float64(n)*epsilon)
		}
	}
}

func TestWhitenReportsWhatItCannotFactor(t *testing.T) {
	for name, a := range map[string]dense.Matrix{
		"singular":   dense.FromRows([][]float64{{1, 1}, {1, 1}}),
		"indefinite": dense.FromRows([][]float64{{1, 2}, {2, 1}}),
		"NaN":        dense.FromRows([][]float64{{1, 0}, {math.NaN(), 1}}),
		"infinite":   dense.FromRows([][]float64{{math.Inf(1)}}),
		"L⁻¹ overflows": dense.FromRows([][]float64{
			{0x1p-1020, 0, 0},
			{0x1p-510, 1 + 0x1p-40, 0},
			{0, 0x1p490, 0x1p1021},
		}),
		"subnormal": dense.FromRows([][]float64{{0x1p-1030}}),
	} {
		dst := dense.New(a.Rows, a.Rows)
		require.False(t, tiny.Whiten(&dst, &a, 1), name)
	}
}
