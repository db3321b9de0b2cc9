package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
)

func TestQRUpdateRatio(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range sizesFor(w) {
			scale := scales[rng.IntN(len(scales))]
			c, want := fencedCopy(dense.New(n, n), 1), dense.New(n, n)
			for range 3 {
				operand, a := randomOperand(rng, n, edgeSizes[rng.IntN(len(edgeSizes))], scale)
				require.NoError(t, w.QRUpdate(c, operand))
				a = fencedCopy(a, 1/scale)
				AddScaled(want, 1, times(a, a.Transposed()))
			}
			requireFenceIntact(t, c)
			require.Equal(t, zeroAbove(c.Clone()), c.Clone())
			for i := range n {
				require.GreaterOrEqual(t, c.At(i, i), 0.0)
			}
			Scale(c, 1/scale)
			requireRatio(t, linearRatio, distance(times(c, c.Transposed()), want), n, norm1(want), "‖CCᵀ − AAᵀ‖")
		}
	})
}

func TestQRUpdateKeepsSingularValuesThatAGramMatrixLoses(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		const n = 20
		want := geometric(n, 1e13)
		c, got := dense.New(n, n), make([]float64, n)
		require.NoError(t, w.QRUpdate(c, General(withSpectrum(rng, want))))
		require.NoError(t, w.Singular(got, c, c))
		slices.Reverse(want)
		require.InDeltaSlice(t, want, got, linearRatio*n*roundoff)
	})
}

func TestQRUpdateRefusesNaN(t *testing.T) {
	require.ErrorIs(t, NewWorkspace(1).QRUpdate(dense.New(1, 1),
		General(dense.FromSlice(1, 2, []float64{1, math.NaN()}))), ErrNotFinite)
}
