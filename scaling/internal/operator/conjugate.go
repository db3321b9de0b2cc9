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
}

// Solve starts from x = 0, with b in Residual, and stops once the residual's
// norm is within goal. multiply sets Image = H·Direction, and returns false to
// make that product the last. The result is ⟨b, x⟩, positive at every iterate.
func (c *Conjugate) Solve(goal float64, multiply func() bool) (gain float64) {
	c.Solution.SetZero()
	c.Direction.CopyFrom(c.Residual)
	squared := c.Inner(c.Residual, c.Residual)
	for mayGoOn := true; mayGoOn && squared > goal*goal; {
		mayGoOn = multiply()
		curvature := c.Inner(c.Direction, c.Image)
		if isConvex := curvature > 0; !isConvex { // only by rounding
			break
		}
		step, previous := squared/curvature, squared
		linalg.AddScaled(c.Solution, step, c.Direction)
		linalg.AddScaled(c.Residual, -step, c.Image)
		gain += step * squared
		squared = c.Inner(c.Residual, c.Residual)
		linalg.Scale(c.Direction, squared/previous)
		linalg.AddScaled(c.Direction, 1, c.Residual)
	}
	return gain
}
