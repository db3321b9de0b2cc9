package linalg

import (
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

// Cholesky sets dst to the lower triangular C with a positive diagonal and
// C·Cᵀ = a. It reads only the lower triangle of a, and dst may overlap a.
// If a is not positive definite it returns a [*PivotError] and leaves dst alone.
func (w *Workspace) Cholesky(dst, a dense.Matrix) error {
	mustBeSquare("Cholesky", &a)
	mustMatch("Cholesky", &dst, &a)
	n := a.Rows
	if n <= tinySide {
		return choleskyTiny(&dst, &a)
	}
	w.ready()
	// The rows of Cᵀ are what vector instructions can build. The triangle moves in bands
	// of the caller's rows, since a walk down those may keep hitting one set of the cache.
	const band = 16
	u := w.factor.matrix(n, n)
	for lo := 0; lo < n; lo += band {
		hi := min(lo+band, n)
		w.kernel.Transpose(u.Data[lo:], u.Stride, a.Data[lo*a.Stride:], a.Stride, hi-lo, hi)
	}
	err := w.factorRows(u, span{0, n})
	if err != nil {
		return err
	}
	for lo := 0; lo < n; lo += band {
		hi := min(lo+band, n)
		w.kernel.Transpose(dst.Data[lo*dst.Stride:], dst.Stride, u.Data[lo:], u.Stride, hi, hi-lo)
		for i := lo; i < hi; i++ {
			clear(dst.Row(i)[i+1:])
		}
	}
	return nil
}

// SolveCholesky sets b ← a⁻¹·b, given the factor c of a = c·cᵀ that [Workspace.Cholesky] returns.
// Each column of b is a right-hand side. It fails as [Workspace.Solve] does.
func (w *Workspace) SolveCholesky(b, c dense.Matrix) error {
	mustBeSquare("SolveCholesky", &c)
	if b.Rows != c.Rows {
		panic(fmt.Sprintf("linalg: SolveCholesky cannot apply a %dx%d factor to a %dx%d matrix",
			c.Rows, c.Cols, b.Rows, b.Cols))
	}
	mustBeValid("SolveCholesky", &b)
	mustBeApart("SolveCholesky", &b, &c)
	err := w.Solve(b, Lower(c))
	if err != nil {
		return err
	}
	return w.Solve(b, Lower(c).T())
}

// factorRows turns the given rows of u's upper triangle into those of U, where
// UᵀU is the matrix. All earlier rows have already been subtracted from them.
// Halving the rows leaves nearly all the work to large products.
func (w *Workspace) factorRows(u dense.Matrix, rows span) error {
	if rows.len() <= w.tuning.leafRows {
		return w.factorLeaf(u, rows)
	}
	top, bottom := rows.halves(w.tuning.leafRows)
	err := w.factorRows(u, top)
	if err != nil {
		return err
	}
	done := General(u.View(top.lo, bottom.lo, top.len(), u.Cols-bottom.lo))
	rest := u.View(bottom.lo, bottom.lo, bottom.len(), done.cols)
	columns := done.block(0, 0, top.len(), bottom.len()).T()
	w.multiply(&product{&rest, &columns, &done, -1, 1, upper})
	return w.factorRows(u, bottom)
}

// factorLeaf takes a row at a time: u_i ← (u_i − Σ_p u_pi u_p) / √pivot.
func (w *Workspace) factorLeaf(u dense.Matrix, rows span) error {
	_, width := w.kernel.Tile()
	block := kernel.Block{M: 1, ACol: u.Stride, BRow: u.Stride, BPanel: width}
	for i := rows.lo; i < rows.hi; i++ {
		column := u.Data[rows.lo*u.Stride+i:]
		row := u.Data[i*u.Stride+i:]
		pivot := row[0]
		for p := range i - rows.lo {
			pivot -= column[p*u.Stride] * column[p*u.Stride]
		}
		if pivot <= 0 || !isFinite(pivot) {
			return &PivotError{Index: i, Value: pivot}
		}
		row[0] = math.Sqrt(pivot)
		block.N = u.Cols - i - 1
		block.K = i - rows.lo
		block.A = column
		block.B = column[1:]
		block.C = row[1:]
		block.Beta = 1 / row[0]
		block.Alpha = -block.Beta
		w.kernel.Mul(&block)
	}
	return nil
}
