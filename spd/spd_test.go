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
		"Power": {
			func(dst, x dense.Matrix) error { return w.Power(dst, x, -1.7) },
			func(v float64) float64 { return math.Pow(v, -1.7) },
		},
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
	require.ErrorIs(t, w.Geodesic(dst, turned(1, 1), dense.FromRows([][]float64{{1e-170, 0}, {0, 1e170}}), 0.5),
		linalg.ErrNotFinite)
	require.ErrorIs(t, w.Exp(dst, turned(1000, 1)), linalg.ErrNotFinite)
	require.ErrorIs(t, w.Power(dst, turned(3, 2), math.NaN()), linalg.ErrNotFinite)
	assert.PanicsWithValue(t, "spd: 2x2 and 3x3 are not square matrices of one size", func() {
		_ = w.Log(dst, dense.Identity(3))
	})
}

func diagonal(values ...float64) dense.Matrix {
	d := dense.New(len(values), len(values))
	for i, v := range values {
		d.Set(i, i, v)
	}
	return d
}

// assertDiagonal compares each entry of a diagonal matrix at its own size.
func assertDiagonal(t *testing.T, got dense.Matrix, want ...float64) {
	t.Helper()
	for i, v := range diagonal(want...).Data {
		assert.InDelta(t, v, got.Data[i], 60*0x1p-53*math.Abs(v))
	}
}

// laplacian is that of the complete graph. Its equal entries make rounding errors add up.
func laplacian(n int) dense.Matrix {
	x := dense.New(n, n)
	for i := range x.Data {
		x.Data[i] = -1
	}
	linalg.AddScaled(x, float64(n), dense.Identity(n))
	return x
}

func TestWhatIsNotDefiniteIsRefusedAlike(t *testing.T) {
	var w spd.Workspace
	for name, c := range map[string]struct {
		x         dense.Matrix
		rootError error
	}{
		"passes a plain Cholesky":   {turned(4, 0), nil},
		"zero eigenvalue":           {diagonal(1, 5, 0), nil},
		"zero":                      {diagonal(0, 0), nil},
		"Laplacian":                 {laplacian(150), nil},
		"negative by rounding":      {turned(2, -0x1p-51), nil},
		"diagonal underflowed":      {dense.FromRows([][]float64{{1, 1e-170}, {1e-170, 0}}), nil},
		"negative beyond rounding":  {turned(2, -0x1p-46), spd.ErrNotPositive},
		"negative in small units":   {diagonal(0x1p60, 5*0x1p60, -1), spd.ErrNotPositive},
		"zero diagonal, other rows": {dense.FromRows([][]float64{{1, 1e-100}, {1e-100, 0}}), spd.ErrNotPositive},
		"huge off the diagonal": {
			dense.FromRows([][]float64{{1e-300, 1e300}, {1e300, 1e-300}}), spd.ErrNotPositive,
		},
	} {
		t.Run(name, func(t *testing.T) {
			dst := dense.New(c.x.Rows, c.x.Rows)
			identity := dense.Identity(c.x.Rows)
			_, distance := w.Distance(identity, c.x)
			for _, err := range []error{
				w.Log(dst, c.x),
				w.InvSqrt(dst, c.x),
				w.Power(dst, c.x, -1),
				w.Geodesic(dst, c.x, identity, 1),
				distance,
			} {
				require.ErrorIs(t, err, spd.ErrNotPositive)
			}
			require.ErrorIs(t, w.Sqrt(dst, c.x), c.rootError)
			require.ErrorIs(t, w.Power(dst, c.x, 2), c.rootError)
		})
	}
}

func TestAnIllConditionedMatrixIsStillDefinite(t *testing.T) {
	x := turned(2, 0x1p-48)
	require.NoError(t, spd.NewWorkspace(nil).Log(x, x))
}

func TestRootsOfSingularMatrices(t *testing.T) {
	w := spd.NewWorkspace(nil)
	x := diagonal(4, 0)
	y := diagonal(0x1p200, 0, 9)
	z := turned(4, 0)
	for _, a := range []dense.Matrix{x, y, z} {
		require.NoError(t, w.Sqrt(a, a))
	}
	assertDiagonal(t, x, 2, 0)
	assertDiagonal(t, y, 0x1p100, 0, 3)
	assertClose(t, turned(2, 0), z)
}

func TestTheEndsOfTheRange(t *testing.T) {
	w, got := spd.NewWorkspace(nil), dense.New(2, 2)
	sizes := []float64{math.SmallestNonzeroFloat64, 1e-308, 1e-200, 1, 1e200, 1e308}
	for _, a := range sizes {
		for _, b := range sizes {
			for omega, want := range map[float64]float64{0: a, 0.5: math.Sqrt(a) * math.Sqrt(b), 1: b} {
				require.NoError(t, w.Geodesic(got, diagonal(a, a), diagonal(b, b), omega))
				assertDiagonal(t, got, want, want)
			}
		}
	}
	require.NoError(t, w.Geodesic(got, diagonal(1, 0x1p-1000), diagonal(1, 0x1p-999), 2000))
	assert.InEpsilon(t, 0x1p1000, got.At(1, 1), 60*2000*0x1p-53)
	require.ErrorIs(t, w.Geodesic(got, diagonal(1, 1), diagonal(1e200, 1e200), 2), linalg.ErrNotFinite)
	require.ErrorIs(t, w.Geodesic(got, diagonal(1, 1), diagonal(1, 1), math.NaN()), linalg.ErrNotFinite)

	require.NoError(t, w.Log(got, diagonal(0x1p-1070, 0x1p800)))
	assertDiagonal(t, got, -1070*math.Ln2, 800*math.Ln2)
	require.ErrorIs(t, w.Log(got, diagonal(1e-300, 1e300)), linalg.ErrNotFinite)
	huge := turned(9, 1)
	linalg.Scale(huge, 0x1p1021) // an eigenvalue overflows
	require.NoError(t, w.Sqrt(got, huge))
	assertClose(t, turned(3*math.Sqrt(0x1p1021), math.Sqrt(0x1p1021)), got)
}

func TestEmptyMatrices(t *testing.T) {
	var w spd.Workspace
	var empty dense.Matrix
	_, distance := w.Distance(empty, empty)
	for _, err := range []error{
		distance, w.Sqrt(empty, empty), w.Log(empty, empty), w.Exp(empty, empty), w.Geodesic(empty, empty, empty, 1),
	} {
		require.NoError(t, err)
	}
}
