package array

import (
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// A fibre is the vector along an axis at one value of the other indices. The two operations here are
// rare and costly, so they can afford to copy fibres into rows, on which a factor's real form acts.

// fibresAtOnce bounds the memory of such a copy, and the time between two looks at the context.
const fibresAtOnce = 256

// gather sets the rows to fibres of c, from first on.
func (a *axis) gather(rows dense.Matrix, c chunk, first int) {
	a.pairUp(rows, c, first, func(inRow, inChunk *float64, sign float64) { *inRow = sign * *inChunk })
}

// scatter is the inverse of gather.
func (a *axis) scatter(rows dense.Matrix, c chunk, first int) {
	a.pairUp(rows, c, first, func(inRow, inChunk *float64, sign float64) { *inChunk = sign * *inRow })
}

// pairUp visits each number's two places. In a row, each real part comes before its imaginary part.
func (a *axis) pairUp(rows dense.Matrix, c chunk, first int, visit func(inRow, inChunk *float64, sign float64)) {
	s := a.slabs(c)
	parts := a.field.Parts()
	for part, sign := range []float64{1, a.sign}[:parts] {
		plane := c.data[part*len(c.data)/parts:]
		for i := range rows.Rows {
			row := rows.Row(i)
			fibre := plane[s.fibre(first+i):]
			for j := range a.n {
				visit(&row[j*parts+part], &fibre[j*s.inner], sign)
			}
		}
	}
}

func (a *axis) fibres(c chunk) int { return a.before * a.after * c.samples }

// fold updates the triangle with the unfolding of c, so that triangle·triangleᵀ gains its Gram sum.
func (a *axis) fold(w *linalg.Workspace, triangle dense.Matrix, c chunk) error {
	count := a.fibres(c)
	parts := a.field.Parts()
	room := dense.New(parts*min(count, fibresAtOnce), triangle.Cols)
	for first := 0; first < count; first += fibresAtOnce {
		taken := min(count-first, fibresAtOnce)
		rows := room.View(0, 0, parts*taken, room.Cols)
		a.gather(rows.View(0, 0, taken, rows.Cols), c, first)
		for i := taken; i < rows.Rows; i++ { // the real form has i·x beside each x
			embed.Turn(rows.Row(i), rows.Row(i-taken))
		}
		err := w.QRUpdate(triangle, linalg.General(rows).T())
		if err != nil {
			return err
		}
	}
	return nil
}

// applyPrecisely returns c with all factors applied, rounding only at the end. It gives up if the context ends.
func (p *Product) applyPrecisely(w *linalg.Workspace, c chunk) (high chunk, isDone bool) {
	high = c.in(slices.Clone(c.data))
	low := c.in(make([]float64, len(c.data)))
	for side, f := range p.factors {
		a := &p.axes[side]
		count := a.fibres(c)
		width := f.High.Cols
		x := precise.New(min(count, fibresAtOnce), width)
		y := precise.New(x.High.Rows, width)
		for first := 0; first < count; first += fibresAtOnce {
			if p.ctx.Err() != nil {
				return high, false
			}
			taken := min(count-first, fibresAtOnce)
			x, y = x.FirstRows(taken), y.FirstRows(taken)
			a.gather(x.High, high, first)
			a.gather(x.Low, low, first)
			precise.MulT(w, y, x, f)
			a.scatter(y.High, high, first)
			a.scatter(y.Low, low, first)
		}
	}
	return high, true
}
