package frame

import (
	"cmp"
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// ComplexResult is the outcome of [SolveComplex]. Its fields are those of [Result].
type ComplexResult struct {
	scaling.Report
	P, PLow dense.Complex
	Alpha   []float64
	// Vectors holds the y_iᵀ, a vector a row.
	Vectors dense.Complex
	// Fault is set exactly when the status is NotScalable.
	Fault *scaling.Fault
}

// SolveComplex is [Solve] for complex vectors. Row i of x is x_iᵀ, not conjugated, and the vectors
// y_i = α_i·P·x_i get Σ y_i·y_iᴴ = I and ‖y_i‖² = n/k. Subspaces and ranks are complex.
func SolveComplex(ctx context.Context, x dense.Complex, options scaling.Options) (ComplexResult, error) {
	return new(Workspace).SolveComplex(ctx, x, options)
}

// SolveComplex is the function [SolveComplex] in this workspace.
func (w *Workspace) SolveComplex(ctx context.Context, x dense.Complex, options scaling.Options) (ComplexResult, error) {
	started := time.Now()
	parts, err := vectors.Interleave(x, options.MaxDim)
	err = cmp.Or(options.Validate(), err)
	if err != nil {
		return ComplexResult{}, ending.Refused(err)
	}
	form, err := w.solve(ctx, embed.Complex, parts, options)
	if ending.IsInvalid(err) {
		return ComplexResult{}, err
	}
	result := ComplexResult{
		Report:  form.Report,
		P:       embed.Extract(form.P),
		Alpha:   form.Alpha,
		Vectors: vectors.Join(form.Vectors),
		Fault:   form.Fault,
	}
	if options.Precise {
		result.PLow = embed.Extract(form.PLow)
	}
	result.Elapsed = time.Since(started)
	return result, err
}
