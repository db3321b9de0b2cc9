package kronecker

import (
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
)

// ComplexResult is a [Result] for complex samples, with U = Σ Z·V⁻¹·Zᴴ/kn and V = Σ Zᴴ·U⁻¹·Z/km.
// The covariance E[Z_ab·conj(Z_cd)] of two entries is U[a,c]·V[d,b].
type ComplexResult struct {
	scaling.Report
	Mean, RowCov, ColCov dense.Complex
	// LogLikelihood is that of the circular complex normal distribution, with the constant −kmn·log π.
	LogLikelihood float64
	Witness       *scaling.ComplexWitness
}

// EstimateComplex is [Estimate] for complex samples.
func EstimateComplex(ctx context.Context, samples []dense.Complex, options Options) (ComplexResult, error) {
	return once().EstimateComplex(ctx, samples, options)
}

// EstimateComplex is [EstimateComplex] in the memory of w.
func (w *Workspace) EstimateComplex(
	ctx context.Context, samples []dense.Complex, options Options,
) (ComplexResult, error) {
	started := time.Now()
	input, err := array.OfComplex(samples, options.MaxDim)
	err = options.refusal(err)
	if err != nil {
		return ComplexResult{}, err
	}
	f, err := w.estimate(ctx, input, options, w.home.Begin(options.Threads), started)
	if ending.IsInvalid(err) {
		return ComplexResult{}, err
	}
	result := ComplexResult{Report: f.Report, LogLikelihood: f.logLikelihood}
	result.Mean = f.mean.Complex(samples[0].Cols)[0]
	if f.covariances != nil {
		result.RowCov = embed.Extract(f.covariances[0])
		result.ColCov = embed.Extract(f.covariances[1])
	}
	if w := f.witness; w != nil {
		result.Witness = &scaling.ComplexWitness{U: embed.Extract(w.U), V: embed.Extract(w.V)}
	}
	return result, err
}
