package vectors

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// The passes in this file start from the input, so they carry none of the working copy's rounding errors.

// Evaluate implements [problem.Problem].
func (p *Problem) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	p.evaluate(grams, factors, isPrecise, func(c *piece) { c.evaluate() })
}

// evaluate is Evaluate with a pass that may do more than [piece.evaluate].
func (p *Problem) evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool, do func(*piece)) {
	l, r := factors[problem.Left], factors[problem.Right]
	p.round(l)
	p.work.with(operands{l: l, right: r, isPrecise: isPrecise, dots: grams[problem.Right].Data})
	p.sumSquares(&grams[problem.Left], do)
}

// evaluate takes the piece's share of both Gram sums from the input, and returns its scaled vectors.
func (c *piece) evaluate() dense.Matrix {
	v := c.extra()
	c.mix(v, c.whitenBlock(), c.right)
	if c.isPrecise {
		c.remixPrecisely(v, c.l, c.right)
	}
	c.pairSelf(c.dots, v)
	c.addSquare(&v, nil)
	return v
}

// remixPrecisely forms each group of several vectors again, with one rounding, since its block of R may cancel too.
func (c *piece) remixPrecisely(v dense.Matrix, l, r *problem.Factor) {
	n := v.Rows
	for _, b := range c.batches {
		if b.Size == 1 {
			continue
		}
		rows := dense.New(b.Size, n)
		block := dense.New(b.Size, b.Size)
		half := precise.New(n, b.Size)
		result := dense.New(n, b.Size)
		for group := range b.Count {
			c.table.loadGroup(rows, &b, group)
			b.Get(block, r.Data, group)
			precise.MulT(c.Workspace, half, precise.Matrix{High: l.Matrix}, precise.Matrix{High: rows})
			precise.MulT(c.Workspace, precise.Matrix{High: result}, half, precise.Matrix{High: block})
			for i := range b.Size {
				v.View(0, b.position(group, i)-c.first, n, 1).CopyFrom(result.View(0, i, n, 1))
			}
		}
	}
}

// SumDirections gives each L·x_i, computed afresh from the input, the length 1/√k. It sets gram
// to the Gram sum of those vectors, and lengths to the ‖L·x_i‖. It overwrites scratch, which has an entry for each row.
func (p *Problem) SumDirections(gram dense.Matrix, lengths, scratch []float64, l *problem.Factor, isPrecise bool) {
	p.round(l)
	p.work.with(operands{l: l, isPrecise: isPrecise, dots: lengths, weights: scratch})
	p.sumSquares(&gram, (*piece).sumDirections)
}

// sumDirections takes a few columns at a time, and so needs no spare block.
func (c *piece) sumDirections() {
	const most = 11 * tile
	proper := math.Sqrt(1 / float64(len(c.table.Rows)))
	v := c.Small(c.v.Rows, min(most, c.v.Stride))
	end := c.first + c.v.Cols
	for first := c.first; first < end; first += v.Cols {
		v.Cols = min(most, end-first)
		lengths, scales := c.dots[first:][:v.Cols], c.weights[first:][:v.Cols]
		c.whiten(v, first, lengths)
		kernel.Preferred().SampleLengths(lengths, scales, proper)
		c.expectRows(first+v.Cols, len(v.Data))
		c.addSquare(&v, scales)
		c.keep = 1
	}
}

// ScaledRows returns the r_i·L·x_i, computed afresh from the input, a vector a row.
func (p *Problem) ScaledRows(l *problem.Factor, r []float64) dense.Matrix {
	rows := p.Memory().Matrix(len(p.Rows), p.X.Cols)
	p.round(l)
	p.work.with(operands{l: l, weights: r, dots: rows.Data}).each(func(c *piece) {
		n := c.v.Rows
		v := c.whitenBlock()
		ScaleColumns(v, v, c.own(c.weights))
		Transpose(dense.FromSlice(c.v.Cols, n, c.dots[c.first*n:][:c.v.Cols*n]), v)
	})
	return rows
}

// Reload implements [problem.Problem].
func (p *Problem) Reload(factors []*problem.Factor) {
	p.isAsLoaded = false
	p.work.with(operands{l: factors[problem.Left], right: factors[problem.Right]}).each(func(c *piece) {
		c.mix(c.v, c.whitenBlock(), c.right)
	})
}

// round changes l to what the caller can be given.
func (p *Problem) round(l *problem.Factor) {
	p.Project(l.Matrix)
	units.Round(p.ColExponents, l.Matrix)
}

// whiten sets v to the columns L·x_i from first on, afresh from the input, and squares to their squared lengths.
func (c *piece) whiten(v dense.Matrix, first int, squares []float64) {
	if c.canWhitenInPlace() && !c.isPrecise {
		c.table.Load(v, first)
		c.whitenInPlace(&v, squares)
		return
	}
	x := c.extra().View(0, 0, v.Rows, v.Cols)
	c.table.Load(x, first)
	if c.isPrecise {
		c.whitenPrecisely(v, x)
	} else {
		c.Mul(v, c.l.Operand(), linalg.General(x))
	}
	ColumnSquares(squares, v)
}

// whitenBlock returns the spare block, set to the piece's L·x_i.
func (c *piece) whitenBlock() dense.Matrix {
	v := c.spare()
	c.whiten(v, c.first, c.scratchList())
	return v
}

// whitenPrecisely sets v = L·x with one rounding. It overwrites x, and the gaps between the rows of v.
func (c *piece) whitenPrecisely(v, x dense.Matrix) {
	rows := dense.FromSlice(x.Cols, x.Rows, v.Data[:x.Cols*x.Rows])
	Transpose(rows, x)
	precise.MulT(c.Workspace, precise.Matrix{High: x}, precise.Matrix{High: c.l.Matrix}, precise.Matrix{High: rows})
	v.CopyFrom(x)
}
