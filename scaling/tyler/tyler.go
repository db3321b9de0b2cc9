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
	"slices"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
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

	field embed.Field // what the table stands for
}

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
	if err := inspect.Table(x, options.MaxDim); err != nil {
		return Result{}, ending.Refused(err)
	}
	return estimate(ctx, x, options)
}

// estimate takes a table that has been checked. Over the complex numbers, its
// rows and the centre hold interleaved parts, and Shape is a real form.
func estimate(ctx context.Context, x dense.Matrix, options Options) (Result, error) {
	started := time.Now()
	if err := options.check(x.Cols); err != nil {
		return Result{}, err
	}
	if ctx.Err() != nil {
		result := unstarted(x, options)
		err := interrupt(ctx, &result.Report)
		return result, err
	}
	var result Result
	var err error
	center := vectors.Center{Point: make([]float64, x.Cols)}
	copy(center.Point, options.Point)
	if options.Center == Mean || options.Center == Joint {
		center = meanOf(x, linalg.NewWorkspace(options.Threads))
	}
	const harmless = 0x1p970 // anything less, added to the largest float64, rounds back to it
	offset := linalg.MaxAbs(dense.FromSlice(1, x.Cols, center.Point))
	if fits := offset < harmless || linalg.MaxAbs(x)+offset <= math.MaxFloat64; !fits {
		return result, ending.Invalid("the differences from the centre are outside the range of float64")
	}
	switch options.Center {
	case Joint:
		result, err = estimateJointly(ctx, x, center.Point, options)
	case Mean:
		result, err = estimateAtMean(ctx, x, center, options)
		result.Warnings = append(result.Warnings, dragWarnings(ctx, x, center.Point, options)...)
	default:
		result, _, err = estimateAround(ctx, x, center, options)
	}
	result.Elapsed = time.Since(started)
	return result, err
}

func (o Options) check(n int) error {
	switch isFraction := o.Shrink >= 0 && o.Shrink <= 1; {
	case o.Center < Mean || o.Center > Given:
		return ending.Invalid(fmt.Sprintf("unknown centering %d", o.Center))
	case o.Normalize != Trace && o.Normalize != Determinant:
		return ending.Invalid(fmt.Sprintf("unknown normalization %d", o.Normalize))
	case !isFraction:
		return ending.Invalid(fmt.Sprintf("the shrinkage is %g, outside the interval [0, 1]", o.Shrink))
	case o.Center != Given && o.Point != nil:
		return ending.Invalid("a centre point needs the centering Given")
	case o.Center == Given && (len(o.Point) != n || !linalg.IsFinite(dense.FromSlice(1, n, o.Point))):
		if o.field == embed.Complex {
			return ending.Invalid(fmt.Sprintf("the centre must be %d finite real numbers, one for each column, or %d real and imaginary parts", n/2, n))
		}
		return ending.Invalid(fmt.Sprintf("the centre must be %d finite numbers, one for each column", n))
	case o.Method != scaling.Auto && (o.Center == Joint || o.Shrink > 0):
		return ending.Invalid(fmt.Sprintf("a joint centre and shrinkage need the method auto, not %v", o.Method))
	}
	return o.Validate()
}

// A fit is a problem that has been solved.
type fit interface {
	// turnByRounding returns the mean angle by which rounding the centre turns the whitened rows.
	turnByRounding() float64
}

// estimateAround keeps the centre fixed. It also returns the solved problem, if there was one.
func estimateAround(ctx context.Context, x dense.Matrix, center vectors.Center, options Options) (Result, fit, error) {
	rows, atCenter := vectors.SplitRows(x, center)
	if len(rows) == 0 {
		result := Result{Center: center.Point, Fault: &scaling.Fault{Rows: atCenter}}
		err := ending.Impossible(&result.Report, options.Method, "every row equals the centre, so the table has rank 0")
		return result, nil, err
	}
	result, p, err := estimateTable(ctx, vectors.NewTable(options.field, x, rows, center), options)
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
			err = interrupt(ctx, &result.Report)
			return result, p, err
		}
		spent = result.Report
	}
	p := newEquation(ctx, table, options)
	result, err := p.solve(ctx, options)
	result.addWork(spent)
	return result, p, err
}

// addWork counts an earlier solve in the result.
func (r *Result) addWork(earlier scaling.Report) {
	r.Iterations += earlier.Iterations
	r.Passes += earlier.Passes
}

// unstarted is the result of a solve that did nothing.
func unstarted(x dense.Matrix, options Options) Result {
	result := Result{
		Report:    scaling.Report{Method: options.Method, Residual: 1, Omega: 1},
		Shape:     dense.Identity(x.Cols),
		Center:    make([]float64, x.Cols),
		Distances: make([]float64, x.Rows),
		Weights:   make([]float64, x.Rows),
	}
	copy(result.Center, options.Point)
	return result
}

// interrupt gives a report the status Canceled, and returns the error that goes with it.
func interrupt(ctx context.Context, report *scaling.Report) error {
	report.Status = scaling.Canceled
	message := fmt.Sprintf("interrupted after %d iterations, at a residual of %.2g", report.Iterations, report.Residual)
	return &scaling.Error{Status: scaling.Canceled, Message: message, Cause: ctx.Err()}
}

func (p *equation) solve(ctx context.Context, options Options) (Result, error) {
	task := loop.Task{Problem: p}
	if p.IsCenterFree || p.shrink > 0 {
		task.Default = p.newMoving
	}
	report, factors, err := scaling.Drive(ctx, task, options.Options)
	if ending.IsInvalid(err) {
		return Result{}, err
	}
	result := Result{Report: report, Center: slices.Clone(p.Point), Fault: p.Fault}
	scatter := space.NewScatter(p.Restore(factors[problem.Left].Matrix), p.Linalg)
	unit := scatter.TraceUnit()
	if options.Normalize == Determinant {
		unit = math.Exp(scatter.LogDetUnit())
	}
	var loss float64
	result.Shape, loss = scatter.Over(unit)
	p.Project(result.Shape)
	result.Distances, result.Weights = distancesAndWeights(p.Table, p.lengths, unit)
	err = ending.InRange(&result.Report, err, result.Shape.Data, result.Distances, result.Weights)
	err = ending.AsStored(&result.Report, err, loss, options.Options)
	return result, err
}

// distancesAndWeights takes the rows' whitened lengths in the table's units, under a shape that is then divided by unit².
func distancesAndWeights(table *vectors.Table, lengths []float64, unit float64) (distances, weights []float64) {
	distances = make([]float64, table.X.Rows)
	weights = make([]float64, table.X.Rows)
	fraction, exponent := math.Frexp(unit)
	nearest := math.Inf(1)
	for i, row := range table.Rows {
		distances[row] = vectors.Ldexp(fraction*lengths[i], exponent-table.RowExponents[i])
		nearest = min(nearest, distances[row])
	}
	var sum float64
	for _, row := range table.Rows {
		ratio := nearest / distances[row]
		weights[row] = ratio * ratio
		sum += weights[row]
	}
	linalg.Scale(dense.FromSlice(1, len(weights), weights), float64(len(table.Rows))/sum)
	return distances, weights
}
