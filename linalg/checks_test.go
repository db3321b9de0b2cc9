package linalg

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
)

// use calls a routine on two square matrices of one size, of which it may write the first.
type use struct {
	op   string
	call func(dst, a dense.Matrix)
}

// exclusiveUses are those whose two matrices must not overlap in part.
func exclusiveUses(w *Workspace, n int) []use {
	other := General(dense.Identity(n))
	return []use{
		{"Mul", func(dst, a dense.Matrix) { w.Mul(dst, General(a), other) }},
		{"Mul", func(dst, a dense.Matrix) { w.Mul(dst, other, General(a).T()) }},
		{"MulAdd", func(dst, a dense.Matrix) { w.MulAdd(dst, 2, other, Lower(a), 1) }},
		{"MulLower", func(dst, a dense.Matrix) { w.MulLower(dst, Lower(a).T(), other, 0) }},
		{"Gram", func(dst, a dense.Matrix) { w.Gram(dst, General(a)) }},
		{"Solve", func(dst, a dense.Matrix) { _ = w.Solve(dst, Lower(a)) }},
		{"SolveCholesky", func(dst, a dense.Matrix) { _ = w.SolveCholesky(dst, a) }},
		{"InvertLower", func(dst, a dense.Matrix) { _ = w.InvertLower(dst, a) }},
		{"AddScaled", func(dst, a dense.Matrix) { AddScaled(dst, 2, a) }},
	}
}

// overlappingUses are those whose matrices may overlap in any way.
func overlappingUses(w *Workspace, n int) []use {
	values := make([]float64, n)
	return []use{
		{"Cholesky", func(dst, a dense.Matrix) { _ = w.Cholesky(dst, a) }},
		{"Eigen", func(dst, a dense.Matrix) { _ = w.Eigen(values, dst, a) }},
		{"Singular", func(dst, a dense.Matrix) { _ = w.Singular(values, dst, a) }},
		{"QRUpdate", func(dst, a dense.Matrix) { _ = w.QRUpdate(dst, General(a)) }},
	}
}

var checkedSizes = []int{2, 5, 9, 40}

func TestADestinationThatOverlapsAnOperandPanics(t *testing.T) {
	w := NewWorkspace(1)
	for _, n := range checkedSizes {
		both := dense.Identity(2 * n)
		a := both.View(0, 0, n, n)
		corner := both.View(n-1, n-1, n, n) // shares one entry with a
		for _, u := range exclusiveUses(w, n) {
			want := "linalg: in " + u.op + ", the destination overlaps an operand; give it storage of its own"
			assert.PanicsWithValue(t, want, func() { u.call(corner, a) })
			assert.PanicsWithValue(t, want, func() { u.call(a, corner) })
			if u.op != "AddScaled" {
				assert.PanicsWithValue(t, want, func() { u.call(a, a) })
			}
		}
		assert.Equal(t, dense.Identity(2*n), both, "written before the panic")
		assert.PanicsWithValue(t, "linalg: in Eigen, the values overlap the vectors",
			func() { _ = w.Eigen(a.Row(1), a, dense.Identity(n)) })
	}
}

func TestAllowedSharingGivesTheResultOfSeparateStorage(t *testing.T) {
	w := NewWorkspace(1)
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range checkedSizes {
		requireSameResult := func(u use, column int) {
			both := gaussian(rng, n, 2*n)
			a, dst := both.View(0, 0, n, n), both.View(0, column, n, n)
			a.CopyFrom(withSpectrum(rng, geometric(n, 10)))
			want := dst.Clone()
			u.call(want, a.Clone())
			u.call(dst, a)
			require.Equal(t, want, dst.Clone(), "%s, n = %d, column %d", u.op, n, column)
		}
		for _, u := range exclusiveUses(w, n) {
			requireSameResult(u, n) // side by side
			if u.op == "AddScaled" {
				requireSameResult(u, 0)
			}
		}
		for _, u := range overlappingUses(w, n) {
			requireSameResult(u, 0)
			requireSameResult(u, 1)
		}
	}
}

func TestAnInvalidMatrixPanicsWithItsCause(t *testing.T) {
	w := NewWorkspace(1)
	for _, n := range checkedSizes {
		data := make([]float64, n*n)
		noStride := fmt.Sprintf("stride 0 is less than the %d columns", n)
		tooShort := fmt.Sprintf("%d numbers do not fill a %dx%d matrix with stride %d", n*n-1, n, n, n)
		for cause, bad := range map[string]dense.Matrix{
			noStride: {Rows: n, Cols: n, Data: data},
			tooShort: {Rows: n, Cols: n, Stride: n, Data: data[1:]},
		} {
			requirePanic := func(op string, call func()) {
				assert.PanicsWithValue(t, "linalg: "+op+" was given an invalid matrix: "+cause, call)
			}
			for _, u := range append(exclusiveUses(w, n), overlappingUses(w, n)...) {
				requirePanic(u.op, func() { u.call(bad, dense.Identity(n)) })
				requirePanic(u.op, func() { u.call(dense.Identity(n), bad) })
			}
			requirePanic("Dot", func() { Dot(dense.Identity(n), bad) })
			requirePanic("Scale", func() { Scale(bad, 2) })
			requirePanic("Norm", func() { Norm(bad) })
			requirePanic("MaxAbs", func() { MaxAbs(bad) })
			requirePanic("IsFinite", func() { IsFinite(bad) })
			requirePanic("Mirror", func() { Mirror(bad) })
		}
	}
}

func TestASingleRowNeedsNoStride(t *testing.T) {
	row := dense.Matrix{Rows: 1, Cols: 2, Data: []float64{3, 4}}
	square := dense.New(1, 1)
	NewWorkspace(1).Gram(square, General(row))
	assert.Equal(t, []float64{25}, square.Data)
}

func TestChecksAllocateNothing(t *testing.T) {
	both := dense.Identity(6)
	dst, a := both.View(0, 3, 3, 3), both.View(0, 0, 3, 3)
	for _, u := range exclusiveUses(NewWorkspace(1), 3) {
		assert.Zero(t, testing.AllocsPerRun(5, func() { u.call(dst, a) }), u.op)
	}
}

// As in LAPACK's dpot02, the ratio is ‖b − a·x‖ / (n·‖a‖·‖x‖·ε).
func TestSolveCholeskySolvesTheSystem(t *testing.T) {
	underEachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range edgeSizes {
			a := withSpectrum(rng, geometric(n, 1e8))
			c := fenced(n, n)
			require.NoError(t, w.Cholesky(c, a))
			b := gaussian(rng, n, 1+n%5)
			x := fencedCopy(b, 1)
			require.NoError(t, w.SolveCholesky(x, c))
			requireFenceIntact(t, x)
			requireRatio(t, linearRatio, distance(times(a, x), b), n, norm1(a)*norm1(x), "a·x − b")
		}
	})
}

func TestSolveCholeskyRefuses(t *testing.T) {
	var w Workspace
	var pivot *PivotError
	require.ErrorAs(t, w.SolveCholesky(dense.Identity(2), dense.New(2, 2)), &pivot)
	require.ErrorIs(t, w.SolveCholesky(dense.Identity(1), dense.FromRows([][]float64{{1e-200}})), ErrNotFinite)
	assert.PanicsWithValue(t, "linalg: SolveCholesky cannot apply a 2x2 factor to a 1x2 matrix",
		func() { _ = w.SolveCholesky(dense.New(1, 2), dense.Identity(2)) })
}
