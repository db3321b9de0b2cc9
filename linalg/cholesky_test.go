package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
)

// hideAbove puts NaN where a routine promises not to look.
func hideAbove(a dense.Matrix) dense.Matrix {
	a = fencedCopy(a, 1)
	for i := range a.Rows {
		for j := i + 1; j < a.Cols; j++ {
			a.Set(i, j, math.NaN())
		}
	}
	return a
}

func TestCholeskyRatio(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range sizesFor(w) {
			for _, scale := range scales {
				a := fencedCopy(withSpectrum(rng, geometric(n, []float64{2, 1e12}[rng.IntN(2)])), scale)
				c := hideAbove(a)
				require.NoError(t, w.Cholesky(c, c))
				requireFenceIntact(t, c)
				require.Equal(t, zeroAbove(c.Clone()), c.Clone())
				requireRatio(t, linearRatio, distance(times(c, c.Transposed()), a), n, norm1(a), "‖CCᵀ − A‖")
			}
		}
	})
}

func TestCholeskyNamesTheFailingPivot(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, _ *rand.Rand) {
		for _, bad := range []float64{2, math.NaN(), math.Inf(1)} {
			for _, index := range []int{1, 8, 19} {
				a, dst := dense.Identity(20), dense.New(20, 20)
				a.Set(index, 0, bad)
				var pivot *PivotError
				require.ErrorAs(t, w.Cholesky(dst, a), &pivot)
				assert.Equal(t, index, pivot.Index)
				assert.Equal(t, dense.New(20, 20), dst)
			}
		}
	})
}

func triangularFactor(t *testing.T, w *Workspace, rng *rand.Rand, n int) dense.Matrix {
	c := fenced(n, n)
	require.NoError(t, w.Cholesky(c, withSpectrum(rng, geometric(n, 1e12))))
	return c
}

func TestSolveRatio(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range sizesFor(w) {
			factor := triangularFactor(t, w, rng, n)
			for _, scale := range scales {
				c := fencedCopy(factor, scale)
				operand, value := Lower(c), c
				if rng.IntN(2) == 0 {
					operand, value = operand.T(), c.Transposed()
				}
				b := fencedCopy(gaussian(rng, n, edgeSizes[rng.IntN(len(edgeSizes))]), scale)
				x := fencedCopy(b, 1)
				require.NoError(t, w.Solve(x, operand))
				requireFenceIntact(t, x)
				requireRatio(t, linearRatio, distance(times(value, x), b), 1, norm1(value)*norm1(x), "‖TX − B‖")
			}
		}
	})
}

func TestInvertLowerRatio(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range sizesFor(w) {
			factor := triangularFactor(t, w, rng, n)
			for _, scale := range scales {
				c, x := fencedCopy(factor, scale), fenced(n, n)
				require.NoError(t, w.InvertLower(x, c))
				requireFenceIntact(t, x)
				require.Equal(t, zeroAbove(x.Clone()), x.Clone())
				requireRatio(t, linearRatio, distance(times(c, x), dense.Identity(n)), n, norm1(c)*norm1(x), "‖CX − I‖")
			}
		}
	})
}

func TestTriangularFailuresAreErrors(t *testing.T) {
	w := NewWorkspace(1)
	var pivot *PivotError
	require.ErrorAs(t, w.InvertLower(dense.New(2, 2), dense.FromRows([][]float64{{1, 0}, {1, 0}})), &pivot)
	assert.Equal(t, "pivot 2 is 0", pivot.Error())
	tiny := dense.FromRows([][]float64{{1e-200, 0}, {1, 1e-200}})
	require.ErrorIs(t, w.InvertLower(dense.New(2, 2), tiny), ErrNotFinite)
	require.ErrorIs(t, w.Solve(dense.Identity(2), Lower(tiny)), ErrNotFinite)
}
