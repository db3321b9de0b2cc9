package kronecker

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/tensor"
	"github.com/opscale/opscale/scaling/internal/units"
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
	// ZeroMean for the samples. Witness is nil if there is just one sample, and that is spent on the mean.
	Witness *scaling.Witness
	Axes    [2]int
}

// EstimateTensor fits k samples of shape n₁ x … x n_d, given as one tensor of shape
// k x n₁ x … x n_d with d ≥ 2. Errors are those of [scaling.SolveTensor].
func EstimateTensor(ctx context.Context, samples dense.Tensor, options Options) (result TensorResult, err error) {
	started := time.Now()
	if err := cmp.Or(options.Validate(), inspect.Tensor(samples, options.MaxDim)); err != nil {
		return result, ending.Refused(err)
	}
	k, shape, size := samples.Shape[0], samples.Shape[1:], len(samples.Data)/samples.Shape[0]
	// stacked takes rows that lie one after another in memory.
	stacked := func(rows ...dense.Matrix) dense.Tensor {
		return dense.Tensor{Shape: append([]int{len(rows)}, shape...), Data: rows[0].Data[:len(rows)*size]}
	}
	c := centered{mean: dense.New(1, size)}
	for i := range k {
		c.deviations = append(c.deviations, dense.FromSlice(1, size, samples.Data[i*size:][:size]))
	}
	if !options.ZeroMean {
		c = center(c.deviations)
	}
	result.Mean, result.LogLikelihood = dense.Tensor{Shape: slices.Clone(shape), Data: c.mean.Data}, math.Inf(1)
	if len(c.deviations) == 0 {
		err = ending.Impossible(&result.Report, options.Method, "too few samples: the only one is spent on the mean")
		return result, err
	}
	deviations, w := stacked(c.deviations...), linalg.NewWorkspace(options.Threads)
	if inspect.Tensor(deviations, inspect.LargestDim) != nil {
		return TensorResult{}, errDifferences()
	}
	solved := tensor.New(deviations, units.OfTensor(ctx, deviations), nil, w)
	p := &likelihood{Problem: solved}
	if c.differences != nil {
		solved.Exact, p.shift = stacked(c.differences...), tensor.New(stacked(c.shift), solved.Units, nil, w)
	}
	if result.Report, err = p.maximise(ctx, options); ending.IsInvalid(err) {
		return TensorResult{}, err
	}
	var factors []dense.Matrix
	for side := range shape {
		factors = append(factors, solved.Restore(side))
	}
	result.Covariances, result.LogLikelihood, err = p.covariances(&result.Report, err, embed.Real, factors, k, options)
	if result.Status == scaling.NotScalable {
		result.Witness = (*scaling.Witness)(solved.Witness.Bases())
		result.Axes, result.LogLikelihood = solved.Axes, math.Inf(1)
	}
	result.Elapsed = time.Since(started)
	return result, err
}
