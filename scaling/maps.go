package scaling

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Phi returns Φ(Y) = Σ A_i·Y·A_iᵀ, the completely positive map of the matrices.
func Phi(matrices []dense.Matrix, y dense.Matrix) (dense.Matrix, error) {
	return sumCongruences(matrices, "Y", y, linalg.General, problem.Left)
}

// PhiAdjoint returns Φ*(X) = Σ A_iᵀ·X·A_i.
func PhiAdjoint(matrices []dense.Matrix, x dense.Matrix) (dense.Matrix, error) {
	transposed := func(a dense.Matrix) linalg.Operand { return linalg.General(a).T() }
	return sumCongruences(matrices, "X", x, transposed, problem.Right)
}

// sumCongruences follows the definition term by term, since z need not be symmetric.
func sumCongruences(
	matrices []dense.Matrix, name string, z dense.Matrix, view func(dense.Matrix) linalg.Operand, side problem.Side,
) (dense.Matrix, error) {
	peaks, err := peaksOf(matrices, inspect.LargestDim)
	if err != nil {
		return dense.Matrix{}, err
	}
	dims := [2]int{peaks.Rows, peaks.Cols}
	out, in := dims[side], dims[side.Other()]
	err = checkSquare(name, z, in)
	if err != nil {
		return dense.Matrix{}, err
	}
	w := linalg.NewWorkspace(0)
	half := dense.New(out, in)
	sum := dense.New(out, out)
	for _, a := range matrices {
		w.Mul(half, view(a), linalg.General(z))
		w.MulAdd(sum, 1, linalg.General(half), view(a).T(), 1)
	}
	if !linalg.IsFinite(sum) {
		return dense.Matrix{}, invalid("the sum is outside the range of float64")
	}
	return sum, nil
}

// GradNorm returns the paper's measure of how far the matrices are from being scaled,
//
//	√(‖Σ A_i A_iᵀ − I/m‖² + ‖Σ A_iᵀ A_i − I/n‖²),
//
// in the Frobenius norm.
func GradNorm(matrices []dense.Matrix) (float64, error) {
	input, err := array.OfMatrices(matrices, inspect.LargestDim, nil)
	if err != nil {
		return 0, refused(err)
	}
	norm := array.GradNorm(input, nil, linalg.NewWorkspace(0))
	if norm <= math.MaxFloat64 {
		return norm, nil
	}
	return 0, invalid("the grad norm is outside the range of float64")
}
