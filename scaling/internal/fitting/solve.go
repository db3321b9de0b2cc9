package fitting

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// Solve runs a task to its end. Errors are those of [scaling.Solve]. A named method needs a matrix.
func Solve(ctx context.Context, task Task, options scaling.Options) (scaling.Report, error) {
	if task.IsWarm() {
		resume(task.Cells, task.Start)
	}
	exact := 0 // the paper's methods start from the matrix as it is
	if options.Method == scaling.Auto {
		exact = 1
	}
	task.Cells.Sweep(exact, 1)
	keepUp(task.Cells)
	if !haveDigits(task.Cells.Margins()) {
		return scaling.Report{}, ending.Invalid(
			"the least cost in a row or column is over 1e15 times the regularization, so rounding decides the plan")
	}
	posed := newJudged(task)
	run := loop.Task{Default: posed}
	if options.Method != scaling.Auto {
		run.Problem = newOperator(posed)
	}
	report, _, err := scaling.Drive(ctx, run, options)
	return report, err
}

func resume(c cells.Cells, start [][]cells.Wide) {
	for which, margin := range c.Margins() {
		for i, factor := range start[which] {
			margin.SetFactor(i, factor)
		}
	}
	cells.Refresh(c)
}

// haveDigits reports potentials that are small enough to have a fraction.
func haveDigits(margins []*cells.Margin) bool {
	for _, margin := range margins {
		for _, exponent := range margin.Exponents {
			if math.IsNaN(exponent) || math.Abs(exponent) > 1e15 {
				return false
			}
		}
	}
	return true
}

// judged shows a task to the loop, with each margin's ratios in the place of a Gram sum.
type judged struct {
	Task
	spaces []problem.Space
	lists  [][]float64 // for Evaluate
}

func newJudged(task Task) *judged {
	margins := task.Cells.Margins()
	j := arena.Put(task.Memory, judged{Task: task})
	j.spaces = arena.Slice[problem.Space](task.Memory, len(margins))
	j.lists = arena.Slice[[]float64](task.Memory, len(margins))
	for which, margin := range margins {
		j.spaces[which] = space.NewDiagonal(margin.Targets, task.Memory)
	}
	return j
}

func (j *judged) Method(limits loop.Limits) loop.Method { return newMethod(j, limits) }

func (j *judged) Memory() *arena.Arena { return j.Task.Memory }

func (j *judged) Spaces() []problem.Space { return j.spaces }

func (j *judged) Evaluate(ratios []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	for which, row := range ratios {
		j.lists[which] = row.Data
	}
	j.Judge.Evaluate(j.lists, factors, isPrecise)
}

func (j *judged) Residual(ratios []dense.Matrix) (worst float64) {
	for _, row := range ratios {
		worst = max(worst, cells.Residual(row.Data))
	}
	return worst
}

func (j *judged) Noise(factors []*problem.Factor) float64 { return j.Judge.Noise(factors) }
