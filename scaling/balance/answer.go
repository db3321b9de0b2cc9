package balance

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// widest is the greatest exponent of a factor that is stored as a float64.
const widest = 1020

// Evaluate sums the entries that the caller will get.
func (p *margins) Evaluate(grams []dense.Matrix, factors []*problem.Factor, _ bool) {
	p.setAnswer(factors)
	r, rowSums, colSums := &p.answer, grams[problem.Left].Data, grams[problem.Right].Data
	if r.isPlain {
		p.products.pass(p.input, r.Col, colSums, func(i int, dot float64) float64 {
			rowSums[i] = r.Row[i] * dot / p.total
			return r.Row[i]
		})
		for j, y := range r.Col {
			colSums[j] *= y / p.total
		}
		return
	}
	clear(rowSums)
	clear(colSums)
	r.Cost = 0
	p.input.eachEntry(func(i, j int, v float64) {
		entry := r.Entry(i, j, v)
		rowSums[i], colSums[j] = rowSums[i]+entry/p.total, colSums[j]+entry/p.total
		if r.reg != 0 {
			r.Cost += v * entry
		}
	})
}

// setAnswer turns the solver's factors into x and y for the input.
func (p *margins) setAnswer(factors []*problem.Factor) {
	var x [2][]wide
	for side, sums := range p.sums {
		x[side] = make([]wide, len(sums))
		for i := range sums {
			if x[side][i] = p.factor(factors, side, i); side == 0 {
				x[side][i] = x[side][i].times(widen(p.total, 0))
			}
		}
	}
	// The vanishing entries get a quarter of the tolerance. If the factors then do not fit, the blocks start as high as they can.
	p.blocks.shift(p.input, x, p.sums, p.tolerance/4, false)
	if center(x) > widest && p.blocks != nil && p.input.reg == 0 {
		p.blocks.shift(p.input, x, p.sums, p.tolerance/4, true)
	}
	if p.isSymmetric {
		for i, w := range x[0] {
			x[0][i] = w.times(x[1][i]).sqrt()
		}
		x[1] = x[0]
	}
	r, reach := &p.answer, 0.0
	r.Row, r.Col, r.LogRow, r.LogCol = make([]float64, p.Rows), make([]float64, p.Cols), make([]float64, p.Rows), make([]float64, p.Cols)
	for side, out := range [2][2][]float64{{r.Row, r.LogRow}, {r.Col, r.LogCol}} {
		for i, w := range x[side] {
			out[0][i], out[1][i], reach = min(w.over(0), math.MaxFloat64), w.log(), max(reach, math.Abs(w.exponent))
		}
	}
	r.reg, r.isOutOfRange = p.input.reg, reach > widest
	r.isPlain = r.reg == 0 && reach < halfRange && areModerate(p.sums[0]) && areModerate(p.sums[1])
}

// center moves a power of two from y to x, which changes nothing, so that the
// greatest exponent is as small as it can be. It returns that exponent.
func center(x [2][]wide) float64 {
	lowest, highest := math.Inf(1), math.Inf(-1)
	for side, sign := range signs {
		for _, w := range x[side] {
			lowest, highest = min(lowest, sign*w.exponent), max(highest, sign*w.exponent)
		}
	}
	middle := math.Round((lowest + highest) / 2)
	for side, sign := range signs {
		for i := range x[side] {
			x[side][i].exponent -= sign * middle
		}
	}
	return max(highest-middle, middle-lowest)
}

// signs holds the powers to which a free scalar multiplies x and y.
var signs = [2]float64{1, -1}
