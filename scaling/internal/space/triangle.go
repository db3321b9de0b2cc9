package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// Triangle returns a lower triangular T with TᵀT = fᵀf: f itself, if it is one.
func Triangle(f dense.Matrix) dense.Matrix {
	if isLower(f) {
		return f
	}
	return TriangleWith(f, linalg.NewWorkspace(0))
}

// TriangleWith is [Triangle] with the threads and the arena of w.
func TriangleWith(f dense.Matrix, w *linalg.Workspace) dense.Matrix {
	if isLower(f) {
		return f
	}
	// QRUpdate gives CCᵀ; with rows and columns reversed, that is TᵀT.
	flipped := arena.Of(w).Matrix(f.Rows, f.Rows)
	c := arena.Of(w).Matrix(f.Rows, f.Rows)
	flip(flipped, f)
	_ = w.QRUpdate(c, linalg.General(flipped)) // an overflow shows in c
	flip(flipped, c)
	return flipped
}

func isLower(f dense.Matrix) bool {
	for i := range f.Rows {
		for _, v := range f.Row(i)[i+1:] {
			if v != 0 {
				return false
			}
		}
	}
	return true
}

// MeanLogPivot returns (1/d)·log|det t| for a triangular t.
func MeanLogPivot(t dense.Matrix) (mean float64) {
	for i := range t.Rows {
		mean += math.Log(math.Abs(t.At(i, i))) / float64(t.Rows)
	}
	return mean
}

// raiseLower sets t ← tᵖ for a lower triangular t with a positive diagonal, and
// 0 < p < 2. Near a solution the eigenvalues of t cluster at 1, which rules out
// Parlett's recurrence. So it takes r square roots until t = I + E with a small
// E, sums the binomial series of (I + E)ᵖ, and squares r times.
func (s *full) raiseLower(t dense.Matrix, p float64) error {
	const small, mostRoots = 0.25, 64
	e, term := s.spares()
	roots := 0
	for ; ; roots++ {
		e.CopyFrom(t)
		addToDiagonal(e, -1)
		if linalg.Norm(e) <= small {
			break
		}
		if roots == mostRoots {
			return linalg.ErrNotFinite
		}
		sqrtLower(t)
	}
	t.SetIdentity()
	term.SetIdentity()
	for j := 1.0; linalg.Norm(term) > precise.Epsilon; j++ {
		s.linalg.MulAdd(s.scratch, (p-j+1)/j, linalg.Lower(term), linalg.Lower(e), 0)
		term.CopyFrom(s.scratch)
		linalg.AddScaled(t, 1, term)
	}
	for range roots {
		s.linalg.Mul(s.scratch, linalg.Lower(t), linalg.Lower(t))
		t.CopyFrom(s.scratch)
	}
	if !linalg.IsFinite(t) {
		return linalg.ErrNotFinite
	}
	return nil
}

// sqrtLower overwrites t with its square root U, from the diagonal outward:
// (u_ii + u_jj)·u_ij = t_ij − Σ u_ip·u_pj over j < p < i.
func sqrtLower(t dense.Matrix) {
	for i := range t.Rows {
		row := t.Row(i)
		row[i] = math.Sqrt(row[i])
		for p := i - 1; p >= 0; p-- {
			above := t.Row(p)
			row[p] /= row[i] + above[p]
			for j, v := range above[:p] {
				row[j] -= row[p] * v
			}
		}
	}
}
