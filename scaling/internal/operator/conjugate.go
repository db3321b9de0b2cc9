package operator

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Conjugate solves H·x = b by conjugate gradients, for an H that is positive
// definite in the given inner product. Its four matrices have one shape.
type Conjugate struct {
	Solution, Residual, Direction, Image dense.Matrix
	Inner                                func(a, b dense.Matrix) float64
	// Weights, unless empty, is a preconditioner: about the inverse of H's diagonal, entry by entry.
	Weights dense.Matrix
}

// Solve starts from x = 0, with b in Residual, and stops once the residual's
// norm is within goal and none of its entries exceeds b's largest: x can be wild in
// an entry that has next to no weight in the norm. multiply sets Image = H·Direction, and
// returns false to make that product the last. The result is ⟨b, x⟩, positive at every iterate.
func (c *Conjugate) Solve(goal float64, multiply func() bool) (gain float64) {
	c.Solution.SetZero()
	c.Direction.SetZero()
	previous, peak := 1.0, linalg.MaxAbs(c.Residual)
	for mayGoOn := true; mayGoOn && (c.Inner(c.Residual, c.Residual) > goal*goal || linalg.MaxAbs(c.Residual) > peak); {
		descent := c.weighted()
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
		gain, previous = gain+step*squared, squared
	}
	return gain
}

// weighted returns the preconditioned residual. It may borrow Image.
func (c *Conjugate) weighted() dense.Matrix {
	if c.Weights.Rows == 0 {
		return c.Residual
	}
	for i, weight := range c.Weights.Data {
		c.Image.Data[i] = weight * c.Residual.Data[i]
	}
	return c.Image
}
