package scaling

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/array"
)

// TensorResult is the outcome of [SolveTensor]. Unless the status is Invalid, it holds the best iterate.
type TensorResult struct {
	Report
	// Factors has a matrix for each axis but the first.
	Factors []dense.Matrix
	// Scaled is the input with each factor applied to its axis.
	Scaled dense.Tensor
	// Witness is set exactly when the status is NotScalable. It is one for the matrices whose rows run
	// along Axes[0] and whose columns run along Axes[1], counted as Factors are. There is
	// one such matrix for each value of the other indices.
	Witness *Witness
	Axes    [2]int
}

// SolveTensor scales k tensors of shape n₁ x … x n_d, given as one of shape k x n₁ x … x n_d with d ≥ 2. It
// finds a factor for each axis, so that the unfolding along axis j has the Gram sum I/n_j. The
// residual is the norm of all the deviations together. With d > 2, the FPI methods are refused.
//
// A tensor may have no solution although no two of its axes have a witness. The status is then PrecisionLimit.
func SolveTensor(ctx context.Context, t dense.Tensor, options Options) (TensorResult, error) {
	started := time.Now()
	input, err := array.OfTensor(t, options.MaxDim)
	if err != nil {
		return TensorResult{}, cmp.Or(options.Validate(), refused(err))
	}
	s, err := solveArray(ctx, posing{input: input, options: options, isTensor: true}, started)
	if s.Status == Invalid {
		return TensorResult{}, err
	}
	result := TensorResult{Report: s.Report, Witness: s.witness, Axes: s.axes}
	result.Scaled = dense.Tensor{Shape: slices.Clone(t.Shape), Data: s.scaled.Data}
	for _, f := range s.factors {
		result.Factors = append(result.Factors, f.High)
	}
	return result, err
}
