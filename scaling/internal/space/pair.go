package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// GradNorm is the paper's error measure, √(‖Σ ĀĀᵀ − I/m‖² + ‖Σ ĀᵀĀ − I/n‖²).
func GradNorm(spaces []problem.Space, grams []dense.Matrix) (norm float64) {
	var squares float64
	for side, s := range spaces {
		deviation := s.Deviation(grams[side])
		squares += deviation * deviation
	}
	if squares > 0x1p-900 && squares <= math.MaxFloat64 {
		return math.Sqrt(squares)
	}
	for side, s := range spaces { // slower, but safe from overflow and underflow
		norm = math.Hypot(norm, s.Deviation(grams[side]))
	}
	return norm
}

// RelativeError returns the largest relative error among the Gram sums.
func RelativeError(spaces []problem.Space, grams []dense.Matrix) (worst float64) {
	for side, s := range spaces {
		worst = max(worst, s.RelativeError(grams[side]))
	}
	return worst
}

// Hessian is [problem.Descent.Hessian] for any problem with two sides.
func Hessian(p problem.Problem, dst, z, grams, scratch []dense.Matrix) {
	const left, right = problem.Left, problem.Right
	p.Map(scratch[left], left, z)
	p.Spaces()[left].Relative(scratch[left])
	p.Map(scratch[right], right, scratch)
	p.Spaces()[right].Jordan(dst[right], grams[right], z[right])
	linalg.AddScaled(dst[right], -1, scratch[right])
}
