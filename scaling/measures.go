package scaling

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/space"
)

// Condition estimates the 2-norm condition numbers of L and R, from below and
// usually to two digits. They are capped at the largest float64.
func (r Result) Condition() (left, right float64) { return condition(r.L), condition(r.R) }

// LogCapacity returns the infimum over Y of (1/m)·log det Φ(Y) − (1/n)·log det Y.
// For m = n this is the logarithm of Gurvits's capacity, divided by n. It is −Inf
// when no scaling exists, and an upper bound for an iterate that has not converged.
// It means nothing under Options.Spectra.
func (r Result) LogCapacity() float64 {
	var mass float64
	for _, a := range r.Scaled {
		mass += linalg.Dot(a, a)
	}
	return logCapacity(r.Status, mass, r.L, r.R)
}

func logCapacity(status Status, mass float64, l, r dense.Matrix) float64 {
	if status == NotScalable || status == Invalid {
		return math.Inf(-1)
	}
	left := space.MeanLogPivot(space.Triangle(l))
	right := space.MeanLogPivot(space.Triangle(r))
	return math.Log(mass/float64(l.Rows)) - 2*left - 2*right
}

func condition(f dense.Matrix) float64 {
	c := space.Triangle(f)
	inverse := dense.New(c.Rows, c.Rows)
	w := linalg.NewWorkspace(0)
	if w.InvertLower(inverse, c) == nil {
		kappa := spectralNorm(w, c) * spectralNorm(w, inverse)
		if kappa <= math.MaxFloat64 {
			return max(1, kappa)
		}
	}
	return math.MaxFloat64
}

// spectralNorm runs the power method from the longest row, which is within √d of the answer.
func spectralNorm(w *linalg.Workspace, c dense.Matrix) (norm float64) {
	const rounds = 40
	x, y := dense.New(1, c.Rows), dense.New(1, c.Rows)
	for i := range c.Rows {
		if row := c.View(i, 0, 1, c.Rows); linalg.Norm(row) > norm {
			norm = linalg.Norm(row)
			x.CopyFrom(row)
		}
	}
	operand := linalg.Lower(c)
	for range rounds {
		operand = operand.T()
		linalg.Scale(x, 1/norm)
		w.Mul(y, linalg.General(x), operand)
		norm = linalg.Norm(y)
		x, y = y, x
	}
	return norm
}
