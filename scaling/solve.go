package scaling

import (
	"cmp"
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Solve scales the matrices. The error is nil exactly when the status is
// Converged; otherwise it is an [*Error], and the best iterate so far comes with it.
func Solve(ctx context.Context, matrices []dense.Matrix, options Options) (Result, error) {
	started := time.Now()
	input, err := array.OfMatrices(matrices, options.MaxDim)
	if err != nil {
		return Result{}, cmp.Or(options.Validate(), refused(err))
	}
	s, err := solveArray(ctx, posing{input: input, options: options}, started)
	if s.Status == Invalid {
		return Result{}, err
	}
	return Result{
		Report:  s.Report,
		L:       s.factors[problem.Left].High,
		R:       s.factors[problem.Right].High,
		LLow:    s.factors[problem.Left].Low,
		RLow:    s.factors[problem.Right].Low,
		Scaled:  s.scaled.Matrices(matrices[0].Cols),
		Witness: s.witness,
	}, err
}
