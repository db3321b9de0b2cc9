package space_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// tol allows a few chained d x d operations on matrices whose condition number is below 10.
const d, tol = 3, 8 * d * d * 10 * 0x1p-52

// times is the product by its definition.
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

// expand returns the d x d matrix that a space's storage stands for.
func expand(a dense.Matrix) dense.Matrix {
	if a.Rows == d {
		return a
	}
	return dense.FromRows([][]float64{{a.Data[0], 0, 0}, {0, a.Data[1], 0}, {0, 0, a.Data[2]}})
}

func product(factors ...dense.Matrix) dense.Matrix {
	result := dense.Identity(d)
	for _, f := range factors {
		result = times(result, expand(f))
	}
	return result
}

func plus(a dense.Matrix, weight float64, b dense.Matrix) dense.Matrix {
	sum := expand(a).Clone()
	linalg.AddScaled(sum, weight, expand(b))
	return sum
}

func trace(a dense.Matrix) float64 { return a.At(0, 0) + a.At(1, 1) + a.At(2, 2) }

func assertSame(t *testing.T, want, got dense.Matrix, law string) {
	t.Helper()
	assert.InDeltaSlice(t, expand(want).Data, expand(got).Data, tol*linalg.Norm(want), law)
}

// inBothSpaces gives laws a space, its target, and two positive definite matrices.
func inBothSpaces(t *testing.T, laws func(t *testing.T, s problem.Space, target, x, y dense.Matrix)) {
	row := func(entries ...float64) dense.Matrix { return dense.FromSlice(1, d, entries) }
	t.Run("full", func(t *testing.T) {
		x := dense.FromRows([][]float64{{4, 1, 0}, {1, 3, 1}, {0, 1, 2}})
		y := dense.FromRows([][]float64{{2, -1, 1}, {-1, 3, 0}, {1, 0, 5}})
		laws(t, space.NewFull(d, linalg.NewWorkspace(1)), row(1.0/d, 1.0/d, 1.0/d), x, y)
	})
	t.Run("diagonal", func(t *testing.T) {
		laws(t, space.NewDiagonal([]float64{0.5, 0.3, 0.2}, nil), row(0.5, 0.3, 0.2), row(4, 3, 2), row(2, 7, 5))
	})
	t.Run("uniform", func(t *testing.T) {
		laws(t, space.NewUniformDiagonal(d, nil), row(1.0/d, 1.0/d, 1.0/d), row(4, 3, 2), row(2, 7, 5))
	})
}

func TestTheLawsOfFactors(t *testing.T) {
	inBothSpaces(t, func(t *testing.T, s problem.Space, target, x, y dense.Matrix) {
		for _, root := range []problem.Root{problem.Cholesky, problem.Sqrt} {
			white := s.Identity()
			half := s.Identity()
			f := s.Identity()
			got := y.Clone()
			err := errors.Join(s.Whiten(white, x, root), s.WhitenPower(half, x, root, 0.5), s.Unsquare(f, y, root))
			require.NoError(t, err)
			assertSame(t, target, product(white.Matrix, x, expand(white.Matrix).Transposed()), "Whiten")
			assertSame(t, white.Matrix, product(half.Matrix, half.Matrix), "WhitenPower")
			assertSame(t, y, product(expand(f.Matrix).Transposed(), f.Matrix), "Unsquare")
			want := product(white.Matrix, f.Matrix)
			s.Accumulate(f, white)
			assertSame(t, want, f.Matrix, "Accumulate")
			s.Transform(got, f)
			assertSame(t, product(want, y, want.Transposed()), got, "Transform")
			s.Square(got, f)
			assertSame(t, product(want.Transposed(), want), got, "Square")
			require.Error(t, s.Whiten(white, s.New(), root))
		}
		assert.InEpsilon(t, linalg.Norm(plus(x, -1, target)), s.Deviation(x), tol)
	})
}

func TestAGeodesicFromTheIdentityIsAPower(t *testing.T) {
	inBothSpaces(t, func(t *testing.T, s problem.Space, _, x, y dense.Matrix) {
		got := s.Identity().Matrix
		require.NoError(t, s.Geodesic(got, x, 2))
		assertSame(t, product(x, x), got, "I #2 x = x²")
		require.NoError(t, s.Geodesic(got, y, 1))
		assertSame(t, y, got, "x #1 y = y")
	})
}

func TestTheLawsOfCalculus(t *testing.T) {
	inBothSpaces(t, func(t *testing.T, s problem.Space, target, x, y dense.Matrix) {
		assert.InEpsilon(t, trace(product(target, x, y)), s.Inner(x, y), tol)
		got := x.Clone()
		s.Relative(got)
		assertSame(t, x, product(target, got), "Relative")
		s.Jordan(got, x, y)
		assertSame(t, plus(product(x, y), 1, product(y, x)), plus(got, 1, got), "Jordan")
		mean := math.Pow(trace(product(x, x, x, x, x))/trace(expand(x)), 0.25)
		assert.GreaterOrEqual(t, s.Bound(x), mean, "a mean of the eigenvalues")

		const step = 1e-3
		s.Exp(got, x, step)
		taylor := plus(plus(dense.Identity(d), step, x), step*step/2, product(x, x))
		assert.Less(t, linalg.Norm(plus(got, -1, taylor)), math.Pow(step*linalg.Norm(x), 3), "Exp")

		f := s.Identity()
		require.NoError(t, s.Unsquare(f, x, problem.Cholesky))
		logDet, least := 0.0, math.Inf(1)
		for i, weight := range target.Data {
			pivot := expand(f.Matrix).At(i, i)
			logDet, least = logDet+weight*math.Log(pivot), min(least, pivot)
		}
		assert.InDelta(t, logDet, s.LogDet(f), tol)
		assert.Equal(t, least, s.LeastDiagonal(f))
	})
}
