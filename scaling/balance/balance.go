// Package balance scales a nonnegative matrix A to given row and column sums: it
// finds x and y such that diag(x)·A·diag(y) has them. This is Sinkhorn and Knopp's
// problem, or iterative proportional fitting, and operator scaling with diagonal
// factors. A sweep takes time in proportion to the nonzeros.
//
// Whether a scaling exists depends only on where A is zero, and a maximum flow
// decides it before any sweep. If the sums can be met only as some entries tend to
// zero, the result meets the tolerance and carries a warning.
//
// The factors are carried with exponents of their own, so the range of the entries
// does not matter. With [Options.Regularization], A is given by its logarithms, as in entropic transport.
package balance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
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
	// RowSums and ColSums are the targets. If their totals differ by up to a relative 1e-6, the
	// columns' are scaled to the rows', with a warning. If only one list is given, the other
	// shares that total evenly. A target of 0 gives a factor of 0.
	RowSums, ColSums []float64
	// Rescale scales ColSums to the total of RowSums, however far apart the two are.
	Rescale bool
	// SkipEmpty gives the target 0 to each row and column that has no entry.
	SkipEmpty bool
	// Regularization, if positive, says that the input is a cost C, and that A is
	// exp(−C/Regularization). A cost may have any sign. One of +Inf forbids its entry, and
	// so does one that a sparse matrix does not store.
	Regularization float64
}

// Result is a scaling, or the best one found. Its residual is the largest
// relative error of a row or column sum.
type Result struct {
	scaling.Report
	// Row and Col are x and y. They are nil when the status is NotScalable, and zero if the
	// context ended before the solver could start. With the method Auto, they are equal if A is
	// symmetric and the two lists of targets are equal. If float64 cannot hold them, they are cut
	// to its range; the status is then PrecisionLimit, or for a cost there is a warning.
	Row, Col []float64
	// LogRow and LogCol are the natural logarithms of x and y, whatever their range. For a factor of 0, that is −Inf.
	LogRow, LogCol []float64
	// Scaled is diag(x)·A·diag(y), from [Dense] only. After [Sparse], use [Result.Entry].
	Scaled dense.Matrix
	// Cost is the sum of each cost times its scaled entry, under Options.Regularization.
	Cost float64
	// Fault is set exactly when the status is NotScalable. It names rows whose
	// entries lie in columns with too small a total, or else rows or columns of zeros.
	Fault *scaling.Fault

	reg          float64
	isOutOfRange bool
	isPlain      bool // no costs, and no factor or target so extreme that a product must be taken apart
}

// Entry returns the scaled value of the input's number a in row i and column j: x_i·a·y_j, or for a cost
// x_i·exp(−a/reg)·y_j. It is right whatever the range of the factors. An unfinished run's overflow gives
// the largest float64. It panics if the result has no factors, as when the status is NotScalable or Invalid.
func (r *Result) Entry(i, j int, a float64) float64 {
	switch {
	case r.Row == nil:
		panic(fmt.Sprintf("balance: Entry needs factors, and a result with status %v has none", r.Status))
	case r.reg != 0:
		return exp(r.LogRow[i] + r.LogCol[j] - a/r.reg)
	case r.isOutOfRange:
		return exp(r.LogRow[i] + r.LogCol[j] + logOf(a))
	}
	return min(product(r.Row[i], a, r.Col[j]), math.MaxFloat64)
}

func exp(log float64) float64 {
	if isPositive := log > -746; !isPositive {
		return 0
	}
	return min(math.Exp(log), math.MaxFloat64)
}

// Dense balances a dense matrix. Errors are those of [scaling.Solve].
func Dense(ctx context.Context, a dense.Matrix, options Options) (Result, error) {
	if err := a.Validate(); err != nil {
		return Result{}, ending.Invalid(err.Error())
	}
	input, scaled := viewDense(a), dense.New(a.Rows, a.Cols)
	result, err := solve(ctx, input, scaled.Data, options)
	if result.Row != nil {
		result.Scaled = scaled
		result.fillScaled(input, newProducts(input, linalg.NewWorkspace(options.Threads)))
	}
	return result, err
}

// fillScaled sets each entry of Scaled to what Entry returns.
func (r *Result) fillScaled(a *matrix, p *products) {
	isPlain := r.isPlain && r.Residual < 0x1p500 // so no entry overflows
	p.eachBand(nil, func(first, end int, _ []float64) {
		for i := first; i < end; i++ {
			switch _, values := a.row(i); {
			case math.IsInf(r.LogRow[i], -1):
				clear(r.Scaled.Row(i))
			case isPlain:
				kernel.Preferred().ScaleBy(values, r.Col, r.Scaled.Row(i), r.Row[i])
			default:
				for j, v := range values {
					r.Scaled.Set(i, j, r.Entry(i, j, v))
				}
			}
		}
	})
}

// Sparse balances a sparse matrix. Errors are those of [scaling.Solve].
func Sparse(ctx context.Context, a sparse.Matrix, options Options) (Result, error) {
	if err := a.Validate(); err != nil {
		return Result{}, ending.Invalid(err.Error())
	}
	return solve(ctx, &matrix{Matrix: a}, nil, options)
}

// solve may use storage, unless it is nil, for a copy of the entries.
func solve(ctx context.Context, a *matrix, storage []float64, options Options) (result Result, err error) {
	started := time.Now()
	defer func() { result.Elapsed = time.Since(started) }()
	if a.reg = options.Regularization; a.reg != 0 {
		if a.absent = math.Inf(1); !isUsableTotal(a.reg) {
			return result, ending.Invalid(fmt.Sprintf("the regularization is %g; it must be positive and finite", a.reg))
		}
	}
	if err := cmp.Or(options.Validate(), a.survey(ctx, options.Labels)); err != nil {
		return result, err
	}
	whole := [2]int{a.Rows, a.Cols}
	if ctx.Err() != nil {
		return interrupted(ctx, whole, options.Method, a.reg)
	}
	sums, warnings, err := newTargets(a, options)
	if err != nil {
		return result, err
	}
	a, sums, kept := withoutZeroTargets(a, sums)
	if kept[0] != nil {
		_ = a.survey(ctx, options.Labels) // it has passed as a whole
	}
	blocks, obstacle := analyse(ctx, a, sums)
	if ctx.Err() != nil {
		return interrupted(ctx, whole, options.Method, a.reg)
	}
	if obstacle != nil {
		result.Fault, result.Warnings = kept.fault(obstacle.lines), warnings
		reason := obstacle.describe(result.Fault, options.Labels, kept[0] != nil)
		err = ending.Impossible(&result.Report, options.Method, reason)
		return result, ending.Advised(scaling.NotScalable, err, obstacle.remedies(a, kept[0] != nil)...)
	}
	// A target below ε times the total can go unserved in the flow, and end up in a block
	// of its own. Then the solver takes the matrix whole, and must judge for itself.
	verdict := problem.Verdict{Answer: problem.Possible}
	if blocks != nil && !blocks.haveEqualTotals(sums, ending.Tolerance(options.Options)/2) {
		blocks, verdict = nil, problem.Verdict{}
	}
	result, err = iterate(ctx, a, sums, blocks, storage, verdict, options.Options)
	if ending.IsInvalid(err) {
		return Result{}, err
	}
	result.Row, result.LogRow = kept.spread(problem.Left, result.Row, whole[0], 0), kept.spread(problem.Left, result.LogRow, whole[0], math.Inf(-1))
	result.Col, result.LogCol = kept.spread(problem.Right, result.Col, whole[1], 0), kept.spread(problem.Right, result.LogCol, whole[1], math.Inf(-1))
	if blocks.hasVanishing() {
		warnings = append(warnings, blocks.warning(kept, options.Labels))
	}
	result.Warnings = append(warnings, result.Warnings...)
	return result, err
}

// iterate runs the solver on a matrix that has no obstacle and no target of 0.
func iterate(ctx context.Context, a *matrix, sums targets, b *blocks, storage []float64, verdict problem.Verdict, options scaling.Options) (Result, error) {
	p := newMargins(a, sums, b, storage, options)
	if p == nil {
		return Result{}, ending.Invalid("the least cost in a row or column is over 1e15 times the regularization, so rounding decides the plan")
	}
	if ctx.Err() != nil { // measuring the start would take every exponential again
		return interrupted(ctx, [2]int{a.Rows, a.Cols}, options.Method, a.reg)
	}
	p.verdict, p.isSymmetric = verdict, options.Method == scaling.Auto && slices.Equal(sums[0], sums[1]) && a.isSymmetric(p.products)
	report, _, err := scaling.Drive(ctx, loop.Task{Problem: p, Default: p.newSolver}, options)
	result := p.answer
	result.Report, result.Cost = report, max(-math.MaxFloat64, min(result.Cost, math.MaxFloat64))
	const outOfRange = "the factors are outside the range of float64, so row and col cannot hold them; their logarithms and the scaled matrix are good"
	switch {
	case err != nil || !result.isOutOfRange:
	case a.reg != 0:
		result.Warnings = append(result.Warnings, outOfRange)
	default:
		err = ending.Stop(&result.Report, scaling.PrecisionLimit, outOfRange)
	}
	return result, err
}

// interrupted is the outcome when ctx ends before the solver starts. Factors of
// zero have a residual of exactly 1, which takes no pass over the matrix to measure.
func interrupted(ctx context.Context, dims [2]int, method scaling.Method, reg float64) (Result, error) {
	logs := func(count int) []float64 { return slices.Repeat([]float64{math.Inf(-1)}, count) }
	return Result{
		Report: scaling.Report{Status: scaling.Canceled, Method: method, Residual: 1, Omega: 1},
		Row:    make([]float64, dims[0]), Col: make([]float64, dims[1]), LogRow: logs(dims[0]), LogCol: logs(dims[1]),
		reg: reg,
	}, &scaling.Error{Status: scaling.Canceled, Message: "interrupted before the first sweep", Cause: ctx.Err()}
}

// product returns x·a·y, even where x·y is out of range.
func product(x, a, y float64) float64 {
	if both := x * y; both >= 0x1p-1000 && both <= math.MaxFloat64 {
		return a * both
	}
	return widen(x, 0).times(widen(a, 0)).times(widen(y, 0)).over(0)
}
