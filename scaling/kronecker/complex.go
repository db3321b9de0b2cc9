package kronecker

import (
	"context"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/inspect"
)

// ComplexResult is a [Result] for complex samples, with U = Σ Z·V⁻¹·Zᴴ/kn and V = Σ Zᴴ·U⁻¹·Z/km.
type ComplexResult struct {
	scaling.Report
	Mean, RowCov, ColCov dense.Complex
	// LogLikelihood is that of the circular complex normal distribution, with the constant −kmn·log π.
	LogLikelihood float64
	Witness       *scaling.ComplexWitness
}

// EstimateComplex is [Estimate] for complex samples.
func EstimateComplex(ctx context.Context, samples []dense.Complex, options Options) (ComplexResult, error) {
	if err := inspect.ComplexStack(samples, options.MaxDim); err != nil {
		return ComplexResult{}, ending.Refused(err)
	}
	options.MaxDim = inspect.LargestDim
	form, err := estimate(ctx, embed.Complex, embed.Stack(samples), options)
	result := ComplexResult{
		Report: form.Report, LogLikelihood: form.LogLikelihood,
		Mean: embed.Extract(form.Mean), RowCov: embed.Extract(form.RowCov), ColCov: embed.Extract(form.ColCov),
	}
	if w := form.Witness; w != nil {
		result.Witness = &scaling.ComplexWitness{U: embed.Extract(w.U), V: embed.Extract(w.V)}
	}
	return result, err
}
