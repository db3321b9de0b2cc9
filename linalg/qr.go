package linalg

import (
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
)

// QRUpdate sets the lower triangular c to the one with a nonnegative diagonal and
//
//	c·cᵀ = (old c)·(old c)ᵀ + a·aᵀ,
//
// as the triangle of a blocked Householder QR of [c a]ᵀ. It never forms a·aᵀ, so
// singular values keep an error near ε‖a‖ where a Gram matrix loses all below
// √ε‖a‖. Starting from a zero c, a long a may be fed in pieces. Q is not kept.
// c may overlap a.
func (w *Workspace) QRUpdate(c dense.Matrix, a Operand) error {
	w.ready()
	mustBeSquare("QRUpdate", &c)
	if a.rows != c.Rows {
		panic(fmt.Sprintf("linalg: cannot update a %dx%d triangle with a %dx%d matrix", c.Rows, c.Cols, a.rows, a.cols))
	}
	stored := a.stored()
	mustBeValid("QRUpdate", &stored)
	v := w.reflectors.matrix(a.rows, a.cols)
	if a.colStep == 1 {
		w.kernel.Copy(v.Data, v.Stride, a.data, a.rowStep, a.rows, a.cols)
	} else {
		w.kernel.Transpose(v.Data, v.Stride, a.data, a.colStep, a.cols, a.rows)
	}
	block := w.tuning.leafRows * min(4, 1+c.Rows/128)
	for rest := (span{0, c.Rows}); rest.len() > 0; rest.lo += block {
		panel := rest.first(block)
		work := w.factor.matrix(block+2*c.Rows, panel.len())
		t := work.View(0, 0, panel.len(), panel.len())
		w.reflectPanel(c, v, t, panel)
		below := c.Rows - panel.hi
		if below > 0 {
			// The panel's reflections are I − [I V]ᵀ·Tᵀ·[I V], so three products apply them all.
			head := c.View(panel.hi, panel.lo, below, panel.len())
			tail := v.View(panel.hi, 0, below, v.Cols)
			vectors := General(v.View(panel.lo, 0, panel.len(), v.Cols))
			dots := work.View(block, 0, below, panel.len())
			weights := work.View(block+below, 0, below, panel.len())
			dots.CopyFrom(head)
			w.MulAdd(dots, 1, General(tail), vectors.T(), 1)
			w.Mul(weights, General(dots), General(t).T())
			AddScaled(head, -1, weights)
			w.MulAdd(tail, -1, General(weights), vectors, 1)
		}
	}
	makeDiagonalNonnegative(c)
	return checkFinite(c)
}

// reflectPanel folds the panel's rows of v into c, one reflection
// I − τ·[e_j v_j]ᵀ[e_j v_j] each. It leaves the v_j in v, and in t the lower
// triangle that combines the reflections (Schreiber and Van Loan, 1989).
func (w *Workspace) reflectPanel(c, v, t dense.Matrix, panel span) {
	t.SetZero()
	for j := panel.lo; j < panel.hi; j++ {
		vector := v.Row(j)
		pivot := c.At(j, j)
		length := Norm(dense.FromSlice(1, len(vector), vector))
		if length < 0x1p-1020 { // nothing to fold, and no reciprocal
			continue
		}
		folded := -math.Copysign(math.Hypot(pivot, length), pivot)
		tau := (folded - pivot) / folded
		w.kernel.Scale(vector, vector, 1/(pivot-folded))
		c.Set(j, j, folded)
		for i := j + 1; i < panel.hi; i++ {
			weight := tau * (c.At(i, j) + w.kernel.Dot(vector, v.Row(i)))
			c.Row(i)[j] -= weight
			w.kernel.AddScaled(v.Row(i), vector, -weight)
		}
		row := t.Row(j - panel.lo)
		for p := range j - panel.lo {
			w.kernel.AddScaled(row[:p+1], t.Row(p), -tau*w.kernel.Dot(vector, v.Row(panel.lo+p)))
		}
		row[j-panel.lo] = tau
	}
}

func makeDiagonalNonnegative(c dense.Matrix) {
	for i := c.Rows - 1; i >= 0; i-- {
		row := c.Row(i)[:i+1]
		for j := range row {
			if c.Data[j*c.Stride+j] < 0 {
				row[j] = 0 - row[j] // and not −0 for a zero
			}
		}
	}
}
