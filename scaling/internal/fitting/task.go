// Package fitting finds the factors that give cells their margins. With a potential u for each
// category and the targets t, every step lowers the convex function
//
//	Σ cell·exp(the sum of its categories' u) − tᵀu.
//
// It overrelaxes sweeps while they are fast, and turns to Newton's method when they are not.
// It touches the numbers only through package cells.
package fitting

import (
	"context"
	"slices"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Task is a list of margins to be fitted.
type Task struct {
	// Cells must be ready for a sweep.
	Cells   cells.Cells
	Judge   Judge
	Refuter Refuter
	// Start has a factor for each category. It is ignored unless its lengths are those of the margins.
	Start [][]cells.Wide
	// Memory may be nil.
	Memory *arena.Arena
	// IsSymmetric says that the cells are a symmetric matrix with equal targets, whose answer has equal factors.
	IsSymmetric bool
	// Hindrance, unless empty, says why rounding may stop the run.
	Hindrance string
}

// IsWarm reports that Start applies.
func (t *Task) IsWarm() bool {
	fits := func(start []cells.Wide, margin *cells.Margin) bool { return len(start) == len(margin.Targets) }
	return slices.EqualFunc(t.Start, t.Cells.Margins(), fits)
}

// Refuter says whether the margins can be met.
type Refuter interface {
	// Refute is asked before the first Newton step with a nil direction, and after each one with the step in
	// the potentials, margin by margin. It may change the cells, if it leaves their Ratios current.
	Refute(ctx context.Context, direction [][]float64) problem.Verdict
}

// Judge measures factors against the input itself.
type Judge interface {
	// Evaluate makes an answer of the factors, and sets each margin's ratios for that answer.
	// The last answer is the one to return.
	Evaluate(ratios [][]float64, factors []*problem.Factor, isPrecise bool)
	// Noise estimates the rounding error in the residual of these factors, unless precise.
	Noise(factors []*problem.Factor) float64
}
