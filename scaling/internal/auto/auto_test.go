package auto_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

const dim, epsilon = 4, 0x1p-52

var limits = loop.Limits{Tol: 1e-11, MaxIterations: 40, MaxPasses: 1000}

// coupled returns k Gaussian matrices with a corner block multiplied by coupling.
// The weaker that is, the slower plain sweeps are.
func coupled(k int, coupling float64) []dense.Matrix {
	input := bench.Gaussian(bench.NewRand(1), k, dim, dim)
	for _, a := range input {
		linalg.Scale(a.View(dim/2, 0, dim/2, dim/2), coupling)
	}
	return input
}

func start(input []dense.Matrix) *auto.Solver {
	checked, _ := array.OfMatrices(input, 0, nil)
	plain := array.Options{Units: units.Uniform(dim, dim, 0)}
	return auto.New(array.New(context.Background(), checked, plain, linalg.NewWorkspace(1)), limits)
}

// potential returns Σ ‖L·A·Rᵀ‖² − (2/d)·log det LR for triangular factors, and a bound on its rounding error.
func potential(input []dense.Matrix, l, r dense.Matrix) (value, rounding float64) {
	for i := range dim {
		value -= 2 * math.Log(l.At(i, i)*r.At(i, i)) / dim
		for j := range dim {
			for _, a := range input {
				var entry, magnitude float64
				for at := range dim * dim {
					term := l.At(i, at/dim) * a.At(at/dim, at%dim) * r.At(j, at%dim)
					entry, magnitude = entry+term, magnitude+math.Abs(term)
				}
				value, rounding = value+entry*entry, rounding+magnitude*magnitude
			}
		}
	}
	return value, float64(len(input)*dim*dim) * epsilon * (rounding + math.Abs(value))
}

// descend steps to the tolerance, and requires that the potential never rises.
func descend(t *testing.T, input []dense.Matrix) (newtonSteps int, largestOmega float64) {
	solver, previous := start(input), math.Inf(1)
	for state := solver.State(); state.Running > limits.Tol; {
		value, rounding := potential(input, state.Factors[0].Matrix, state.Factors[1].Matrix)
		require.LessOrEqual(t, value-rounding, previous, "iteration %d", state.Iterations)
		require.Less(t, state.Iterations, limits.MaxIterations)
		if solver.IsNewtonDue() {
			newtonSteps++
			deviation := solver.Sides[0].Deviation(solver.Grams[0])
			require.InDelta(t, 0, deviation, rounding, "Newton needs the left condition")
		}
		require.Nil(t, solver.Step(t.Context()))
		previous, largestOmega = value+rounding, max(largestOmega, state.Omega)
	}
	return newtonSteps, largestOmega
}

func TestFastSweepsAreOverrelaxedAndNeedNoNewtonStep(t *testing.T) {
	newtonSteps, largestOmega := descend(t, coupled(12, 1))
	assert.Zero(t, newtonSteps)
	assert.Greater(t, largestOmega, 1.0)
}

func TestSlowSweepsGiveWayToNewton(t *testing.T) {
	newtonSteps, _ := descend(t, coupled(12, 1e-3))
	assert.Positive(t, newtonSteps)
}

// refuted is a problem that has a proof against a solution from the start.
type refuted struct{ problem.Problem }

func (refuted) Refute(context.Context, int, []*problem.Factor, []dense.Matrix) problem.Verdict {
	return problem.Verdict{Answer: problem.Impossible, Reason: "why"}
}

func TestAProofEndsTheRunBeforeTheFirstSweep(t *testing.T) {
	solver := auto.New(refuted{start(coupled(3, 1)).Problem}, limits)
	assert.Equal(t, &loop.Stop{Status: loop.NotScalable, Message: "no solution exists: why"}, solver.Step(t.Context()))
	assert.Zero(t, solver.State().Iterations)
}
