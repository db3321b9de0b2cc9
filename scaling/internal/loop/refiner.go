package loop

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Refiner holds an answer to a problem in twice the working precision.
// It starts with none, which stands for the identity.
type Refiner interface {
	// Try applies these factors after the answer's, and returns the residual of the result,
	// recomputed from the input, and an [Allowance] for its error.
	Try(steps []*problem.Factor) (residual, allowance float64)
	// Keep makes the last result the answer.
	Keep()
	// Pose returns the answer's rounded L·A·Rᵀ as a new problem.
	Pose() problem.Problem
}

// Allowance bounds what twice the working precision may hide of a residual, given Problem.Noise and the factors.
func Allowance(noise float64, factors []*problem.Factor) float64 {
	return precise.Epsilon*NoiseMargin*noise + underflow(factors)
}

// underflow bounds the effect of entries that a change of units lost.
// Only factors near the end of the range can show them.
func underflow(factors []*problem.Factor) float64 {
	bound := 0x1p-1020
	for _, f := range factors {
		bound *= linalg.Norm(f.Matrix)
	}
	return bound
}

// Measure returns the residual of the Gram sums that evaluate sets.
func Measure(p problem.Problem, evaluate func(grams []dense.Matrix)) float64 {
	var grams []dense.Matrix
	for _, side := range p.Spaces() {
		grams = append(grams, side.New())
	}
	evaluate(grams)
	return p.Residual(grams)
}
