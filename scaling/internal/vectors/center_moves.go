package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
)

// The passes in this file serve a centre that moves. Their lists have an entry for each row, or for each column.

// SumWork sets sum to Σ weights_i·v_i over the working copy.
func (p *Problem) SumWork(sum, weights []float64) {
	p.work.with(operands{weights: weights}).sumVectors(sum, func(c *piece) { c.addColumns(c.v, c.own(c.weights)) })
}

// SumRowsOver sets sum to Σ x_i/lengths_i over the table's rows, afresh from the input.
func (p *Problem) SumRowsOver(sum, lengths []float64) {
	p.work.with(operands{weights: lengths}).sumVectors(sum, func(c *piece) {
		weights := c.scratchList()
		for i, length := range c.own(c.weights) {
			weights[i] = 1 / length
		}
		c.table.Load(c.spare(), c.first)
		c.addColumns(c.spare(), weights)
	})
}

// ShiftWork sets v_i ← v_i − stretches_i·shift in the working copy, and squares to the new squared lengths.
func (p *Problem) ShiftWork(squares, stretches, shift []float64) {
	p.isAsLoaded = false
	p.work.with(operands{dots: squares, weights: stretches, shift: shift}).each(func(c *piece) {
		for j, entry := range c.shift {
			kernel.Preferred().AddScaled(c.v.Row(j), c.own(c.weights), -entry)
		}
		ColumnSquares(c.own(c.dots), c.v)
	})
}

// addColumns makes Σ weights_i·v_i the piece's share of the sum.
func (c *piece) addColumns(v dense.Matrix, weights []float64) {
	if c.keep == 0 {
		c.total.SetZero()
	}
	for j := range v.Rows {
		c.total.Data[j] += kernel.Preferred().Dot(v.Row(j), weights)
	}
}
