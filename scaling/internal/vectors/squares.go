package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
)

// A complex Gram sum takes three real half products, where the Gram sum of its parts would take four. For V = A + iB,
//
//	V·Vᴴ = (S − C − Cᵀ) + i·(C − Cᵀ),    S = (A + B)·(A + B)ᵀ,    C = B·Aᵀ.
//
// During a pass, the sum holds S in its upper left quarter, and C below that.

// sumSquares sets dst to the left Gram sum of the blocks that do passes to addSquare.
func (p *Problem) sumSquares(dst *dense.Matrix, do func(*piece)) {
	p.work.sum(dst, do)
	if p.Field == embed.Complex {
		p.quarters.CopyFrom(dst.View(0, 0, dst.Rows, p.Dim()))
		toRealForm(*dst, p.quarters)
	}
}

// addSquare multiplies the columns of v by the scales, unless those are nil.
// It makes their Gram sum the piece's share of the sum.
func (c *piece) addSquare(v *dense.Matrix, scales []float64) {
	if c.table.Field == embed.Real {
		c.addRealSquare(&c.total, v, scales)
	} else {
		c.addComplexSquare(*v, scales)
	}
}

// addComplexSquare overwrites the spare block.
func (c *piece) addComplexSquare(v dense.Matrix, scales []float64) {
	if scales != nil {
		ScaleColumns(v, v, scales)
	}
	n := v.Rows / 2
	a := dense.Matrix{Rows: n, Cols: v.Cols, Stride: 2 * v.Stride, Data: v.Data}
	b := dense.Matrix{Rows: n, Cols: v.Cols, Stride: 2 * v.Stride, Data: v.Data[v.Stride:]}
	both := c.spare().View(0, 0, n, v.Cols)
	for j := range n {
		copy(both.Row(j), a.Row(j))
		kernel.Preferred().AddScaled(both.Row(j), b.Row(j), 1)
	}
	upper := c.total.View(0, 0, n, n)
	c.addRealSquare(&upper, &both, nil)
	c.MulAdd(c.total.View(n, 0, n, n), 1, linalg.General(b), linalg.General(a).T(), c.keep)
}

// addRealSquare is [piece.addSquare] for real columns, into any sum.
func (c *piece) addRealSquare(sum, v *dense.Matrix, scales []float64) {
	if !c.hasBlockLoops {
		if scales != nil {
			ScaleColumns(*v, *v, scales)
		}
		c.MulLower(*sum, linalg.General(*v), linalg.General(*v).T(), c.keep)
		return
	}
	if c.keep == 0 {
		sum.SetZero()
	}
	kernel.Preferred().AddBlockGram((*kernel.Grid)(sum), (*kernel.Grid)(v), scales, c.upcoming)
}

// toRealForm sets dst to the real form of V·Vᴴ/2, given S above C.
func toRealForm(dst, quarters dense.Matrix) {
	n := quarters.Cols
	for i := range n {
		s, c := quarters.Row(i), quarters.Row(n+i)
		upper, lower := dst.Row(2*i), dst.Row(2*i+1)
		for j := range n {
			mirrored := quarters.Data[(n+j)*quarters.Stride+i]
			re := (s[j] - (c[j] + mirrored)) / 2
			im := (c[j] - mirrored) / 2
			upper[2*j], upper[2*j+1] = re, -im
			lower[2*j], lower[2*j+1] = im, re
		}
	}
}
