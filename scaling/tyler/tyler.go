// Package tyler computes Tyler's M-estimator of shape: for samples x_1..x_k in n
// dimensions and a centre μ, the matrix Σ, unique up to a scalar, with
//
//	Σ = (n/k)·Σ_i (x_i − μ)(x_i − μ)ᵀ / d_i²,    d_i² = (x_i − μ)ᵀ·Σ⁻¹·(x_i − μ).
//
// Only the direction of each sample from the centre counts, so heavy tails and
// distant outliers do not sway it. It is frame scaling with Σ⁻¹ = PᵀP.
package tyler

import (
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// Centering selects μ.
type Centering int

const (
	// Mean is the mean of the samples. An outlier moves it, and so the shape; a
	// warning says when it has moved far.
	Mean Centering = iota
	// None is the origin.
	None
	// Joint estimates μ together with the shape, so that the whitened directions
	// from it sum to zero (Hettmansperger and Randles).
	Joint
	// Given is Options.Point.
	Given
)

// Normalization fixes the scalar that the equation leaves free.
type Normalization int

// Trace makes the trace n, and Determinant makes the determinant 1.
const (
	Trace Normalization = iota
	Determinant
)

// Options control an estimate. The zero value centres by the mean and normalises the trace.
type Options struct {
	// Options control the solver. Joint and Shrink need the method Auto.
	scaling.Options
	Center Centering
	// Point is the centre under Given. For [EstimateComplex] it is n real
	// numbers, or 2n numbers with each real part before its imaginary part.
	Point     []float64
	Normalize Normalization
	// Shrink is ρ, from 0 to 1, in Chen, Wiesel and Hero's estimator: with trace n,
	// Σ is a multiple of (1 − ρ)·(the sum above) + ρ·I. For any ρ > 0 it exists if
	// any row differs from the centre, even with fewer rows than columns. It depends on the columns' units.
	Shrink float64

	field  embed.Field // what the table stands for
	linalg *linalg.Workspace
	start  *answer // nil for a cold estimate
}

func (o *Options) memory() *arena.Arena { return arena.Of(o.linalg) }

// Result is an estimate, or the best one found. Its residual is the relative
// error of the defining equations, in the coordinates in which Σ is the identity.
// It is measured on a triangular factor of Σ. If rounding the entries of Shape
// adds more than the tolerance, a warning says how much.
type Result struct {
	scaling.Report
	Shape  dense.Matrix
	Center []float64
	// Distances holds each row's d_i.
	Distances []float64
	// Weights holds each row's weight in the sum, a multiple of 1/d_i² with mean 1.
	// A row at the centre is left out, with a warning, and has weight 0.
	Weights []float64
	// Fault is set exactly when the status is NotScalable.
	Fault *scaling.Fault
}

// Estimate computes the shape of the rows of x. Errors are those of [scaling.Solve].
// If ctx has already ended, the shape is the identity, and the distances and weights are zeros.
func Estimate(ctx context.Context, x dense.Matrix, options Options) (Result, error) {
	return new(Workspace).Estimate(ctx, x, options)
}

// attempt is one estimate, from the options' start. It also returns the solved problem, if there was one.
func attempt(ctx context.Context, x dense.Matrix, options Options) (Result, fit, error) {
	center := firstCenter(x, options)
	if !differencesFit(x, center.Point) {
		return Result{}, nil, ending.Invalid("the differences from the centre are outside the range of float64")
	}
	switch options.Center {
	case Joint:
		return estimateJointly(ctx, x, center.Point, options)
	case Mean:
		return estimateAtMean(ctx, x, center, options)
	}
	return estimateAround(ctx, x, center, options)
}

// firstCenter returns the fixed centre, or the point from which a joint one starts.
func firstCenter(x dense.Matrix, options Options) vectors.Center {
	switch {
	case options.Center == Joint && options.start.hasCenterAmong(x, options):
		return vectors.Center{Point: options.memory().Clone(options.start.center)}
	case options.Center == Joint || options.Center == Mean:
		return meanOf(x, options.linalg)
	}
	center := vectors.Center{Point: options.memory().Floats(x.Cols)}
	copy(center.Point, options.Point)
	return center
}

// differencesFit reports that no entry of x less the point's can overflow.
func differencesFit(x dense.Matrix, point []float64) bool {
	const harmless = 0x1p970 // anything less, added to the largest float64, rounds back to it
	offset := linalg.MaxAbs(dense.FromSlice(1, x.Cols, point))
	return offset < harmless || linalg.MaxAbs(x)+offset <= math.MaxFloat64
}

func (o Options) check(n int) error {
	isFraction := o.Shrink >= 0 && o.Shrink <= 1
	isPoint := len(o.Point) == n && linalg.IsFinite(dense.FromSlice(1, n, o.Point))
	switch {
	case o.Center < Mean || o.Center > Given:
		return ending.Invalid(fmt.Sprintf("unknown centering %d", o.Center))
	case o.Normalize != Trace && o.Normalize != Determinant:
		return ending.Invalid(fmt.Sprintf("unknown normalization %d", o.Normalize))
	case !isFraction:
		return ending.Invalid(fmt.Sprintf("the shrinkage is %g, outside the interval [0, 1]", o.Shrink))
	case o.Center != Given && o.Point != nil:
		return ending.Invalid("a centre point needs the centering Given")
	case o.Center == Given && !isPoint && o.field == embed.Complex:
		return ending.Invalid(fmt.Sprintf(
			"the centre must be %d finite real numbers, one for each column, or %d real and imaginary parts", n/2, n))
	case o.Center == Given && !isPoint:
		return ending.Invalid(fmt.Sprintf("the centre must be %d finite numbers, one for each column", n))
	case o.Method != scaling.Auto && (o.Center == Joint || o.Shrink > 0):
		return ending.Invalid(fmt.Sprintf("a joint centre and shrinkage need the method auto, not %v", o.Method))
	}
	return o.Validate()
}

// A fit is a problem that has been solved.
type fit interface {
	// turnByRounding bounds the mean angle by which rounding the centre turns the whitened rows.
	turnByRounding() float64
	// keep puts the solution in an empty answer.
	keep(a *answer, isCold bool)
	// isVouchedFor reports that a solution reached from start can stand for a cold one.
	isVouchedFor(start *answer, tol float64) bool
}

// estimateAround keeps the centre fixed. It also returns the solved problem, if there was one.
func estimateAround(ctx context.Context, x dense.Matrix, center vectors.Center, options Options) (Result, fit, error) {
	rows, atCenter := vectors.SplitRows(x, center, options.memory())
	if len(rows) == 0 {
		result := Result{Center: center.Point, Fault: &scaling.Fault{Rows: atCenter}}
		err := ending.Impossible(&result.Report, options.Method, "every row equals the centre, so the table has rank 0")
		return result, nil, err
	}
	table := vectors.NewTable(options.field, x, rows, center, options.memory())
	result, p, err := estimateTable(ctx, table, options)
	if atCenter != nil {
		names := indices.Labels(options.Labels).Rows(atCenter...)
		result.Warnings = append(result.Warnings, "left out "+names+": a row at the centre has no direction")
	}
	return result, p, err
}

// estimateTable solves a wide table for its weights. That works on Σ itself, so where rounding
// stops it, the sweeps take over: they work on a factor of Σ, and lose half as many digits.
func estimateTable(ctx context.Context, table *vectors.Table, options Options) (Result, fit, error) {
	var spent scaling.Report
	if isWide(table, options) {
		p := newWide(table, options)
		result, err := p.solve(ctx, options)
		if result.Status != scaling.PrecisionLimit {
			return result, p, err
		}
		if ctx.Err() != nil {
			err = ending.Interrupt(ctx, &result.Report)
			return result, p, err
		}
		spent = result.Report
	}
	p := newEquation(ctx, table, options)
	result, err := p.solve(ctx, options)
	result.addWork(spent)
	return result, p, err
}
