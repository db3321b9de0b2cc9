package scaling

import (
	"cmp"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/space"
)

// Condition estimates the 2-norm condition numbers of L and R, from below and
// usually to two digits. They are capped at the largest float64, which also stands for a malformed factor.
// A Stride of 0 is taken to mean no gaps, here and in [Result.LogCapacity].
func (r Result) Condition() (left, right float64) { return condition(r.L), condition(r.R) }

// LogCapacity returns the infimum over Y of (1/m)·log det Φ(Y) − (1/n)·log det Y.
// For m = n this is the logarithm of Gurvits's capacity, divided by n. It is −Inf
// when no scaling exists, and an upper bound for an iterate that has not converged.
// It means nothing under Options.Spectra, and is +Inf for a result whose matrices are malformed.
func (r Result) LogCapacity() float64 {
	var mass float64
	for _, a := range r.Scaled {
		a.Stride = cmp.Or(a.Stride, a.Cols)
		if a.Validate() != nil {
			return math.Inf(1)
		}
		mass += linalg.Dot(a, a)
	}
	return logCapacity(r.Status, mass, r.L, r.R)
}

func logCapacity(status Status, mass float64, l, r dense.Matrix) float64 {
	if status == NotScalable || status == Invalid {
		return math.Inf(-1)
	}
	l, isLeftValid := asFactor(l)
	r, isRightValid := asFactor(r)
	if !isLeftValid || !isRightValid {
		return math.Inf(1)
	}
	left := space.MeanLogPivot(space.Triangle(l))
	right := space.MeanLogPivot(space.Triangle(r))
	return math.Log(mass/float64(l.Rows)) - 2*left - 2*right
}

// asFactor takes a matrix that a caller may have built.
func asFactor(f dense.Matrix) (factor dense.Matrix, isValid bool) {
	f.Stride = cmp.Or(f.Stride, f.Cols)
	return f, f.Rows == f.Cols && f.Validate() == nil
}

// realFormOf does the same for a complex one. It passes on a malformed matrix as a malformed real one.
func realFormOf(f dense.Complex) dense.Matrix {
	f.Stride = cmp.Or(f.Stride, f.Cols)
	if f.Validate() != nil {
		return dense.Matrix{Rows: 1, Cols: 1}
	}
	return embed.Matrix(f)
}

func condition(f dense.Matrix) float64 {
	f, isValid := asFactor(f)
	if !isValid {
		return math.MaxFloat64
	}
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
		row := c.View(i, 0, 1, c.Rows)
		if linalg.Norm(row) > norm {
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
