package spd_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/spd"
)

// turned has the eigenvalues a and b, on the directions (1, 1) and (1, −1).
func turned(a, b float64) dense.Matrix {
	return dense.FromRows([][]float64{{(a + b) / 2, (a - b) / 2}, {(a - b) / 2, (a + b) / 2}})
}

// assertClose allows LAPACK's eigenvalue ratio of 60, at n = 2 and κ ≤ 9.
func assertClose(t *testing.T, want, got dense.Matrix) {
	t.Helper()
	assert.InDeltaSlice(t, want.Data, got.Data, 60*2*9*0x1p-53*linalg.Norm(want))
}

func TestFunctionsActOnTheEigenvalues(t *testing.T) {
	w := spd.NewWorkspace(linalg.NewWorkspace(1))
	for name, c := range map[string]struct {
		matrix func(dst, x dense.Matrix) error
		scalar func(float64) float64
	}{
		"Sqrt":    {w.Sqrt, math.Sqrt},
		"InvSqrt": {w.InvSqrt, func(v float64) float64 { return 1 / math.Sqrt(v) }},
		"Log":     {w.Log, math.Log},
		"Exp":     {w.Exp, math.Exp},
		"Power":   {func(dst, x dense.Matrix) error { return w.Power(dst, x, -1.7) }, func(v float64) float64 { return math.Pow(v, -1.7) }},
	} {
		t.Run(name, func(t *testing.T) {
			x := turned(4, 0.5)
			x.Set(0, 1, math.NaN())
			require.NoError(t, c.matrix(x, x))
			assertClose(t, turned(c.scalar(4), c.scalar(0.5)), x)
		})
	}
}

func TestExpTakesIndefiniteMatrices(t *testing.T) {
	s := turned(1, -1)
	require.NoError(t, spd.NewWorkspace(linalg.NewWorkspace(1)).Exp(s, s))
	assertClose(t, turned(math.E, 1/math.E), s)
}

func TestGeodesicAndDistanceOfCommutingMatrices(t *testing.T) {
	w, got := spd.NewWorkspace(linalg.NewWorkspace(1)), dense.New(2, 2)
	for _, omega := range []float64{-1, 0, 0.5, 1, 1.8} {
		require.NoError(t, w.Geodesic(got, turned(2, 1), turned(3, 9), omega))
		assertClose(t, turned(2*math.Pow(1.5, omega), math.Pow(9, omega)), got)
	}
	distance, err := w.Distance(turned(2, 1), turned(3, 9))
	require.NoError(t, err)
	assertClose(t, turned(math.Log(6), 0), turned(distance, 0))
}

func TestFailuresAreTyped(t *testing.T) {
	w, dst := spd.NewWorkspace(linalg.NewWorkspace(1)), dense.New(2, 2)
	require.ErrorIs(t, w.Sqrt(dst, turned(1, -1)), spd.ErrNotPositive)
	require.ErrorIs(t, w.Geodesic(dst, turned(1, 1), turned(1, -1), 0.5), spd.ErrNotPositive)
	require.ErrorIs(t, w.Geodesic(dst, turned(math.NaN(), 1), turned(1, 1), 0.5), linalg.ErrNotFinite)
	require.ErrorIs(t, w.Geodesic(dst, turned(1, 1), dense.FromRows([][]float64{{1e-170, 0}, {0, 1e170}}), 0.5), linalg.ErrNotFinite)
	require.ErrorIs(t, w.Exp(dst, turned(1000, 1)), linalg.ErrNotFinite)
	require.ErrorIs(t, w.Power(dst, turned(3, 2), math.NaN()), linalg.ErrNotFinite)
	assert.PanicsWithValue(t, "spd: 2x2 and 3x3 are not square matrices of one size", func() { _ = w.Log(dst, dense.Identity(3)) })
}
