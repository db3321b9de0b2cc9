// Package balance scales a nonnegative matrix A to given row and column sums: it
// finds x and y such that diag(x)·A·diag(y) has them. This is Sinkhorn and Knopp's
// problem, or iterative proportional fitting, and operator scaling with diagonal
// factors. A sweep takes time in proportion to the nonzeros.
//
// Whether a scaling exists depends only on where A is zero, and a maximum flow
// decides it before any sweep. If the sums can be met only as some entries tend to
// zero, the result meets the tolerance and carries a warning.
package balance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Options control a balancing. The zero value asks for rows that sum to 1 and
// columns that sum to m/n.
type Options struct {
	// Options control the solver.
	scaling.Options
	// RowSums and ColSums are the targets. Their totals must agree to a quarter of
	// the tolerance. If only one is given, the other shares that total evenly. A
	// target of 0 gives a factor of 0.
	RowSums, ColSums []float64
}

// Result is a scaling, or the best one found. Its residual is the largest
// relative error of a row or column sum.
type Result struct {
	scaling.Report
	// Row and Col are x and y. They are nil when the status is NotScalable, and
	// zero if the context ended before the solver could start.
	Row, Col []float64
	// Scaled is diag(x)·A·diag(y), from [Dense] only. After [Sparse], use [Result.Entry].
	Scaled dense.Matrix
	// Fault is set exactly when the status is NotScalable. It names rows whose
	// entries lie in columns with too small a total, or else rows or columns of zeros.
	Fault *scaling.Fault
}

// Entry returns x_i·a·y_j, the scaled value of an entry a in row i and column j,
// even where x_i·a is out of range. An unfinished run's overflow gives the largest float64.
// It panics if the result has no factors, as when the status is NotScalable or Invalid.
func (r *Result) Entry(i, j int, a float64) float64 {
	if r.Row == nil {
		panic(fmt.Sprintf("balance: Entry needs factors, and a result with status %v has none", r.Status))
	}
	return min(product(r.Row[i], a, r.Col[j]), math.MaxFloat64)
}

// Dense balances a dense matrix. Errors are those of [scaling.Solve].
func Dense(ctx context.Context, a dense.Matrix, options Options) (Result, error) {
	if err := a.Validate(); err != nil {
		return Result{}, ending.Invalid(err.Error())
	}
	result, err := solve(ctx, viewDense(a), options)
	if result.Row != nil {
		result.Scaled = dense.New(a.Rows, a.Cols)
		for i, x := range result.Row {
			if x == 0 {
				continue
			}
			row := result.Scaled.Row(i)
			for j, v := range a.Row(i) {
				row[j] = result.Entry(i, j, v)
			}
		}
	}
	return result, err
}

// Sparse balances a sparse matrix. Errors are those of [scaling.Solve].
func Sparse(ctx context.Context, a sparse.Matrix, options Options) (Result, error) {
	if err := a.Validate(); err != nil {
		return Result{}, ending.Invalid(err.Error())
	}
	return solve(ctx, &matrix{Matrix: a}, options)
}

func solve(ctx context.Context, a *matrix, options Options) (result Result, err error) {
	started := time.Now()
	defer func() { result.Elapsed = time.Since(started) }()
	if err := cmp.Or(options.Validate(), a.check(ctx, options.Labels)); err != nil {
		return result, err
	}
	whole := [2]int{a.Rows, a.Cols}
	sums, err := newTargets(a, options)
	if err != nil {
		return result, err
	}
	if ctx.Err() != nil {
		return interrupted(ctx, whole, options.Method)
	}
	a, sums, kept := withoutZeroTargets(a, sums)

	blocks, obstacle := analyse(ctx, a, sums)
	if ctx.Err() != nil {
		return interrupted(ctx, whole, options.Method)
	}
	if obstacle != nil {
		result.Fault = kept.fault(obstacle.lines)
		err = ending.Impossible(&result.Report, options.Method, obstacle.describe(result.Fault, options.Labels, a.Rows < whole[0] || a.Cols < whole[1]))
		return result, err
	}
	// A target below ε times the total can go unserved in the flow, and end up in a block
	// of its own. Then the solver takes the matrix whole, and must judge for itself.
	verdict := problem.Verdict{Answer: problem.Possible}
	if blocks != nil && !blocks.haveEqualTotals(sums, ending.Tolerance(options.Options)/2) {
		blocks, verdict = nil, problem.Verdict{}
	}
	p := newMargins(a, sums, blocks, verdict, options.Options)
	if result.Report, _, err = scaling.Drive(ctx, loop.Task{Problem: p}, options.Options); ending.IsInvalid(err) {
		return Result{}, err
	}
	result.Row, result.Col = kept.spread(problem.Left, p.answer[0], whole[0]), kept.spread(problem.Right, p.answer[1], whole[1])
	if blocks != nil {
		result.Warnings = append(result.Warnings, blocks.warning(kept, options.Labels))
	}
	if result.Status == scaling.PrecisionLimit && p.isSqueezed {
		err = ending.Stop(&result.Report, scaling.PrecisionLimit, fmt.Sprintf(
			"the residual stops at %.2g: a smaller one needs factors outside the range of float64", result.Residual))
	}
	return result, err
}

// interrupted is the outcome when ctx ends before the solver starts. Factors of
// zero have a residual of exactly 1, which takes no pass over the matrix to measure.
func interrupted(ctx context.Context, dims [2]int, method scaling.Method) (Result, error) {
	report := scaling.Report{Status: scaling.Canceled, Method: method, Residual: 1, Omega: 1}
	return Result{Report: report, Row: make([]float64, dims[0]), Col: make([]float64, dims[1])},
		&scaling.Error{Status: scaling.Canceled, Message: "interrupted before the first sweep", Cause: ctx.Err()}
}

// product returns x·a·y, even where x·a is out of range.
func product(x, a, y float64) float64 {
	if half := x * a; (half > 0x1p-1000 && half <= math.MaxFloat64) || a == 0 {
		return half * y
	}
	xFraction, xExponent := math.Frexp(x)
	aFraction, aExponent := math.Frexp(a)
	yFraction, yExponent := math.Frexp(y)
	return math.Ldexp(xFraction*aFraction*yFraction, xExponent+aExponent+yExponent)
}
