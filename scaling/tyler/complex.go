package tyler

import (
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// ComplexResult is the outcome of [EstimateComplex]. Its fields are those of [Result].
type ComplexResult struct {
	scaling.Report
	// Shape is exactly Hermitian.
	Shape              dense.Complex
	Center             []complex128
	Distances, Weights []float64
	// Fault is set exactly when the status is NotScalable.
	Fault *scaling.Fault
}

// EstimateComplex is [Estimate] for complex samples. Row i of x is x_iᵀ, not conjugated, and
//
//	Σ = (n/k)·Σ_i (x_i − μ)(x_i − μ)ᴴ / d_i²,    d_i² = (x_i − μ)ᴴ·Σ⁻¹·(x_i − μ).
//
// Subspaces and ranks are complex.
func EstimateComplex(ctx context.Context, x dense.Complex, options Options) (ComplexResult, error) {
	return new(Workspace).EstimateComplex(ctx, x, options)
}

// EstimateComplex is the function [EstimateComplex] in this workspace.
func (w *Workspace) EstimateComplex(ctx context.Context, x dense.Complex, options Options) (ComplexResult, error) {
	started := time.Now()
	parts, err := vectors.Interleave(x, options.MaxDim)
	if err != nil {
		return ComplexResult{}, ending.Refused(err)
	}
	options.field = embed.Complex
	reals := options.Point
	if len(reals) == x.Cols {
		options.Point = make([]float64, parts.Cols)
		for j, v := range reals {
			options.Point[2*j] = v
		}
	}
	form, err := w.estimate(ctx, parts, options)
	if ending.IsInvalid(err) {
		return ComplexResult{}, err
	}
	result := ComplexResult{
		Report:    form.Report,
		Shape:     embed.Extract(form.Shape),
		Center:    vectors.Join(dense.FromSlice(1, len(form.Center), form.Center)).Data,
		Distances: form.Distances,
		Weights:   form.Weights,
		Fault:     form.Fault,
	}
	result.Elapsed = time.Since(started)
	return result, err
}
