// Package cg is the method of conjugate gradients. It knows its matrix only by products.
package cg

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
)

// Solver solves H·x = b by conjugate gradients, for an H that is positive
// definite in the given inner product. Its four matrices have one shape.
type Solver struct {
	Solution, Residual, Direction, Image dense.Matrix
	Metric
	// Preconditioner may be nil.
	Preconditioner Preconditioner
	// Weights, unless nil, stand in for a nil one, and multiply the residual entry by entry.
	Weights []float64
}

// Preconditioner stands in for H⁻¹.
type Preconditioner interface {
	// Precondition sets dst to about H⁻¹·residual.
	Precondition(dst, residual dense.Matrix)
}

// Metric is an inner product. Unlike a closure, a pointer that implements it needs no memory of its own.
type Metric interface {
	Inner(a, b dense.Matrix) float64
}

type metricFunc func(a, b dense.Matrix) float64

func (f metricFunc) Inner(a, b dense.Matrix) float64 { return f(a, b) }

// New returns a solver whose vectors are rows x cols matrices.
func New(rows, cols int, inner func(a, b dense.Matrix) float64, memory *arena.Arena) Solver {
	return NewIn(metricFunc(inner), rows, cols, memory)
}

// NewIn is [New] for an inner product that has data of its own.
func NewIn(metric Metric, rows, cols int, memory *arena.Arena) Solver {
	vector := func() dense.Matrix { return memory.Matrix(rows, cols) }
	return Solver{Solution: vector(), Residual: vector(), Direction: vector(), Image: vector(), Metric: metric}
}

// Solve starts from x = 0, with b in Residual, and stops once the residual's
// norm is within goal and none of its entries exceeds b's largest: x can be wild in
// an entry that has next to no weight in the norm. multiply sets Image = H·Direction, and
// returns false to make that product the last. The result is ⟨b, x⟩, positive at every iterate.
func (c *Solver) Solve(goal float64, multiply func() bool) (gain float64) {
	c.Solution.SetZero()
	c.Direction.SetZero()
	previous := 1.0
	peak := linalg.MaxAbs(c.Residual)
	for mayGoOn := true; mayGoOn; {
		squared := c.Inner(c.Residual, c.Residual)
		isUnsolved := squared > goal*goal || linalg.MaxAbs(c.Residual) > peak
		if !isUnsolved {
			break
		}
		descent := c.Residual
		if c.Weights != nil || c.Preconditioner != nil {
			descent = c.Image // free until the product
			c.precondition(descent)
			squared = c.Inner(c.Residual, descent)
		}
		linalg.Scale(c.Direction, squared/previous)
		linalg.AddScaled(c.Direction, 1, descent)
		mayGoOn = multiply()
		curvature := c.Inner(c.Direction, c.Image)
		isConvex := curvature > 0
		if !isConvex { // only by rounding
			break
		}
		step := squared / curvature
		linalg.AddScaled(c.Solution, step, c.Direction)
		linalg.AddScaled(c.Residual, -step, c.Image)
		gain += step * squared
		previous = squared
	}
	return gain
}

func (c *Solver) precondition(dst dense.Matrix) {
	if c.Preconditioner != nil {
		c.Preconditioner.Precondition(dst, c.Residual)
		return
	}
	for i, weight := range c.Weights {
		dst.Data[i] = weight * c.Residual.Data[i]
	}
}
