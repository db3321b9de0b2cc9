package spd

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// decomposeDefinite leaves the eigenvectors of X in w.vectors, and the square roots
// of its eigenvalues in w.values. Unlike the eigenvalues, those are always in range.
func (w *Workspace) decomposeDefinite(x dense.Matrix) error {
	err := w.x.load(x)
	if err != nil {
		return err
	}
	if x.Rows == 0 {
		return nil
	}
	err = w.checkDefinite(&w.x)
	if err != nil {
		return err
	}
	// Eigen keeps its relative accuracy for entries below 2⁹⁶⁰ and pivots above 2⁻¹⁰¹⁰.
	// A diagonal within 2^±952 has such pivots, since each is above τ times its entry.
	const widest = 950
	least, most := slices.Min(w.x.exponents), slices.Max(w.x.exponents)
	if most-least > widest {
		return fmt.Errorf("the condition number: %w", linalg.ErrNotFinite)
	}
	middle := (least + most) >> 1
	inverse := powerOfTwo(-middle)
	for i := range x.Rows {
		out := w.vectors.Row(i)
		for j, v := range x.Row(i)[:i+1] {
			out[j] = v * inverse * inverse
		}
	}
	err = w.linalg.Eigen(w.values, w.vectors, w.vectors)
	if err != nil {
		return err
	}
	for i, v := range w.values {
		w.values[i] = math.Sqrt(v) * powerOfTwo(middle)
	}
	return nil
}

// decomposeSemidefinite is decomposeDefinite for a matrix that may be singular. That one
// goes through the singular values of F, where X = FFᵀ: Eigen would leave errors of
// ε‖X‖ in place of its zeros, and a root would magnify them.
func (w *Workspace) decomposeSemidefinite(x dense.Matrix) error {
	err := w.decomposeDefinite(x)
	if !errors.Is(err, ErrNotPositive) {
		return err
	}
	err = w.checkSemidefinite(&w.x)
	if err != nil {
		return err
	}
	f := w.vectors
	rank := factorPivoted(f, w.x.h, w.values)
	for i, exponent := range w.x.exponents {
		linalg.Scale(f.View(i, 0, 1, f.Cols), powerOfTwo(exponent))
	}
	err = w.linalg.Singular(w.values, f, f)
	if err != nil {
		return err
	}
	clear(w.values[:x.Rows-rank])
	return nil
}

// factorPivoted sets FFᵀ = H by Cholesky's method, and returns the number of nonzero
// columns of F. Each pivot is the diagonal entry with the largest share left, until no
// share is above τ. left is scratch for what is left of the diagonal.
func factorPivoted(f, h dense.Matrix, left []float64) (rank int) {
	f.SetZero()
	for i := range left {
		left[i] = h.At(i, i)
	}
	for ; ; rank++ {
		pivot, share := -1, margin(h.Rows)
		for i, v := range left {
			if v > share*h.At(i, i) {
				pivot, share = i, v/h.At(i, i)
			}
		}
		if pivot < 0 {
			return rank
		}
		root := math.Sqrt(left[pivot])
		done := f.View(pivot, 0, 1, rank)
		for i := range left {
			entry := (h.At(max(i, pivot), min(i, pivot)) - linalg.Dot(f.View(i, 0, 1, rank), done)) / root
			f.Set(i, rank, entry)
			left[i] -= entry * entry
		}
		left[pivot] = 0
	}
}
