package scaling

import (
	"cmp"
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Solve scales the matrices. The error is nil exactly when the status is
// Converged; otherwise it is an [*Error], and the best iterate so far comes with it.
func Solve(ctx context.Context, matrices []dense.Matrix, options Options) (Result, error) {
	return once().Solve(ctx, matrices, options)
}

// Solve is [Solve] in the memory of w.
func (w *Workspace) Solve(ctx context.Context, matrices []dense.Matrix, options Options) (Result, error) {
	started := time.Now()
	w.spare(matrices)
	products := w.begin(&options)
	memory := arena.Of(products)
	input, err := array.OfMatricesOnThreads(matrices, options.MaxDim, products)
	if err != nil {
		return Result{}, cmp.Or(options.Validate(), refused(err))
	}
	s, err := w.solveArray(ctx, &posing{input: input, options: options, linalg: products}, started)
	if s.Status == Invalid {
		return Result{}, err
	}
	w.scaled = s.scaled.Matrices(input.Shape()[problem.Right], memory)
	return Result{
		Report:  s.Report,
		L:       s.factors[problem.Left].High,
		R:       s.factors[problem.Right].High,
		LLow:    s.factors[problem.Left].Low,
		RLow:    s.factors[problem.Right].Low,
		Scaled:  w.scaled,
		Witness: s.witness,
	}, err
}
