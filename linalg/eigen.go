package linalg

import (
	"cmp"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
)

// Eigen finds a = Vᵀ·diag(values)·V for a symmetric a, of which it reads the
// lower triangle. The values ascend, and row i of vectors is the unit
// eigenvector of values[i]. The results may overlap a.
//
// It factors a = UᵀU and makes the rows of U orthogonal by Jacobi rotations. If
// a = D·B·D is positive definite with D diagonal, each eigenvalue, however
// small, has a relative error near ε·κ(B). Any other matrix is first shifted
// to be definite, and its eigenvalues have an absolute error near ε‖a‖.
func (w *Workspace) Eigen(values []float64, vectors, a dense.Matrix) error {
	w.ready()
	mustFitSpectrum("Eigen", "eigenvalues", values, &vectors, &a)
	n := a.Rows
	var largest float64
	for i := range n {
		largest = max(largest, MaxAbs(a.View(i, 0, 1, i+1)))
	}
	if !isFinite(largest) {
		return ErrNotFinite
	}
	if largest == 0 {
		clear(values)
		vectors.SetIdentity()
		return nil
	}

	order := w.indices(2 * n)
	pivots, ascending := order[:n], order[n:]
	// Large diagonal entries first: that grades the rows of U, and saves sweeps.
	sortIndices(pivots, func(i int) float64 { return -a.At(i, i) })
	rows := w.rotated.matrix(n, padded(n))
	unit := safeUnit(largest)
	rows.View(0, n, n, rows.Cols-n).SetZero()
	u := rows.View(0, 0, n, n)
	shift, err := w.factorShifted(u, a, pivots, unit)
	if err != nil {
		return err
	}
	squares, err := w.orthogonalizeRows(rows)
	if err != nil {
		return err
	}
	sortIndices(ascending, func(i int) float64 { return squares[i] })
	for i, from := range ascending {
		values[i] = (squares[from] - shift) / unit
		vector := vectors.Row(i)
		scale := 1 / math.Sqrt(squares[from])
		for j, v := range u.Row(from) {
			vector[pivots[j]] = v * scale
		}
	}
	return cmp.Or(checkFinite(dense.FromSlice(1, n, values)), checkFinite(vectors))
}

// safeUnit returns a power of two that brings entries of this size clear of
// overflow and underflow. It scales down no more than it must, which would cost
// a graded matrix its smallest entries.
func safeUnit(largest float64) float64 {
	switch {
	case largest > 0x1p960:
		return 0x1p-64
	case largest < 0x1p-300:
		return 0x1p600
	}
	return 1
}

// factorShifted sets u to the upper triangular U with UᵀU = unit·a + shift·I,
// in the order of pivots. The shift is 0 if that matrix is positive definite.
func (w *Workspace) factorShifted(u, a dense.Matrix, pivots []int, unit float64) (shift float64, err error) {
	load := func() {
		for i, p := range pivots {
			row := u.Row(i)
			for j, q := range pivots {
				row[j] = unit * a.Data[max(p, q)*a.Stride+min(p, q)]
			}
		}
	}
	load()
	if w.factorRows(u, span{0, u.Rows}) != nil || hasVanishingPivot(u) {
		load()
		shift = 1.125 * Norm(u) // above every |eigenvalue|, with room to spare
		for i := range u.Rows {
			u.Row(i)[i] += shift
		}
		err = w.factorRows(u, span{0, u.Rows})
	}
	for i := range u.Rows {
		clear(u.Row(i)[:i])
	}
	return shift, err
}

// hasVanishingPivot reports a row of u too short for its squared norm to keep its digits.
func hasVanishingPivot(u dense.Matrix) bool {
	for i := range u.Rows {
		pivot := u.At(i, i)
		if pivot*pivot < 4*vanished {
			return true
		}
	}
	return false
}

func (w *Workspace) indices(n int) []int {
	w.order = slices.Grow(w.order[:0], n)
	return w.order[:n]
}

// sortIndices fills order with 0, 1, ..., sorted by key.
func sortIndices(order []int, key func(int) float64) {
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(key(i), key(j)), i-j) })
}
