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
	Inner                                func(a, b dense.Matrix) float64
	// Precondition, unless nil, sets dst to about H⁻¹·residual.
	Precondition func(dst, residual dense.Matrix)
}

// New returns a solver whose vectors are rows x cols matrices.
func New(rows, cols int, inner func(a, b dense.Matrix) float64, memory *arena.Arena) Solver {
	vector := func() dense.Matrix { return memory.Matrix(rows, cols) }
	return Solver{Solution: vector(), Residual: vector(), Direction: vector(), Image: vector(), Inner: inner}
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
		isUnsolved := c.Inner(c.Residual, c.Residual) > goal*goal || linalg.MaxAbs(c.Residual) > peak
		if !isUnsolved {
			break
		}
		descent := c.Residual
		if c.Precondition != nil {
			descent = c.Image // free until the product
			c.Precondition(descent, c.Residual)
		}
		squared := c.Inner(c.Residual, descent)
		linalg.Scale(c.Direction, squared/previous)
		linalg.AddScaled(c.Direction, 1, descent)
		mayGoOn = multiply()
		curvature := c.Inner(c.Direction, c.Image)
		if isConvex := curvature > 0; !isConvex { // only by rounding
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

// Weighted returns the preconditioner that multiplies entry by entry.
func Weighted(weights []float64) func(dst, residual dense.Matrix) {
	return func(dst, residual dense.Matrix) {
		for i, weight := range weights {
			dst.Data[i] = weight * residual.Data[i]
		}
	}
}
