package kronecker

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/units"
)

// likelihood is scaling of the deviations, judged by the likelihood equations around the rounded mean.
type likelihood struct {
	problem.Problem
	array   *array.Problem // the same problem
	units   *units.Units
	linalg  *linalg.Workspace
	attempt array.Attempt
	field   embed.Field
	samples int
	// shift scales the one sample √k·δ, unless the mean is taken to be zero.
	shift *array.Product
	terms []dense.Matrix // its Gram sums

	// These are from the last Evaluate.
	factors   []*problem.Factor
	mass      float64 // Σ tr(U⁻¹·Z·V⁻¹·Zᵀ)/kmn, which is 1 at the maximum
	meanError float64 // at most what rounding the mean adds to the residual
}

func newLikelihood(ctx context.Context, c centered, samples int, options Options, w *linalg.Workspace) *likelihood {
	p := arena.Put(arena.Of(w), likelihood{linalg: w, field: c.deviations.Field, samples: samples})
	p.units = units.Choose(ctx, p.field, c.deviations.Peaks, w)
	posed := array.Options{Units: p.units, Exact: c.differences, MayApproximate: options.Method == scaling.Auto}
	p.array = array.New(ctx, c.deviations, posed, w)
	p.Problem = p.array
	if c.shift == nil {
		return p
	}
	shift := c.deviations
	shift.Samples = c.shift
	p.shift = array.NewProduct(ctx, shift, p.units, w)
	p.terms = arena.Slice[dense.Matrix](arena.Of(w), len(p.Spaces()))
	for side, s := range p.Spaces() {
		p.terms[side] = s.New()
	}
	return p
}

func (p *likelihood) Residual(grams []dense.Matrix) float64 {
	return space.RelativeError(p.Spaces(), grams)
}

func longestSide(factors []*problem.Factor) float64 {
	return float64(slices.MaxFunc(factors, func(f, g *problem.Factor) int { return f.Rows - g.Rows }).Rows)
}

func (p *likelihood) Noise(factors []*problem.Factor) float64 {
	return p.Problem.Noise(factors) * math.Sqrt(longestSide(factors))
}

// Evaluate uses Σ (Z + δ)(Z + δ)ᵀ = Σ Z·Zᵀ + k·δ·δᵀ.
func (p *likelihood) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	p.Problem.Evaluate(grams, factors, isPrecise)
	if p.shift != nil {
		p.shift.Evaluate(p.terms, factors, isPrecise)
		for side, term := range p.terms {
			linalg.AddScaled(grams[side], 1, term)
		}
		p.meanError = longestSide(factors) * space.Trace(p.terms[problem.Left])
	}
	p.factors = factors
	p.mass = space.Trace(grams[problem.Left])
}

func (p *likelihood) maximise(ctx context.Context, options Options) (scaling.Report, error) {
	task := loop.Task{Problem: p, Start: p.attempt.Start, Trial: &p.attempt.Trial}
	report, _, err := scaling.Drive(ctx, task, options.Options)
	if report.Status == scaling.PrecisionLimit && p.meanError > report.Residual/2 {
		err = ending.Stop(&report, scaling.PrecisionLimit, fmt.Sprintf("rounding stops the residual at %.2g: "+
			"float64 cannot hold the mean finely enough for the samples' least variances; "+
			"subtract any large offset first", report.Residual))
	}
	return report, err
}

// takeCovariances turns the factors into the estimate, and checks that as it is stored. It uses
// Σ Z·Y·Zᵀ = X⁻¹/m: with V = Y⁻¹/c², that makes U = c²·X⁻¹/kmn, and so on for more axes.
func (f *fit) takeCovariances(p *likelihood, err error, options Options) error {
	parts := float64(p.field.Parts())
	entries := float64(p.samples)
	for _, factor := range p.factors {
		entries *= float64(factor.Rows) / parts
	}
	var loss float64
	otherUnits := 1.0
	meanLogDets := -math.Log(entries)
	f.covariances = arena.Slice[dense.Matrix](p.Memory(), len(p.factors))
	for side, factor := range slices.Backward(p.factors) {
		units.ShiftColumns(factor.Matrix, p.units.Exponents[side], 1)
		scatter := space.NewScatter(space.TriangleWith(factor.Matrix, p.linalg), p.linalg)
		unit := scatter.TraceUnit()
		if side == 0 {
			unit = math.Sqrt(entries) / otherUnits
		}
		covariance, lost := scatter.Over(unit)
		if p.field == embed.Complex {
			embed.Project(covariance)
		}
		f.covariances[side] = covariance
		loss = max(loss, lost)
		otherUnits *= unit
		meanLogDets += 2 * scatter.LogDetUnit()
		err = ending.InRange(&f.Report, err, covariance.Data)
	}
	f.logLikelihood = -entries * parts / 2 * (math.Log(2*math.Pi/parts) + meanLogDets + p.mass/parts)
	return ending.AsStored(&f.Report, err, loss, options.Options)
}
