package linalg

import (
	"math"

	"github.com/opscale/opscale/dense"
)

// Singular finds the singular values of a square matrix, ascending, and its left
// singular vectors: row i of vectors is a unit u with ‖uᵀa‖ = values[i], and
// these rows are orthonormal even where a is singular. The results may overlap a.
// A value below 2⁻⁵⁰⁰ times the largest may come out as 0.
func (w *Workspace) Singular(values []float64, vectors, a dense.Matrix) error {
	w.ready()
	mustFitSpectrum("Singular", "singular values", values, &vectors, &a)
	n := a.Rows
	largest := MaxAbs(a)
	if !isFinite(largest) {
		return ErrNotFinite
	}
	// Rotating the rows of [a | I] leaves [Uᵀa | Uᵀ].
	_, exponent := math.Frexp(largest)
	unit := math.Ldexp(1, -max(-1000, min(exponent, 1000)))
	both := w.rotated.matrix(n, 2*padded(n))
	both.SetZero()
	both.View(0, 0, n, n).CopyFrom(a)
	Scale(both.View(0, 0, n, n), unit)
	both.View(0, padded(n), n, n).SetIdentity()
	squares, err := w.orthogonalizeRows(both)
	if err != nil {
		return err
	}
	ascending := w.indices(n)
	sortIndices(ascending, func(i int) float64 { return squares[i] })
	for i, from := range ascending {
		values[i] = math.Sqrt(squares[from]) / unit
		copy(vectors.Row(i), both.Row(from)[padded(n):])
	}
	return checkFinite(dense.FromSlice(1, n, values))
}
