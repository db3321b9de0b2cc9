package kronecker

import (
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/ending"
)

// TensorResult is a fit of the tensor normal distribution, or the best one found. Its residual is as in [Result].
type TensorResult struct {
	scaling.Report
	// Mean has the shape of one sample.
	Mean dense.Tensor
	// Covariances has a matrix for each axis of a sample. Only their Kronecker product is
	// determined, so all but the first have the trace n_j.
	Covariances []dense.Matrix
	// LogLikelihood is that of all the samples. It is +Inf when the status is NotScalable.
	LogLikelihood float64
	// Witness and Axes are as in [scaling.TensorResult], for the samples less the first one, or under
	// ZeroMean for the samples. Witness may be nil if there are simply too few samples.
	Witness *scaling.Witness
	Axes    [2]int
}

// EstimateTensor fits k samples of shape n₁ x … x n_d, given as one tensor of shape
// k x n₁ x … x n_d with d ≥ 2. Errors are those of [scaling.SolveTensor].
func EstimateTensor(ctx context.Context, samples dense.Tensor, options Options) (TensorResult, error) {
	return once().EstimateTensor(ctx, samples, options)
}

// EstimateTensor is [EstimateTensor] in the memory of w.
func (w *Workspace) EstimateTensor(ctx context.Context, samples dense.Tensor, options Options) (TensorResult, error) {
	started := time.Now()
	w.home.Spare(samples.Data)
	products := w.home.Begin(options.Threads)
	memory := arena.Of(products)
	input, err := array.OfTensor(samples, options.MaxDim, memory)
	err = options.refusal(err)
	if err != nil {
		return TensorResult{}, err
	}
	f, err := w.estimate(ctx, input, options, products, started)
	if ending.IsInvalid(err) {
		return TensorResult{}, err
	}
	return TensorResult{
		Report:        f.Report,
		Mean:          dense.Tensor{Shape: input.Shape(), Data: f.mean.Data},
		Covariances:   f.covariances,
		LogLikelihood: f.logLikelihood,
		Witness:       f.witness,
		Axes:          f.axes,
	}, err
}
