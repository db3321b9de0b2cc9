package fuzz_test

import (
	"context"
	"errors"
	"math"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

var namedMethods = []scaling.Method{
	scaling.FPI, scaling.OSI,
	scaling.FPICholeskySOR, scaling.OSICholeskySOR,
	scaling.FPIGeodesicSOR, scaling.OSIGeodesicSOR,
}

var bothFactors = []scaling.Factor{scaling.Cholesky, scaling.Sqrt}

// iterates returns the states after 0, 1, ..., sweeps sweeps.
func iterates(t require.TestingT, matrices []dense.Matrix, options scaling.Options, sweeps int) []scaling.Iterate {
	it, err := scaling.NewIteration(matrices, options)
	require.NoError(t, err)
	states := []scaling.Iterate{it.Iterate()}
	for range sweeps {
		require.NoError(t, it.Step())
		states = append(states, it.Iterate())
	}
	return states
}

func drawSweeps(t *rapid.T) int { return rapid.IntRange(2, 8).Draw(t, "sweeps") }

// tolerances bounds, for each sweep of an OSI run, how far an equivalent method
// may have drifted from it. A sweep of an FPI form factors matrices as
// ill-conditioned as X and Y, so it adds an error of ε·(κ(L)·κ(R))². Any form factors
// the Gram sums, whose condition a step with ω < 1 does not show.
func tolerances(t *rapid.T, p problem, run []scaling.Iterate) []float64 {
	bounds, sum := make([]float64, len(run)), 0.0
	for i, state := range run {
		sum += math.Pow(max(condition(t, state.L, state.R), condition(t, state.StepL, state.StepR)), 2)
		bounds[i] = rounding(p.size(), sum)
		left := phi(t, state.Scaled, dense.Identity(p.n))
		right := phiAdjoint(t, state.Scaled, dense.Identity(p.m))
		sum += max(condition(t, left), condition(t, right))
	}
	if last := bounds[len(bounds)-1]; last > loosest {
		t.Skipf("the tolerance would be %.1g", last)
	}
	return bounds
}

// solve returns a solution as accurate as rounding allows.
func solve(t require.TestingT, matrices []dense.Matrix, options scaling.Options) scaling.Result {
	options.Tol = 1e-14
	result, err := scaling.Solve(context.Background(), matrices, options)
	if !errors.Is(err, scaling.ErrPrecisionLimit) {
		require.NoError(t, err)
	}
	return result
}

// solved replaces the input by its scaled form, whose solution is L = R = I.
func (p problem) solved(t *rapid.T) problem {
	for range 2 { // the second solve is well-conditioned, and removes the rounding of the first
		p.a = solve(t, p.a, scaling.Options{Method: scaling.OSI}).Scaled
	}
	return p
}

// plainRate returns β², the factor by which plain sweeps shrink the error near
// the solution of a solved problem. It is the second eigenvalue of mn·Φ*∘Φ on
// symmetric matrices; the first, 1, belongs to the free scalar.
func (p problem) plainRate(t *rapid.T) float64 {
	if p.n == 1 {
		return 0
	}
	operator := dense.New(p.n*p.n, p.n*p.n)
	for i := range operator.Rows {
		z := dense.New(p.n, p.n)
		z.Data[i] = 0.5
		image := phiAdjoint(t, p.a, phi(t, p.a, plus(z, 1, z.Transposed())))
		copy(operator.Row(i), scaled(float64(p.m*p.n), image).Data)
	}
	values := make([]float64, operator.Rows)
	require.NoError(t, linalg.NewWorkspace(1).Eigen(values, operator, operator))
	return max(0, values[len(values)-2])
}

func phi(t require.TestingT, matrices []dense.Matrix, y dense.Matrix) dense.Matrix {
	image, err := scaling.Phi(matrices, y)
	require.NoError(t, err)
	return image
}

func phiAdjoint(t require.TestingT, matrices []dense.Matrix, x dense.Matrix) dense.Matrix {
	image, err := scaling.PhiAdjoint(matrices, x)
	require.NoError(t, err)
	return image
}
