package linalg

import (
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

// Solve sets b ← t⁻¹·b by substitution, where t is Lower(c) or Lower(c).T().
// It returns a [*PivotError] for a diagonal entry that has no finite, nonzero
// reciprocal, and [ErrNotFinite] if the solution is not finite.
func (w *Workspace) Solve(b dense.Matrix, t Operand) error {
	w.ready()
	if t.shape == whole || t.rows != t.cols || t.rows != b.Rows {
		panic(fmt.Sprintf("linalg: Solve needs a square triangular operand for a %dx%d matrix, not this %dx%d one",
			b.Rows, b.Cols, t.rows, t.cols))
	}
	mustBeOperands("Solve", &b, &t)
	err := checkDiagonal(&t)
	if err != nil {
		return err
	}
	if b.Rows == 0 || b.Cols == 0 {
		return nil
	}
	threads := w.threadsFor(b.Rows, b.Rows/2, b.Cols)
	if threads > 1 {
		w.solveInBands(b, t, threads)
	} else {
		w.solveRows(b, &t, span{0, b.Rows})
	}
	return checkFinite(b)
}

// InvertLower sets dst = c⁻¹ for a lower triangular c. It fails as [Workspace.Solve] does.
func (w *Workspace) InvertLower(dst, c dense.Matrix) error {
	mustBeSquare("InvertLower", &c)
	mustMatch("InvertLower", &dst, &c)
	mustBeApart("InvertLower", &dst, &c)
	if c.Rows <= tinySide {
		return invertTiny(&dst, &c)
	}
	w.ready()
	t := Lower(c)
	err := checkDiagonal(&t)
	if err != nil {
		return err
	}
	dst.SetIdentity()
	w.invertRows(dst, &t, span{0, c.Rows})
	return checkFinite(dst)
}

func checkDiagonal(t *Operand) error {
	for i := range t.rows {
		pivot := t.from(i, i)[0]
		if !hasReciprocal(pivot) {
			return &PivotError{Index: i, Value: pivot}
		}
	}
	return nil
}

func hasReciprocal(v float64) bool { return math.Abs(v) > 0x1p-1024 && isFinite(v) }

func checkFinite(a dense.Matrix) error {
	if !IsFinite(a) {
		return ErrNotFinite
	}
	return nil
}

// solveInBands gives each thread its own right-hand sides.
func (w *Workspace) solveInBands(b dense.Matrix, t Operand, threads int) {
	_, width := w.kernel.Tile()
	cuts := equalShares(b.Cols, width, threads, func(s span) float64 { return float64(s.len()) })
	w.Each(threads, func(task, _ int, w *Workspace) {
		cols := cuts[task+1] - cuts[task]
		if cols > 0 {
			w.solveRows(b.View(0, cuts[task], b.Rows, cols), &t, span{0, b.Rows})
		}
	})
}

// solveRows solves the given rows of b against t's diagonal block in those
// rows: one half, then the other with the first half's share taken off.
func (w *Workspace) solveRows(b dense.Matrix, t *Operand, rows span) {
	if rows.len() <= w.tuning.leafRows {
		w.solveLeaf(b, t, rows)
		return
	}
	first, second := rows.halves(w.tuning.leafRows)
	if t.shape == upper {
		first, second = second, first
	}
	w.solveRows(b, t, first)
	rest := b.View(second.lo, 0, second.len(), b.Cols)
	solved := b.View(first.lo, 0, first.len(), b.Cols)
	w.MulAdd(rest, -1, t.block(second.lo, first.lo, second.len(), first.len()), General(solved), 1)
	w.solveRows(b, t, second)
}

// solveLeaf takes a row at a time: b_i ← (b_i − Σ_p t_ip b_p) / t_ii over the solved rows p.
func (w *Workspace) solveLeaf(b dense.Matrix, t *Operand, rows span) {
	_, width := w.kernel.Tile()
	block := kernel.Block{M: 1, N: b.Cols, ACol: t.colStep, BRow: b.Stride, BPanel: width}
	for solved := range rows.len() {
		i, firstSolved := rows.lo+solved, rows.lo
		if t.shape == upper {
			i, firstSolved = rows.hi-1-solved, rows.hi-max(1, solved)
		}
		block.K = solved
		block.A = t.from(i, firstSolved)
		block.B, block.C = b.Data[firstSolved*b.Stride:], b.Data[i*b.Stride:]
		block.Beta = 1 / t.from(i, i)[0]
		block.Alpha = -block.Beta
		w.kernel.Mul(&block)
	}
}

// invertRows inverts the diagonal block of t in the given rows, into an x that
// starts as the identity: X₂₁ = −T₂₂⁻¹·T₂₁·X₁₁.
func (w *Workspace) invertRows(x dense.Matrix, t *Operand, rows span) {
	if rows.len() <= w.tuning.leafRows {
		w.solveLeaf(x.View(0, rows.lo, x.Rows, rows.len()), t, rows)
		return
	}
	top, bottom := rows.halves(w.tuning.leafRows)
	w.invertRows(x, t, top)
	w.invertRows(x, t, bottom)
	corner := x.View(bottom.lo, top.lo, bottom.len(), top.len())
	inverse := x.View(top.lo, top.lo, top.len(), top.len())
	w.MulAdd(corner, -1, t.block(bottom.lo, top.lo, bottom.len(), top.len()), Lower(inverse), 0)
	w.solveRows(x.View(0, top.lo, x.Rows, top.len()), t, bottom)
}
