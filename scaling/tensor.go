package scaling

import (
	"cmp"
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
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
	return once().SolveTensor(ctx, t, options)
}

// SolveTensor is [SolveTensor] in the memory of w.
func (w *Workspace) SolveTensor(ctx context.Context, t dense.Tensor, options Options) (TensorResult, error) {
	started := time.Now()
	w.home.Spare(t.Data)
	products := w.begin(&options)
	memory := arena.Of(products)
	input, err := array.OfTensor(t, options.MaxDim, memory)
	if err != nil {
		return TensorResult{}, cmp.Or(options.Validate(), refused(err))
	}
	s, err := w.solveArray(ctx, &posing{input: input, options: options, isTensor: true, linalg: products}, started)
	if s.Status == Invalid {
		return TensorResult{}, err
	}
	result := TensorResult{Report: s.Report, Witness: s.witness, Axes: s.axes}
	w.shape = append(w.shape[:0], t.Shape...)
	result.Scaled = dense.Tensor{Shape: w.shape, Data: s.scaled.Data}
	result.Factors = arena.Slice[dense.Matrix](memory, len(s.factors))
	for side, f := range s.factors {
		result.Factors[side] = f.High
	}
	return result, err
}
