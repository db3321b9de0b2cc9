// Package balance scales a nonnegative matrix A to given row and column sums: it
// finds x and y such that diag(x)·A·diag(y) has them. This is Sinkhorn and Knopp's
// problem, or iterative proportional fitting, and operator scaling with diagonal
// factors. A sweep takes time in proportion to the nonzeros.
// [Rake] does the same for records with any number of margins.
//
// Whether a scaling exists depends only on where A is zero. A maximum flow decides it, unless a quick
// answer proves it first. If the sums can be met only as some entries tend to zero, the
// result meets the tolerance and carries a warning.
//
// The factors are carried with exponents of their own, so the range of the entries
// does not matter. With [Options.Regularization], A is given by its logarithms, as in entropic transport.
package balance

import (
	"context"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling"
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
	// so does one that a sparse matrix does not store. A cost that is stored twice
	// counts once, and must agree with itself.
	Regularization float64
}

// Dense balances a dense matrix. Errors are those of [scaling.Solve].
func Dense(ctx context.Context, a dense.Matrix, options Options) (Result, error) {
	return new(Workspace).Dense(ctx, a, options)
}

// Sparse balances a sparse matrix. Errors are those of [scaling.Solve].
func Sparse(ctx context.Context, a sparse.Matrix, options Options) (Result, error) {
	return new(Workspace).Sparse(ctx, a, options)
}
