package vectors

import (
	"math"

	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Noise implements [problem.Problem].
func (p *Problem) Noise(factors []*problem.Factor) float64 {
	return p.noiseOf(factors[problem.Left], factors[problem.Right].Data)
}

// noiseOf estimates the rounding error in the r_i·L·x_i. Where the cheap estimate is
// large enough to matter, it takes the sharper one that follows each entry.
func (p *Problem) noiseOf(l *problem.Factor, r []float64) float64 {
	const negligible = 1e-13
	noise := precise.Epsilon * p.growth(l, r)
	if noise < negligible {
		return noise
	}
	ColumnDots(p.columns, l.Matrix, l.Matrix)
	p.work.with(operands{weights: r, dots: p.columns}).sum(&p.noise, func(c *piece) {
		v := c.spare()
		c.table.Load(v, c.first)
		ScaleColumns(v, v, c.weights[c.first:])
		if c.keep == 0 {
			c.total.SetZero()
		}
		for j, column := range c.dots {
			c.total.Data[0] += column * kernel.Preferred().Dot(v.Row(j), v.Row(j))
		}
	})
	return precise.Epsilon * math.Sqrt(p.noise.Data[0])
}

// growth is about the factor by which r_i·L·x_i magnifies relative errors in the x_i.
func (p *Problem) growth(l *problem.Factor, r []float64) float64 {
	sum := kernel.Preferred().WeightedSquares(r, p.squares)
	return linalg.Norm(l.Matrix) * math.Sqrt(sum/float64(p.X.Cols))
}
