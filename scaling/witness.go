package scaling

import (
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Witness proves that no scaling exists: Vᵀ·A_i·U = 0 for every i, while
// u/n + v/m > 1. Such a block survives every change of basis, and leaves the
// m − v other rows too little of the left sum to supply the u columns.
// In floating point the block is zero to within rounding; see [Witness.Check].
type Witness struct {
	// U is n x u and V is m x v, both with orthonormal columns.
	U, V dense.Matrix
}

// Check returns nil if w is a witness for the matrices, and otherwise an error
// that says why not. Each matrix must have, in the Frobenius norm,
//
//	‖Vᵀ·A_i·U‖ ≤ 16·ε·√(m + n)·‖A_i‖,
//
// both as given and after its rows and columns are balanced. And each entry of the
// block must be a sum whose terms cancel, so that one that is merely small does not pass.
func (w Witness) Check(matrices []dense.Matrix) error { return w.check(matrices, embed.Real) }

func (w Witness) check(matrices []dense.Matrix, field embed.Field) error {
	peaks, err := peaksOf(matrices, inspect.LargestDim)
	if err != nil {
		return err
	}
	err = checkBasis("V", w.V, peaks.Rows)
	if err != nil {
		return err
	}
	err = checkBasis("U", w.U, peaks.Cols)
	if err != nil {
		return err
	}
	block := witness.Block{w.V.Transposed(), w.U.Transposed()}
	if !block.IsLarge() {
		return invalid(fmt.Sprintf("the block is too small to be a witness: %d/%d + %d/%d is not above 1",
			w.U.Cols, w.U.Rows, w.V.Cols, w.V.Rows))
	}
	search := witness.NewSearch(field, matrices, linalg.NewWorkspace(0))
	err = search.Confirm(context.Background(), block)
	if err != nil {
		return invalid(err.Error())
	}
	return nil
}

func checkBasis(name string, basis dense.Matrix, d int) error {
	err := checkShape(name, basis.Validate(), basis.Rows, basis.Cols, d)
	if err != nil {
		return err
	}
	gram := dense.Identity(basis.Cols)
	linalg.NewWorkspace(0).MulAdd(gram, 1, linalg.General(basis).T(), linalg.General(basis), -1)
	if linalg.Norm(gram) <= math.Sqrt(precise.Epsilon) {
		return nil
	}
	return invalid(fmt.Sprintf("the columns of %s are not orthonormal", name))
}

func checkShape(name string, malformed error, rows, cols, d int) error {
	if malformed != nil {
		return invalid(fmt.Sprintf("%s: %v", name, malformed))
	}
	if rows != d || cols < 1 || cols > d {
		return invalid(fmt.Sprintf("%s is %dx%d; it needs %d rows, and from 1 to %[4]d columns", name, rows, cols, d))
	}
	return nil
}
